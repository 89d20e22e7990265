"""The wave height from the coherence, and the surfboard error in the uncertainty."""

import pytest

from validation.runs import rms
from validation.waves import SPECTRA, long_waves


@pytest.mark.parametrize(("swh", "spectrum"), [(0, "290 m"), (3, "150 m"), (3, "500 m")])
def test_the_wave_height_and_the_uncertainty_are_right(fly, swh, spectrum):
    run = fly(3240, kind="waves", swh_m=swh, snr_db=15, **SPECTRA[spectrum])
    heights = run.heights()
    assert heights["swh"].mean() == pytest.approx(swh, abs=0.4 if swh == 0 else 0.3)
    error = (heights["height"] - long_waves(run, 0, heights)) / heights["height_uncertainty"]
    assert rms(error[2:-2, :, heights["pixel"] >= 10e3]) == pytest.approx(1, abs=0.15)
    assert not heights["quality_flag"][2:-2].any()


def test_the_speckle_of_a_calm_sea_is_not_taken_for_groups_of_waves(fly):
    heights = fly(3240).heights()
    error = heights["height"] / heights["height_uncertainty"]
    assert rms(error[2:-2, :, heights["pixel"] >= 10e3]) == pytest.approx(1, abs=0.08)
