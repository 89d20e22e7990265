"""Inputs for the models that need no scene simulator."""

import numpy as np

from bittrue.stream.chunk import Chunk


def adc_codes(values):
    """Complex values, in ADC codes, as [..., iq] integers."""
    return np.rint(np.stack([values.real, values.imag], axis=-1)).astype(np.int16)


def noise_chunk(config, lines, seed=0, rms=0.178):
    """Noise with moving geometry, land, a canned Doppler and calibration pulses."""
    rng = np.random.default_rng(seed)
    blocks = -(-lines // 9)
    low, high = config.adc.min_code, config.adc.max_code
    echo = rng.normal(0, -rms * low, (lines, 2, 2, config.radar.samples, 2))
    pulses = rng.integers(low, high + 1, (lines, 2, 2, 2, config.calibration.samples, 2))
    return Chunk(
        echo=echo.round().clip(low, high).astype(np.int16),
        altitude=906e3 + 0.05 * np.arange(blocks),
        topography=rng.uniform(-1, 1, blocks),
        window_start=906e3 - 2 + 0.5 * (np.arange(blocks) // 5),
        land=(np.arange(blocks) // 4 == 1).astype(np.int8),
        doppler_prediction=rng.uniform(-1, 1, (blocks, 2, 2)) * [100, 1e-3],
        calibration=pulses.astype(np.int16),
    )


def level_chunk(echo, altitude=906e3):
    """`echo` seen from a fixed altitude, with the window starting at nadir."""
    ones = np.ones(-(-len(echo) // 9))
    return Chunk(echo, altitude * ones, 0 * ones, altitude * ones)


def extreme_codes(rng, fmt, shape):
    """Codes of every magnitude, a third of them at the ends of the range."""
    codes = rng.integers(fmt.min_code, fmt.max_code + 1, shape) >> rng.integers(0, fmt.width, shape)
    return np.where(
        rng.random(shape) < 1 / 3, rng.choice([fmt.min_code, fmt.max_code], shape), codes
    )
