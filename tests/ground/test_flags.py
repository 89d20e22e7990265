"""A height is right or flagged, and a good one is not flagged."""

import numpy as np
import pytest

from bittrue.ground import Flag
from bittrue.scenes import Antenna
from validation.runs import starting_at

#: The pitch that moves the Doppler by one PRF: λ·PRF/2v.
ONE_PRF = np.degrees(299_792_458 / 35.75e9 * 4420 / (2 * 7372))
UNFIT = "the beams do not fit"


def share(heights, flag):
    return np.mean(heights["quality_flag"] & flag > 0)


@pytest.mark.parametrize("level", [30, -12])
def test_a_sea_many_fringes_from_the_reference_is_right_where_it_is_not_flagged(fly, level):
    heights = fly(1296, height_m=level).heights()
    good = heights["quality_flag"] == 0
    assert good[2, :, -4:].all()
    assert not good[2, :, :4].any()
    assert heights["height"][good].mean() == pytest.approx(level, abs=0.005)


@pytest.mark.parametrize("keys", [{"height_m": 170}, {"cross_slope": 4.5e-4}], ids=str)
def test_a_fringe_that_cannot_be_told_is_flagged(fly, keys):
    heights = fly(648, **keys).heights()
    assert share(heights, Flag.DOUBTFUL_FRINGE | Flag.FAR_FROM_REFERENCE) == 1


@pytest.mark.parametrize("keys", [{"pitch_deg": 0.02}, {"yaw_deg": 0.3}], ids=str)
def test_an_attitude_that_was_not_stated_is_flagged_in_a_single_row(fly, keys):
    run = fly(648, pitch_deg=0.05, **{k: v for k, v in keys.items() if k != "pitch_deg"})
    stated = run.scene.replace({key: getattr(run.scene, key) - off for key, off in keys.items()})
    with pytest.warns(UserWarning, match=UNFIT):
        assert share(run.heights(antenna=stated), Flag.BEAM_POWERS) == 1
    assert share(run.heights(), Flag.BEAM_POWERS) == 0


@pytest.mark.parametrize("lines", [648, 1296])
def test_a_pitch_one_prf_away_is_flagged_and_the_warning_gives_the_true_one(fly, near, lines):
    run = fly(lines, pitch_deg=0.1)
    with pytest.warns(UserWarning, match=r"pitch were \+0.14[345] degrees more"):
        heights = run.heights(antenna=Antenna(pitch_deg=0.1 - ONE_PRF))
    assert share(heights, Flag.BEAMS_DISAGREE) == 1


def test_a_wrong_beamwidth_makes_the_beams_disagree(fly):
    with pytest.warns(UserWarning, match=UNFIT):
        heights = fly(1296, azimuth_beamwidth_deg=0.08).heights(antenna=Antenna())
    assert share(heights, Flag.BEAMS_DISAGREE) == 1


def test_a_bright_target_flags_its_own_pixels(fly):
    flags = fly(1620, target_db=30, target_cross_m=13e3).heights()["quality_flag"]
    assert np.all(flags[3, :, 20] & Flag.BEAM_POWERS)
    assert not flags[2:-2, :, :14].any()


@pytest.mark.parametrize(("pitch", "yaw"), [(0.2, -0.1), (-0.075, 0.2)])
def test_a_drifting_attitude_is_found_with_its_ambiguity(fly, near, pitch, yaw):
    keys = {"pitch_deg": pitch, "pitch_rate_deg_s": -0.02, "yaw_deg": yaw, "roll_deg": 0.05}
    run = fly(1944, starting_at(near, Antenna(**keys)), height_m=1, **keys)
    seconds = (323.5 + 162 * np.arange(9)) / 4420
    told, fitted = run.heights(), run.heights(antenna=Antenna(roll_deg=0.05), fit_attitude=True)
    assert fitted["pitch"][:, 0, 0] == pytest.approx(pitch - 0.02 * seconds, abs=5e-4)
    assert fitted["yaw"][:, 0, 0] == pytest.approx(yaw, abs=0.03)
    for heights, within in (told, 0.003), (fitted, 0.01):
        # Squinted beams do not reach the last pixels.
        assert not heights["quality_flag"][3:-3, :, :36].any()
        assert heights["height"][3:-3, :, :36].mean(axis=(0, 2)) == pytest.approx(1, abs=within)


def test_roll_that_is_not_stated_tilts_the_sea(fly):
    heights = fly(648, roll_deg=0.005).heights(antenna=Antenna())
    # With the right antenna low, points seem farther to the right, and so higher on that side.
    tilt = np.radians(0.005) * heights["cross_track"] * (1 + 906 / 6389)
    assert np.abs((heights["height"] - tilt).mean(axis=(0, 2))).max() < 0.005
