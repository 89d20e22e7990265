"""Every counter of the HDL, and how far it counts in flight."""

from functools import cache

import numpy as np

from bittrue.config import Config, load_config, tables
from bittrue.config.schema import BEAMS, PULSES
from bittrue.hardware.blocks.obp import drain_clocks
from bittrue.hardware.blocks.obp_system import CHECK_PACE
from bittrue.hardware.external_memory import READ_BURSTS, WRITE_BURSTS, layout
from bittrue.hardware.system.registers import LONGEST_GAP
from bittrue.hardware.top.packets import STEPS

#: For one that counts for as long as a run lasts: the most that a VHDL integer holds.
ENDLESS = (1 << 31) - 1
_BLOCKS_HELD = 4  # by the top, while its output waits


def _blocks(config: Config) -> dict[str, dict[str, int]]:
    radar, words, section = config.radar, config.words, config.multilook
    size, phase = config.range_compression.fft_size - 1, words.doppler_phase.width
    cal, image, edges = config.calibration, config.mitigation, config.mitigation.image_edges
    windowed, widest = int(np.diff(tables.doppler_windows(config)).sum()), int(np.diff(edges).max())
    interval, pixels, line = config.doppler.ocean.lines // PULSES, section.pixels, 2 * PULSES - 1
    return {
        "fft": {"write_position": size, "read_position": size},
        "fft_forward": {"position": size},
        "fft_butterfly": {"position": size, "read_position": size},
        "fft_twiddle": {"position": size, "exponent": size // 4 * 3},
        "range_compressor_core": {"bin_position": 2 * size + 1, "sample_position": size},
        "doppler_estimator": {"line": line, "block": interval, "block_number": interval},
        "doppler_sums": {"number": radar.samples - 1, "address_1": 2 * windowed - 1},
        "doppler_fit": {"which": 3, "step": phase + 3},
        "arctangent": {"step": phase},
        "geometry_bins": {"bin": radar.bins - 1},
        "beamformer_core": {
            **{"bin_0": radar.bins - 1, "step_31": BEAMS - 1, "head_41": 15, "tail_46": 15},
        },
        "corner_turn": {"line": line, "blocks": 2, "swaths": 2, "room": (line + 1) * radar.bins},
        "multilook_core": {"beam": BEAMS - 1},
        "multilook_parzen": {"slot": 3},
        "multilook_range": {"field": 3, "beam": BEAMS - 1, "pixel": pixels},
        "multilook_azimuth": {
            "address": 2 * 4 * BEAMS * pixels - 1,
            "index": section.posting_blocks - 1,
        },
        "cal_averager": {
            **{"pulse": 3, "field": 3, "out_field": 3, "line": cal.interval_lines - 1},
            **{"address": 5 * cal.samples - 1, "drain_address": 5 * cal.samples - 1},
            "out_sample": cal.samples - 1,
        },
        "doppler_image": {
            "bin": edges[-1],  # no later one lies in a pixel
            "line": 2 * image.image_lines - 1,
            "address_1": 2 * (edges[-1] - edges[0]) - 1,
        },
        "pixel_means": {
            **{"pixel": pixels, "next_pixel": pixels + 1, "out_pixel": pixels - 1},
            **{"address": 2 * pixels - 1, "line": 2 * image.image_lines - 3},
            **{"open_count": widest, "row_count_3": widest * (image.image_lines - 1)},
        },
        "divide_serial": {"steps": words.product.width + 1},
        "fifo": {"head": pixels, "tail": pixels, "level": pixels - 1},  # of the top's moments
    }


def _external_memory(config: Config) -> dict[str, dict[str, int]]:
    sizes = layout(config)
    bursts, slot = WRITE_BURSTS, 4 * PULSES * sizes.tiles - 1
    written, read = bursts * sizes.beats, READ_BURSTS * sizes.beats
    return {
        "corner_turn_axi": {"lines": 4 * PULSES},
        "corner_turn_writer": {
            **{"word": sizes.words - 1, "position": 8 * written - 1, "row": written - 1},
            **{"unanswered": bursts, "unaddressed": bursts, "unsent": bursts},
            **{"beat": sizes.beats - 1, "slot": slot, "answered": slot // 2},
            "waited": sizes.beats + sizes.latency,
        },
        "corner_turn_reader": {
            **{"stored": 4 * sizes.tiles - 2, "asked": 2, "whole": 2, "burst": PULSES},
            **{"slot": slot, "row": read - 1, "waited": read // 2 + sizes.latency},
            **{"line": PULSES - 1, "bin": config.radar.bins - 1, "position": 8 * read - 1},
        },
    }


def _top(config: Config) -> dict[str, dict[str, int]]:
    radar, section = config.radar, config.multilook
    return {
        "obp_input": {"sample": radar.samples - 1, "line": 4 * PULSES - 1},
        "obp_control": {"blocks": ENDLESS},
        "obp_drain": {
            "drain": drain_clocks(config),
            **{"unsent_blocks": _BLOCKS_HELD, "unformed_swaths": 2 * _BLOCKS_HELD},
        },
        "obp_registers": {"next_offset": config.range_compression.fft_size - 1},
        "obp_geometry": {"owed": 64},
        "obp_replay": {"head": radar.bins - 1, "beat": radar.bins - 1, "turn": 2 * PULSES - 1},
        "obp_join": {"turn": BEAMS - 1},
        "obp_schedule": {
            **{"step": len(STEPS) - 1, "index": ENDLESS, "line": ENDLESS},
            **{"age": section.window_blocks - 1, "posting_block": section.posting_blocks - 1},
            "image_block": config.mitigation.image_lines // PULSES - 1,
            "cal_block": config.calibration.interval_lines // PULSES - 1,
        },
    }


def _system(config: Config) -> dict[str, dict[str, int]]:
    """A counter whose name differs between the languages is there under both."""
    sample, entry = config.radar.samples - 1, config.range_compression.fft_size - 1
    cal, row = config.calibration, PULSES - 1
    ticks, lines = 2 * PULSES * (entry + 1) - 1, config.doppler.ocean.lines
    return {
        "async_fifo": {"head": 15, "tail": 15},  # of the notices
        "system_pulses": {"sample": sample, "count": sample},
        "system_player": {"sample": sample, "count": sample},
        "system_sequencer": {
            "slot": 2,
            "row": row,
            "line": ENDLESS,
            "silence": 2 * LONGEST_GAP + 2,
        },
        "system_words": {"number": ENDLESS, "remaining": lines // PULSES - 1, "excess": lines},
        "system_control": {
            **dict.fromkeys(("blocks", "block_count"), ENDLESS),
            **dict.fromkeys(("runs", "run_count"), (1 << 16) - 1),
        },
        "system_registers": {"table_offset": entry, "offset": entry},
        "system_checker": {"pace": CHECK_PACE - 1, "next_entry": entry, "walked": 5},
        "system_stage": {"count": ticks, "next_block": 15},
        "system_marks": {
            **{"row": row, "cal_line": cal.interval_lines - 1},
            **{"in_loopback": cal.averaged_lines, "in_receiver": cal.averaged_lines // 2},
            "in_image": config.mitigation.image_lines,
            "count": PULSES * config.multilook.window_blocks,
        },
        "system_framer": {"step": 6},
    }


@cache
def flight_counts() -> dict[str, dict[str, int]]:
    """By unit and by name: the largest value, in the instance that counts furthest."""
    flight = load_config("flight")
    every = _blocks(flight) | _external_memory(flight) | _top(flight) | _system(flight)
    return {f"bt_{unit}": counts for unit, counts in every.items()}
