import numpy as np
import pytest

from bittrue.config import load_config


def widths(**words):
    return {f"words.{name}.width": width for name, width in words.items()}


def ranges(**words):
    return {f"words.{name}.integer": integer for name, integer in words.items()}


# A short line keeps the references in Python integers quick.
SHORT = {
    "radar.samples": 60,
    "doppler.windows_m": [[2000.0, 3500.0], [3500.0, 5000.0]],
    "mitigation.image_edges": [3, 4, 20, 37],
    "multilook": {"first_pixel_m": 3000.0, "pixels": 8, "window_blocks": 4, "posting_blocks": 2},
    "mitigation.first_pixel_m": 2750.0,
    "words.azimuth_weight.integer": 1,
}
NARROW = (
    widths(fft=12, twiddle=7, reference=6, compressed=11, coregistered=9, sinc=8, delay=4, ramp=9)
    | widths(derotated=12, beam=10, flatten=7, interferogram=17, range_weight=6, azimuth_weight=8)
    | widths(product=15, power_squared=20, pulse_pair=14, calibration=13)
    | ranges(fft=2, compressed=2, coregistered=1, derotated=1, beam=2, interferogram=3)
    | ranges(product=1, power_squared=2, pulse_pair=3)
)
# Most exact values are at the 63 bits that the configuration allows.
WIDEST = (
    widths(fft=30, twiddle=30, reference=30, compressed=30, coregistered=30, sinc=30, ramp=28)
    | widths(derotated=30, beam=30, flatten=18, interferogram=44, range_weight=14, product=45)
    | widths(power_squared=62, pulse_pair=48, calibration=32)
    | {"radar.adc_bits": 16}
)
VARIANTS = {
    "flight words": {},
    "widest": WIDEST,
    "widest in doubles": widths(fft=26, twiddle=24, reference=26),
    "just too wide for doubles": widths(fft=26, twiddle=25, compressed=12)
    | ranges(fft=2, compressed=2)
    | {"words.rounding": "half_away"},
    "narrow floor": NARROW | {"words.rounding": "floor"},
    "narrow half_up": NARROW | {"words.rounding": "half_up", "radar.transmit_antenna": "minus_y"},
    "narrow half_away": NARROW | {"words.rounding": "half_away", "range_compression.fft_size": 256},
}


@pytest.fixture(params=VARIANTS)
def config(request):
    """A short line, with each set of word widths."""
    return load_config("small").replace(SHORT).replace(VARIANTS[request.param])


@pytest.fixture
def rng():
    return np.random.default_rng(1)
