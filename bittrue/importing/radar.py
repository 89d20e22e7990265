"""The configuration that goes with a recording: its chirp, its line and its Doppler settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bittrue.config import Config, tables
from bittrue.config.checks import check_doppler
from bittrue.config.schema import PULSES
from bittrue.errors import ConfigError

CHIRP_KEYS = frozenset(
    {"sampling_hz", "bandwidth_hz", "pulse_s", "chirp_centre_hz", "chirp_direction"}
)
#: The Doppler is the mean of both windows, with no slope: where the ground lies is not known.
_LEVEL_FIT = [[0.5, 0.5], [0.0, 0.0]]
_FARTHEST_M = 1e6
_IMAGE_PIXELS, _MOST_IMAGE_BINS = 24, 4096


def for_the_line(config: Config, radar: Mapping[str, Any], samples: int, segment: bool) -> Config:
    """`config` with the keys of `radar`, and a line and an FFT that suit the recording."""
    section: dict[str, Any] = {}
    if CHIRP_KEYS & radar.keys():
        # The whole band, for every channel: the plain matched filter.
        values = config.radar.model_dump() | dict(radar)
        band = values["sampling_hz"] + 2 * abs(values["chirp_centre_hz"])
        section = {"filter_bandwidth_hz": band, "filter_offset_hz": 0.0}
    size = config.range_compression.fft_size
    if segment:
        samples = min(samples, size)
    elif samples > size:
        section["fft_size"] = 1 << (samples - 1).bit_length()
    try:
        return config.replace(
            {"radar": {**radar, "samples": samples}, "range_compression": section}
        )
    except ConfigError as error:
        kept = [key for key in ("sampling_hz", "bandwidth_hz", "pulse_s") if key not in radar]
        if not kept or not str(error).startswith(("radar.bandwidth_hz", "radar.pulse_s")):
            raise
        options = " and ".join(f"--{key.replace('_', '-')}" for key in kept)
        rate = radar.get("sampling_hz", config.radar.sampling_hz)
        raise ConfigError(f"{error}; at {rate:g} samples a second, give {options}") from None


def _windows_fit(config: Config) -> bool:
    try:
        check_doppler(config)
    except ConfigError:
        return False
    return True


def for_the_swath(config: Config, another_radar: bool, lines: int) -> Config:
    """`config` with what depends on the swath made to fit its line, and its `lines`."""
    bins, changes = config.radar.bins, dict[str, Any]()
    if (table := config.doppler.ground_range_m) is not None and len(table) != bins:
        config = config.replace({"doppler.ground_range_m": None})
    with np.errstate(invalid="ignore"):
        ground = tables.doppler_ground_range(config.replace({"doppler.ground_range_m": None}))
    ground = ground[ground <= _FARTHEST_M]
    if (another_radar or not _windows_fit(config)) and len(ground) >= 4:
        # The halves of the line. A quarter of a bin keeps each edge clear of a tie in its rounding.
        places = np.array([len(ground) // 2, len(ground) - 1]) - 0.25
        middle, end = np.interp(places, np.arange(len(ground)), ground).round(3).tolist()
        changes["doppler.windows_m"] = [[0.0, middle], [middle, end]]
        changes["doppler.buffer_samples"] = max(config.doppler.buffer_samples, len(ground))
        changes |= {f"doppler.{mode}.fit_matrix": _LEVEL_FIT for mode in ("ocean", "land")}
    if another_radar and (interval := lines - lines % (2 * PULSES)):
        for mode in "ocean", "land":
            changes[f"doppler.{mode}.lines"] = min(getattr(config.doppler, mode).lines, interval)
    if config.mitigation.image_edges[-1] > bins:
        reach, pixels = min(bins, _MOST_IMAGE_BINS), min(bins, _IMAGE_PIXELS)
        changes["mitigation.image_edges"] = [n * reach // pixels for n in range(pixels + 1)]
    word = config.words.doppler_range
    if (integer := (int(ground[-1]) + 2).bit_length()) > word.integer:
        changes["words.doppler_range"] = {"integer": integer, "width": min(integer + word.frac, 24)}
    return config.replace(changes)
