"""`obp`. The whole top is slow to simulate, so most trials run where a row takes two blocks."""

from functools import partial
from typing import Any

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware.block import STANDARD_CASES
from bittrue.hardware.blocks.obp import SHORTEST

from ..rigs import flight_with_bins
from ..trials import Bench, Rig, Trial
from . import _hollow, _hollow_scripts
from . import _obp_scripts as scripts
from ._obp_counts import summed_counts
from ._obp_registers import register_port

#: Every product comes in the first two blocks, and the words are so narrow that every block clips.
TINY: dict[str, Any] = {
    "radar.samples": 43,  # with 42 or 44, no stall of the output reaches a swath's last look
    "doppler.windows_m": [[1000.0, 2000.0], [2200.0, 3300.0]],
    "doppler.buffer_samples": 16,
    "doppler.ocean.lines": 18,
    "multilook": {"pixels": 4, "first_pixel_m": 2250.0, "window_blocks": 2, "posting_blocks": 1},
    "mitigation": {"first_pixel_m": 2000.0, "image_lines": 9, "image_edges": [2, 9, 15]},
    "calibration": {"samples": 4, "interval_lines": 18, "averaged_lines": 10},
    "words": {
        "compressed": {"width": 14, "integer": 3},
        "coregistered": {"width": 13, "integer": 3},
        "derotated": {"width": 14, "integer": 3},
        "beam": {"width": 15, "integer": 5},
        "interferogram": {"width": 23, "integer": 9},
        "azimuth_weight": {"width": 12, "integer": 1},
        "product": {"width": 22, "integer": 7},
        "power_squared": {"width": 26, "integer": 12},
        "pulse_pair": {"width": 18, "integer": 3},
    },
}


def _real_time(config: Config) -> dict[str, int]:
    """Lines at the pace that flight has at 100 MHz: 11,312 clocks for an FFT of 8192."""
    half = config.range_compression.fft_size * 11312 // 8192 // 2
    return {"s_axis": 2 * half, "s_axis_cal": half}


def trials(config: Config) -> list[Trial]:
    pace = _real_time(config)
    if config.multilook.window_blocks > SHORTEST:
        if config.range_compression.fft_size == load_config("small").range_compression.fft_size:
            return [Trial("scene", line_clocks=pace, script=scripts.live, label="live")]
        return [Trial("brief", idle=0.1, stall=0.2, script=scripts.plain)]
    return [
        Trial("scene", script=scripts.held, label="held"),
        Trial("impulse", idle=0.5, script=scripts.misframed, label="misframed"),
        Trial("tone", stall=0.5, script=scripts.stop_early, label="stop"),
        Trial("zeros", line_clocks=pace, script=scripts.overflow, label="overflow"),
        Trial("noise", idle=0.2, stall=0.2, resets=(0.55,), script=scripts.reset),
        Trial("corners", idle=0.2, stall=0.3, must_saturate=True, script=scripts.late_calibration),
        Trial("noise", stall=0.9, script=scripts.plain, label="slow"),
        Trial("upload", script=partial(register_port, config=config), label="registers"),
        Trial("brief", script=summed_counts, label="counts"),
    ]


def _hollow_counts() -> Rig:
    """Flight's intervals, rows and windows, until the second calibration interval has been sent."""
    few = {"multilook.pixels": 2, "mitigation.image_edges": [2, 9], "calibration.samples": 2}
    config = flight_with_bins(2, few | {"doppler.windows_m": TINY["doppler.windows_m"]})
    lines = config.calibration.interval_lines + config.calibration.averaged_lines
    block = _hollow.hollow(
        lines_watched=False,
        flags=partial(_hollow.whole_blocks, _hollow_scripts.MOST_BLOCKS),
        intervals=partial(_hollow.whole_blocks, -(-lines // PULSES)),
    )
    chosen = [
        Trial("flags", script=_hollow_scripts.overflow_alone, label="overflow"),
        Trial("flags", script=partial(_hollow_scripts.far_entries, config=config), label="upload"),
        Trial("flags", script=_hollow_scripts.cut_headers, label="cut"),
        Trial("flags", script=_hollow_scripts.busy_alone, label="busy"),
        Trial("intervals", script=_hollow_scripts.whole_run),
        # Its reset finds the counters at their highest.
        Trial("flags", script=_hollow_scripts.whole_run, label="afresh"),
    ]
    return Rig(block, config, chosen, _hollow.hollow_out)


def _hollow_lines() -> Rig:
    """Flight's lines, pixels and tables. All but a row is due in the first block."""
    config = load_config("flight").replace(
        {
            "multilook": {"window_blocks": 2, "posting_blocks": 1},
            "words.azimuth_weight.integer": 1,
            "mitigation.image_lines": PULSES,
            "calibration.averaged_lines": 2,
        }
    )
    block = _hollow.hollow(lines_watched=True, lines=_hollow.first_lines)
    chosen = [
        Trial("lines", script=partial(_hollow_scripts.far_entries, config=config), label="upload"),
        Trial("lines", stall=0.02, script=_hollow_scripts.long_lines),
    ]
    return Rig(block, config, chosen, _hollow.hollow_out)


def rigs() -> dict[str, Rig]:
    return {"hollow_counts": _hollow_counts(), "hollow_lines": _hollow_lines()}


# The counts take a few clocks, so they have a job of their own, which fails at once.
BENCH = Bench(
    trials,
    seconds=100,
    small_only=True,
    variants={"tiny": TINY, "counts": TINY},
    only={"tiny": (*STANDARD_CASES, "upload"), "counts": ("brief",)},
    rigs=rigs,
)
