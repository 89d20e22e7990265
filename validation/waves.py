"""The wave height and the uncertainty, on seas with waves (§5.5, §6.6, §9.2)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

from bittrue.config import tables
from bittrue.config.schema import PULSES
from bittrue.ground import windows
from bittrue.ground.view import Floats
from bittrue.io.heights import Heights
from bittrue.scenes.simulator import Simulator
from validation.report import Report
from validation.runs import SIDES, SWATH, Run, block_length, whole_rows
from validation.sea import band_rms

#: Besides the default: a short, crossing wind sea, and a long swell that runs across the track.
SPECTRA = {
    "150 m": {"wave_length_m": 150, "wave_direction_deg": 30, "wave_spread_deg": 40},
    "290 m": {},
    "500 m": {"wave_length_m": 500, "wave_direction_deg": 90, "wave_spread_deg": 12},
}


def _in_pixels(run: Run, tile: NDArray[Any], step: float, heights: Heights) -> Floats:
    """[row, swath, pixel] what the pixels keep of a periodic field with points `step` m apart."""
    config, cycles = run.config, np.fft.fftfreq(len(tile), step)
    offsets, parzen = windows.range_window(config)
    blocks = tables.azimuth_window(config)
    places = block_length(config) * (np.arange(len(blocks)) - (len(blocks) - 1) / 2)
    across, along = (
        np.cos(2 * np.pi * np.outer(cycles, x)) @ w
        for x, w in ((offsets, parzen), (places, blocks))
    )
    # A beam is a sinc², whose transfer function is a triangle.
    radar, orbit = config.radar, config.orbit
    null = radar.wavelength_m * radar.prf_hz * orbit.altitude_m / (2 * orbit.speed_m_s * PULSES)
    along *= np.maximum(1 - np.abs(cycles) * null, 0)
    smooth = np.fft.ifft2(np.fft.fft2(tile) * np.outer(along, across)).real
    where = np.broadcast_arrays(heights["along_track"], SIDES[:, 0] * heights["pixel"])
    return np.asarray(map_coordinates(smooth, np.divide(where, step), mode="grid-wrap"))


def long_waves(run: Run, seed: int, heights: Heights) -> Floats:
    """[row, swath, pixel] the part of the waves that the pixels resolve, which is real height."""
    surface = Simulator(run.config, run.scene, 1, seed).surface
    assert surface.waves is not None
    return _in_pixels(run, surface.waves, surface.wave_spacing, heights)


def check(report: Report, name: str, run: Run, seed: int) -> None:
    heights = run.heights()
    flags = heights["quality_flag"][..., SWATH]
    whole = whole_rows(flags)
    own, mean = (
        band_rms(
            ((heights["height"] - level) / heights["height_uncertainty"])[whole][..., SWATH], 5
        )
        for level in (long_waves(run, seed, heights), 0)
    )
    what = f"Height noise over its uncertainty, less one, {name}, worst 10 km"
    report.check(what, 100 * (own[np.abs(own - 1).argmax()] - 1), 15, "%", 1)
    error = heights["swh"].mean() / run.scene.swh_m - 1
    report.check(f"Wave height over the truth, less one, {name}", 100 * error, 10, "%", 1)
    report.check(f"Pixels flagged, {name}", 100 * np.mean(flags[whole] != 0), 1, "%", 1)
    report.compare(
        f"Scatter about the mean sea over the uncertainty, {name}, in 10 km bands",
        ", ".join(f"{value:.2f}" for value in mean),
        "",
    )
