import pytest

from bittrue.analysis import load_envelope
from bittrue.analysis.optimizing.conditions import Conditions
from bittrue.config import load_config
from bittrue.errors import InputError

V1 = "format_version = 1\n"


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "envelope.toml").write_text(text, encoding="utf-8")
        return tmp_path / "envelope.toml"

    return write


def test_the_default_is_a_noisy_sea_with_and_without_its_target():
    envelope = load_envelope()
    assert envelope.levels == (-25, -15)
    assert [(s.kind, s.noisy, s.level_dbfs, s.target_db) for s in envelope.scenes] == [
        ("waves", True, -15, None),
        ("waves", True, -15, 30),
    ]


def test_the_corners_are_every_combination_of_the_ends(written):
    text = "swh_m = [1, 6]\ntarget_db = []\nslick_db = -10\naltitude_m = [8.8e5, 9e5]\nyaw_deg = 0"
    scenes = load_envelope(written(V1 + text)).scenes
    assert sorted((s.swh_m, s.slick_db, s.altitude_m, s.target_db, s.yaw_deg) for s in scenes) == [
        (swh, slick, altitude, None, 0)
        for swh in (1, 6)
        for slick in (-10, 0)
        for altitude in (8.8e5, 9e5)
    ]


def test_a_configuration_carries_an_envelope_and_still_loads(written, tmp_path):
    text = "pitch_deg = [-1e-5, 0.1]\ntarget_db = []\nnoise = false\norbit = 'é \"o\".txt'"
    envelope = load_envelope(written(V1 + text))
    assert envelope.files == [tmp_path / 'é "o".txt']
    path = written(envelope.to_comment() + "[words.fft]\nwidth = 19\n")
    assert load_envelope(path) == envelope and load_config(path).words.fft.width == 19


def test_unseen_points_are_new_each_time_and_between_the_corners(small):
    envelope = load_envelope().replace({"swh_m": [1, 6], "pitch_deg": [0.01, 0.02]})
    conditions = Conditions(small, envelope, 72, 0, 1)
    scenes = [*conditions._unseen_scenes(), *conditions._unseen_scenes()]
    for key, (low, high) in (pair for pair in envelope.ends.items() if len(pair[1]) == 2):
        values = {getattr(scene, key) for scene in scenes}
        assert len(values) == 8 and low < min(values) < (low + high) / 2 < max(values) < high


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format_version: is missing"),
        ("format_version = true", "format_version: is True"),
        ("format_version = 2", "newer release"),
        (V1 + "swh_m = ", "not valid TOML"),
        (V1 + "level_dbf = -3", "did you mean level_dbfs"),
        (V1 + "level_dbfs = [-15, -25]", r"level_dbfs: .*\[low, high\]"),
        (V1 + "level_dbfs = [-25, -20, -15]", r"level_dbfs: .*\[low, high\]"),
        (V1 + "level_dbfs = []", "level_dbfs"),
        (V1 + "snr_db = []", r"snr_db: .*\[low, high\]"),
        (V1 + "level_dbfs = nan", "level_dbfs"),
        (V1 + "swh_m = true", "swh_m: should be a number"),
        (V1 + "swh_m = [0, 99]", "swh_m: .*30"),
        (V1 + "kind = ['flat', 'waves']", "kind: should be one value"),
        (V1 + "[words.fft]\nwidth = 19", "states no envelope"),
        ("# /// envelope\n# format_version = 1\n", "line 1: needs one block"),
        (
            V1
            + "".join(f"{k}_deg = [0, 1]\n" for k in ("pitch", "yaw", "wave_direction"))
            + "".join(f"{k}_m = [1, 2]\n" for k in ("swh", "height", "topography"))
            + "slick_db = [-9, -3]",
            "384 scenes",
        ),
    ],
)
def test_a_bad_file_is_refused_by_name(written, text, message):
    with pytest.raises(InputError, match=rf"envelope\.toml: .*{message}"):
        load_envelope(written(text))
