"""A height that uses a marked row is flagged, and the others stay right."""

from dataclasses import replace

import netCDF4
import numpy as np
import pytest

from bittrue.config import load_config, tables
from bittrue.ground import Flag, calibrate
from bittrue.scenes import Antenna, Scene, chunks
from bittrue.stream.chunk import ECHO
from bittrue.stream.losses import Filler, Mark
from bittrue.vectors.decoding import decode
from tests.losses import packets_of
from validation.runs import Run, observe, starting_at

SCENE = Scene(pitch_deg=0.02, height_m=0.3, calibration=False)
#: Flight's rows, and a short line.
CONFIG = starting_at(load_config("small"), SCENE, -240).replace(
    {"multilook": {"window_blocks": 72, "posting_blocks": 18}, "doppler.ocean.lines": 324}
)
ROWS = 36
LINES = 648 + 162 * (ROWS - 1)


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """With a platform that climbs, so that a stale altitude would show."""
    orbit = tmp_path_factory.mktemp("climb") / "orbit.txt"
    orbit.write_text("".join(f"{t} {906000 + t}\n" for t in range(6)))
    return list(map(Filler(CONFIG), chunks(CONFIG, SCENE.replace({"orbit": orbit}), LINES)))


def heights(tmp_path, source, **options):
    return observe(tmp_path / "product.nc", CONFIG, SCENE, source).heights(**options)


def losing(calm, lines):
    """The left swath's echoes."""
    for chunk in calm:
        lost = chunk.pulse_lost.copy()
        lost[:, 0, ECHO] = np.isin(9 * chunk.block_number[0] + np.arange(chunk.lines), lines)
        yield replace(chunk, pulse_lost=lost)


def test_exactly_the_heights_that_read_a_marked_row_are_flagged(tmp_path, calm):
    run = observe(tmp_path / "product.nc", CONFIG, SCENE, calm)

    def with_row(flags, turn):
        with netCDF4.Dataset(run.path, "a") as product:
            product.set_auto_maskandscale(False)
            product["left/interferogram_flags"][18] = flags
            codes = product["left/interferogram"][18].astype(float).view(complex) * np.exp(
                1j * turn
            )
            product["left/interferogram"][18] = np.rint(codes.view(float))
        return run.heights()

    assert not np.any(with_row(Mark.DOPPLER, 0)["quality_flag"] & Flag.MARKED_ROW)
    before, after = with_row(Mark.TABLE, 0), with_row(Mark.TABLE, 0.2)
    flagged = after["quality_flag"] & Flag.MARKED_ROW > 0
    assert np.array_equal(np.abs(after["height"] - before["height"]) > 1e-9, flagged)
    assert flagged[18, 0].all() and not flagged[:, 1].any()
    boxes = run.heights(average_m=1000)["quality_flag"] & Flag.MARKED_ROW > 0
    assert np.array_equal(boxes, flagged.reshape(-1, 4, 2, 3, 4).any(axis=(1, 4)))


def check(disturbed, whole, least):
    marked = disturbed["quality_flag"] & Flag.MARKED_ROW > 0
    assert marked[18, 0].all() and (~marked).all(axis=(1, 2)).sum() >= least
    assert np.array_equal(disturbed["quality_flag"][~marked], whole["quality_flag"][~marked])
    # The sea is calm, and its wave height is noise that depends on which rows are pooled.
    assert disturbed["swh"][~marked].max() < 2 * whole["swh"].max()
    for name, within in ("height", 1e-3), ("pitch", 2e-4):
        assert disturbed[name][~marked] == pytest.approx(whole[name][~marked], abs=within), name


def test_heights_away_from_lost_lines_stay_right(tmp_path, calm):
    lossy = losing(calm, np.arange(3050, 3400, 2))
    check(heights(tmp_path, lossy), heights(tmp_path, calm), 14)


def test_what_a_filled_row_holds_changes_no_fit(tmp_path, calm):
    run = observe(tmp_path / "product.nc", CONFIG, SCENE, losing(calm, np.arange(3200, 3210)))
    before = run.heights(antenna=Antenna(), fit_attitude=True)
    with netCDF4.Dataset(run.path, "a") as product:
        product.set_auto_maskandscale(False)
        left = product["left"]
        for row in np.flatnonzero(left["interferogram_filled"][:]):
            # Another squint, and far higher waves.
            for name, loss in ("power_plus_y", 1), ("power_minus_y", 1), ("interferogram", 2):
                left[name][row] = np.roll(left[name][row], 1, axis=0) // loss
    after = run.heights(antenna=Antenna(), fit_attitude=True)
    marked = after["quality_flag"] & Flag.MARKED_ROW > 0
    assert np.abs(after["coherence"] - before["coherence"])[marked].max() > 0.2
    for name in "pitch", "yaw", "swh", "height":
        assert after[name][~marked] == pytest.approx(before[name][~marked], abs=1e-6), name


def test_salvaged_rows_spoil_no_fit(tmp_path, calm):
    sent = packets_of(CONFIG, calm)
    lines = [int.from_bytes(packet[16:20], "little") for packet in sent]
    kept = [packet for packet, line in zip(sent, lines, strict=True) if not 3000 < line < 3300]
    (tmp_path / "packets.bin").write_bytes(b"".join(kept))
    found = decode(tmp_path / "packets.bin", tmp_path / "salvaged.nc", CONFIG, salvage=True)
    assert found.marks.keys() == {"missing", "stale_word", "unknown_doppler"}
    options = {"antenna": Antenna(), "fit_attitude": True}
    salvaged = Run(CONFIG, SCENE, tmp_path / "salvaged.nc").heights(**options)
    check(salvaged, heights(tmp_path, calm, **options), 12)


def test_calibrate_allows_for_filled_pulses(tmp_path):
    config = load_config("small").replace({"calibration.samples": 64})
    scene, found = Scene(kind="point", receiver_gain_db=1, receiver_phase_rad=0.02), []
    for lose in False, True:
        source = list(map(Filler(config), chunks(config, scene, 108)))
        source[0].pulse_lost[4:12, 0, 0] = source[0].pulse_lost[40:48, 0, :ECHO] = lose
        source[1].pulse_lost[18:40, 1, :ECHO] = lose  # most of the last interval
        run = observe(tmp_path / "product.nc", config, scene, source)
        found.append(tables.reference_functions(calibrate(run.path, tmp_path / "out.toml").config))
    assert np.abs(found[1] - found[0]).mean() < 0.01 * np.abs(found[0]).mean()
