"""What a configuration must satisfy beyond the types and ranges of its keys.

`check` always runs. `check_doppler` adds what the Doppler estimator needs, and `check_chain` all
the rest, so that another radar can use the blocks that take raw lines without describing a swath.
"""

import itertools
import math

from bittrue.config import tables
from bittrue.config.bounds import check_bounds, check_words
from bittrue.config.schema import Settings
from bittrue.errors import ConfigError


def _require(condition: bool, key: str, message: str) -> None:
    if not condition:
        raise ConfigError(f"{key}: {message}")


def _check_range_compression(config: Settings) -> None:
    radar, section = config.radar, config.range_compression
    size = section.fft_size
    _require(size & (size - 1) == 0, "range_compression.fft_size", f"{size} is not a power of two")
    _require(
        radar.samples <= size,
        "radar.samples",
        f"{radar.samples} is more than range_compression.fft_size, {size}",
    )
    _require(
        radar.pulse_samples >= 1 and radar.bins >= 2,
        "radar.pulse_s",
        f"a pulse of {radar.pulse_samples} samples leaves no bins in a line of {radar.samples}",
    )
    _require(
        radar.bandwidth_hz + 2 * abs(radar.chirp_centre_hz) <= radar.sampling_hz,
        "radar.bandwidth_hz",
        "the chirp does not fit within radar.sampling_hz",
    )
    for name in "forward_shifts", "inverse_shifts":
        shifts = getattr(section, name)
        _require(
            shifts is None or (len(shifts) == section.passes and all(0 <= s <= 2 for s in shifts)),
            f"range_compression.{name}",
            f"needs {section.passes} values from 0 to 2, one for each pass",
        )
    rows = section.reference
    _require(
        rows is None or (len(rows) == size and {len(row) for row in rows} in ({2}, {8})),
        "range_compression.reference",
        f"needs {size} rows of 2 or of 8 values",
    )


def _check_averaging(config: Settings) -> None:
    multilook, calibration = config.multilook, config.calibration
    for key, lines, multiple in (
        ("doppler.ocean.lines", config.doppler.ocean.lines, 18),
        ("doppler.land.lines", config.doppler.land.lines, 18),
        ("mitigation.image_lines", config.mitigation.image_lines, 9),
        ("calibration.interval_lines", calibration.interval_lines, 18),
        ("calibration.averaged_lines", calibration.averaged_lines, 2),
    ):
        _require(lines % multiple == 0, key, f"{lines} is not a multiple of {multiple}")
    _require(
        calibration.averaged_lines < calibration.interval_lines,
        "calibration.averaged_lines",
        "must be less than calibration.interval_lines: the averages leave in the unused lines",
    )
    _require(
        multilook.posting_m <= multilook.range_window_m <= 4 * multilook.posting_m,
        "multilook.range_window_m",
        "must be 1 to 4 times multilook.posting_m",
    )
    overlap, rest = divmod(multilook.window_blocks, multilook.posting_blocks)
    _require(
        rest == 0 and overlap <= 8,
        "multilook.window_blocks",
        "must be 1 to 8 times multilook.posting_blocks, exactly",
    )
    window = multilook.azimuth_window
    _require(
        window is None or (len(window) == multilook.window_blocks and 0 < sum(window) < math.inf),
        "multilook.azimuth_window",
        f"needs {multilook.window_blocks} weights with a positive sum",
    )
    edges = config.mitigation.image_edges
    _require(
        len(edges) >= 2 and edges[0] >= 0 and all(a < b for a, b in itertools.pairwise(edges)),
        "mitigation.image_edges",
        "needs two or more increasing bins, from 0 up",
    )
    (a, b), (c, d) = config.doppler.windows_m
    _require(
        0 <= a < b <= c < d <= 1e6,
        "doppler.windows_m",
        "needs two increasing intervals that do not overlap, within 1000 km",
    )


def check(config: Settings) -> None:
    """Refuse a configuration that no block could use."""
    _check_range_compression(config)
    _check_averaging(config)
    check_words(config)
    # A longer line may be meant for range compression alone, so `check_chain` judges it.
    check_bounds(config, min(config.radar.bins, 8192))


def check_doppler(config: Settings) -> None:
    """Refuse a configuration whose Doppler windows do not fit its line and its buffer."""
    radar, doppler = config.radar, config.doppler
    (start, first_end), (second_start, end) = tables.doppler_windows(config)
    _require(
        start < first_end and second_start < end <= radar.samples,
        "doppler.windows_m",
        f"samples {start} to {first_end} and {second_start} to {end} must be two non-empty "
        f"intervals within the line of {radar.samples}",
    )
    _require(
        end - start <= doppler.buffer_samples,
        "doppler.buffer_samples",
        f"doppler.windows_m spans {end - start} samples, more than {doppler.buffer_samples}",
    )


def check_chain(config: Settings) -> None:
    """Refuse a configuration whose swath settings do not fit its line."""
    radar, doppler = config.radar, config.doppler
    check_bounds(config, radar.bins)
    _require(radar.bins >= 16, "radar.samples", f"leaves {radar.bins} bins; the chain needs 16")
    _require(radar.bins * radar.bin_m < 2**19, "radar.sampling_hz", "a line spans more than 524 km")
    check_doppler(config)
    _require(
        doppler.ground_range_m is None or len(doppler.ground_range_m) == radar.bins,
        "doppler.ground_range_m",
        f"needs {radar.bins} values, one for each compressed bin",
    )
    _require(
        config.mitigation.image_edges[-1] <= radar.bins,
        "mitigation.image_edges",
        f"ends beyond the {radar.bins} compressed bins",
    )
    multilook = config.multilook
    far = multilook.first_pixel_m + (multilook.pixels + 1) * multilook.posting_m
    delay = radar.baseline_m / (2 * radar.bin_m) * far / math.hypot(config.orbit.altitude_m, far)
    _require(
        delay < 1,
        "radar.baseline_m",
        f"the channels are {delay:.2f} samples apart at the last pixel; co-registration spans 1",
    )


#: What the hardware takes through its register port. Every other key is fixed when it is built.
UPLOADABLE = {
    "radar": {"transmit_antenna"},
    "range_compression": {"filter_bandwidth_hz", "filter_offset_hz", "reference"},
    "doppler": {"windows_m", "initial_hz", "initial_hz_per_m", "ground_range_m", "ocean", "land"},
    "multilook": {"azimuth_window"},
    "mitigation": {"channel"},
}


def check_upload(built: Settings, config: Settings) -> None:
    """Refuse to change, in a running processor, a key that is fixed when the hardware is built."""
    before, after = (c.model_dump(exclude=UPLOADABLE) for c in (built, config))
    for section, values in before.items():
        for key in values if isinstance(values, dict) else ():
            _require(values[key] == after[section][key], f"{section}.{key}", "cannot be uploaded")
