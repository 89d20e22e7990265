"""No choice of a beam or a row hangs on the last bits of a float."""

import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.ground import combine

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("noise", [-1e-13, 0, 1e-13])
def test_a_beam_that_jumps_back_is_taken_from_the_row_that_looked_there(noise):
    # Rows 0 to 4 look at 0, -0.5, 2, 1 and 4.
    ahead = np.array([0, -1.5, 0, -2, 0]) + noise
    assert combine._source_rows(ahead[:, None])[:, 0].tolist() == [0, 1.5, 2, 3.5, 4]


@pytest.mark.parametrize("pitch", [0, 0.02])
def test_noise_in_the_last_bits_moves_no_height_and_no_flag(fly, monkeypatch, pitch):
    run = fly(162, load_config("small"), pitch_deg=pitch)
    plain, rng, clean = combine.align, np.random.default_rng(0), run.heights()

    def noisy(config, beams, *offsets):
        shaken = (x + rng.normal(0, 1e-13, x.shape) for x in offsets)
        return plain(config, beams, *shaken)

    monkeypatch.setattr(combine, "align", noisy)
    for _ in range(3):
        heights = run.heights()
        assert heights["height"] == pytest.approx(clean["height"], abs=1e-6)
        assert np.array_equal(heights["quality_flag"], clean["quality_flag"])
