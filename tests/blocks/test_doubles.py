"""When the transforms may keep their integers in doubles."""

import numpy as np
import pytest

from bittrue.blocks.fft import Fft
from bittrue.config import load_config


@pytest.mark.parametrize(
    ("widths", "doubles"),
    [
        ({"fft": 26, "twiddle": 24, "reference": 26}, True),
        ({"fft": 26, "twiddle": 25}, False),
        ({"fft": 26, "reference": 27}, False),
    ],
)
def test_doubles_are_used_only_while_they_are_exact(widths, doubles):
    """Their errors would show only beside a tie, which no stimulus is likely to find."""
    config = load_config("small").replace({f"words.{k}.width": v for k, v in widths.items()})
    w = config.words
    # Four samples add up, and then two products.
    sample = -w.fft.format.min_code
    most = 2 * sample * max(-4 * w.twiddle.format.min_code, -w.reference.format.min_code)
    assert (most < 2**52) == doubles  # the 53rd bit is for the rounding constant
    assert (Fft(config).passes.twiddles.dtype == np.float64) == doubles
