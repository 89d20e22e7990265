"""How many looks the multilook windows hold, and how their pixels' noise is correlated (§6.8)."""

from typing import Any

import numpy as np

from bittrue.config import Config, tables
from bittrue.config.shapes import parzen
from bittrue.ground.view import Floats


def range_window(config: Config) -> tuple[Floats, Floats]:
    """Offsets from a pixel's centre, m, and the Parzen weights there, which sum to one."""
    length = config.multilook.range_window_m
    offsets = length * (np.arange(128) - 63.5) / 128
    weights = parzen(offsets, length)
    return offsets, weights / weights.sum()


def _autocorrelation(weights: Floats, lag: Any) -> Floats:
    overlap = np.correlate(np.append(weights, 0), weights, "full")[len(weights) - 1 :]
    return np.asarray(np.interp(np.abs(lag), np.arange(len(overlap)), overlap / overlap[0]))


def across_correlation(config: Config, pixels: Any) -> Floats:
    """Of the noise in two pixels that are so many postings apart."""
    offsets, weights = range_window(config)
    step = offsets[1] - offsets[0]
    return _autocorrelation(weights, np.multiply(pixels, config.multilook.posting_m / step))


def slope_correlation(config: Config, pixels: Any) -> Floats:
    """As `across_correlation`, for the cross-track slope of white noise."""
    offsets, weights = range_window(config)
    step = offsets[1] - offsets[0]
    return _autocorrelation(
        np.diff(weights), np.multiply(pixels, config.multilook.posting_m / step)
    )


def slope_per_difference(config: Config) -> float:
    """The RMS cross-track slope of white noise, 1/m, over the RMS step from pixel to pixel."""
    offsets, weights = range_window(config)
    slope = np.sum(np.gradient(weights, offsets) ** 2) / np.sum(weights**2)
    return float(np.sqrt(slope / (2 - 2 * across_correlation(config, 1))))


def pixel_overlap(config: Config) -> float:
    """How many pixels across the track hold one independent sample."""
    return max(float(np.sum(across_correlation(config, np.arange(-64, 65)))), 1)


def row_overlap(config: Config) -> float:
    """How many rows hold one independent sample."""
    return max(equivalent_blocks(config) / config.multilook.posting_blocks, 1)


def along_correlation(config: Config, rows: Any) -> Floats:
    """Of the noise in two rows that are so many postings apart."""
    lag = np.multiply(rows, config.multilook.posting_blocks)
    return _autocorrelation(tables.azimuth_window(config), lag)


def equivalent_width(config: Config) -> float:
    """Of the rectangular window with as many looks as the range window, m."""
    offsets, weights = range_window(config)
    return float((offsets[1] - offsets[0]) / np.sum(weights**2))


def ramp_width(config: Config) -> float:
    """Of the rectangular window that loses as much coherence to a slow phase ramp, m."""
    offsets, weights = range_window(config)
    return float(np.sqrt(12 * np.sum(weights * offsets**2)))


def equivalent_blocks(config: Config) -> float:
    """The looks that one beam has along the track in a row."""
    return float(1 / np.sum(tables.azimuth_window(config) ** 2))
