"""The tables and static parameters that are uploaded, as a configuration gives them."""

from dataclasses import dataclass

import numpy as np

from bittrue.config import Config, tables
from bittrue.config.schema import PULSES
from bittrue.fixed.codes import Codes
from bittrue.tables.quantize import quantized


def reference_codes(config: Config) -> Codes:
    """[swath, channel, FFT bin, iq]: the reference functions as they are uploaded."""
    values = tables.reference_functions(config)
    return quantized(values, config.words.reference.format, "the reference", "words.reference")


def ground_range_codes(config: Config) -> Codes:
    """[bin]: the reference ground range as it is uploaded."""
    fmt = config.words.doppler_range.format
    values = tables.doppler_ground_range(config)
    return quantized(values, fmt, "the reference ground range", "words.doppler_range")


def window_codes(config: Config) -> Codes:
    """[block]: the azimuth window as it is uploaded."""
    fmt = config.words.azimuth_weight.format
    return quantized(tables.azimuth_window(config), fmt, "the window", "words.azimuth_weight")


def doppler_codes(hertz: Codes, config: Config) -> Codes:
    """Coefficients in Hz and Hz/m as codes."""
    turns = np.asarray(hertz) / config.radar.prf_hz
    return quantized(turns, config.words.doppler.format, "the Doppler", "words.doppler")


@dataclass
class DopplerSettings:
    """The static parameters, as they are uploaded. Mode 0 is ocean and mode 1 is land."""

    windows: Codes  #: [window, (first, end)] in raw samples
    blocks: Codes  #: [mode]: 9-line blocks in an interval, even
    fit: Codes  #: [mode, coefficient, window]
    initial: Codes  #: [swath, coefficient]

    @classmethod
    def of(cls, config: Config) -> "DopplerSettings":
        modes = config.doppler.ocean, config.doppler.land
        fit = [tables.fit_matrix(config, mode) for mode in modes]
        return cls(
            windows=tables.doppler_windows(config),
            blocks=np.array([mode.lines // PULSES for mode in modes]),
            fit=quantized(fit, config.words.doppler.format, "the fit matrix", "words.doppler"),
            initial=doppler_codes(tables.initial_doppler(config), config),
        )
