"""The classical noise model: each rounding adds white noise of LSB²/12, unrelated to the signal.

It has nothing to say about tables and geometry, whose errors repeat from line to line.
"""

from collections.abc import Sequence

import numpy as np

from bittrue.analysis.headroom import transform_lengths
from bittrue.analysis.heights import Row, span
from bittrue.config import Config, tables
from bittrue.config.schema import PULSES
from bittrue.golden.stages import geometry, range_weights


def _complex_noise(lsb: float) -> float:
    return lsb**2 / 6


def fft_noise(config: Config) -> dict[str, float]:
    """For each rounding into the FFT's word, the noise density that it leaves in a compressed line.

    Only noise within the signal's band matters, and there the reference has a gain of one.
    """
    section, word = config.range_compression, config.words.fft
    size, lsb = section.fft_size, word.format.lsb
    forward, inverse = transform_lengths(config)
    noise = {"input": _complex_noise(lsb) * (word.frac < config.adc.frac)}
    for index, (length, shift) in enumerate(zip(forward, section.forward_schedule, strict=True)):
        lsb *= 2**shift
        # The last pass of either direction has no twiddle, so it rounds only if it halves.
        noise[f"forward {index + 1}"] = _complex_noise(lsb) / length * (length < size or shift > 0)
    noise["reference"] = _complex_noise(lsb) / size
    for index, (length, shift) in enumerate(zip(inverse, section.inverse_schedule, strict=True)):
        lsb *= 2**shift
        density = _complex_noise(lsb) / (size * length)
        noise[f"inverse {index + 1}"] = density * (length < size or shift > 0)
    return noise


class NoiseModel:
    """Predicts RMS height errors, in mm, for the signal in some rows of the golden model."""

    def __init__(self, config: Config, rows: Sequence[Row]) -> None:
        self._config = config
        pixels = span(config)
        altitude = config.orbit.altitude_m
        weights = range_weights(config, geometry(config, altitude, 0, altitude).ground_range)
        across = weights.power(2).sum(axis=1)[pixels]
        self._along = float(np.square(tables.azimuth_window(config)).sum())

        size = np.array([abs(row.interferogram[..., pixels]) for row in rows])
        power = np.array([(row.power_plus_y + row.power_minus_y)[..., pixels] for row in rows])
        kappa = np.array([row.kappa_z[pixels] for row in rows])[:, None, None]
        valid = np.array([row.has_signal[..., pixels] for row in rows])
        # Height variance, mm², for a unit of variance in a pixel's Q, a look's Q, and a beam.
        pixel = np.divide(1e6, (size * kappa) ** 2, np.zeros_like(size), where=valid)
        look = pixel * across * self._along
        self._pixel, self._look, self._beam = (
            float(gain[valid].mean()) for gain in (pixel, look, look * power / 2)
        )

    def _of_samples(self, density: float) -> float:
        return float(np.sqrt(PULSES * density * self._beam))

    def fft_passes(self) -> dict[str, float]:
        """The share of each rounding in the FFTs."""
        return {name: self._of_samples(noise) for name, noise in fft_noise(self._config).items()}

    def predictions(self) -> dict[str, float]:
        """For the ADC, and each word that data are rounded into."""
        config = self._config
        lsb = {name: word.format.lsb for name, word in config.words.all().items()}
        lsb["adc"] = config.adc.lsb
        # Each mean is rounded and then weighted, and each of those terms is rounded again.
        roundings = self._along + config.multilook.window_blocks
        return {
            name: self._of_samples(_complex_noise(lsb[name]))
            for name in ("adc", "compressed", "coregistered", "derotated")
        } | {
            "fft": self._of_samples(sum(fft_noise(config).values())),
            "beam": float(np.sqrt(_complex_noise(lsb["beam"]) * self._beam)),
            # A look is rounded before flattening and after it.
            "interferogram": float(np.sqrt(2 * lsb["interferogram"] ** 2 / 12 * self._look)),
            "product": float(np.sqrt(roundings * lsb["product"] ** 2 / 12 * self._pixel)),
        }
