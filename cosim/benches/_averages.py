"""Configurations and trials that the blocks after the beamformer share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bittrue.config import load_config
from bittrue.hardware.block import Block

from ..trials import Trial, standard_trials

Changes = Mapping[str, Any]

#: Flight words on the shortest lines and windows that still have every feature. 31 bins take the
#: sums closest to their bounds.
BRIEF: Changes = {
    "radar.samples": 54,
    "doppler.windows_m": [[1000.0, 3000.0], [3000.0, 4500.0]],
    "multilook": {
        **{"pixels": 5, "first_pixel_m": 2500.0, "posting_m": 300.0, "range_window_m": 1100.0},
        **{"window_blocks": 4, "posting_blocks": 2},
    },
    "mitigation": {"first_pixel_m": 2400.0, "image_lines": 9, "image_edges": [2, 3, 10, 21, 29]},
    "calibration": {"samples": 5, "interval_lines": 18, "averaged_lines": 14},
    "words.azimuth_weight.integer": 1,
}

#: The low end of what is accepted: every output saturates, means lose fraction bits, the Parzen
#: window is one posting long, and the grids start at or before nadir.
NARROW: Changes = {
    **BRIEF,
    "radar.samples": 39,
    "radar.adc_bits": 8,
    "doppler.windows_m": [[1000.0, 2000.0], [2000.0, 3000.0]],
    "multilook": {
        **{"pixels": 2, "first_pixel_m": 0.0, "posting_m": 1024.0, "range_window_m": 1024.0},
        **{"window_blocks": 8, "posting_blocks": 1},
    },
    "mitigation": {"first_pixel_m": 0.0, "image_lines": 9, "image_edges": [0, 16]},
    "calibration": {"samples": 2, "interval_lines": 18, "averaged_lines": 2},
    "words": {
        "rounding": "half_up",
        "compressed": {"width": 7, "integer": 6},
        "beam": {"width": 6, "integer": 5},
        "flatten": {"width": 4},
        "ground_range": {"width": 19},
        "interferogram": {"width": 14, "integer": 9},
        "range_weight": {"width": 4},
        "azimuth_weight": {"width": 4},
        "product": {"width": 8, "integer": 6},
        "power_squared": {"width": 8, "integer": 14},
        "pulse_pair": {"width": 14, "integer": 10},
        "calibration": {"width": 8},
    },
}

#: The high end: full scale passes without saturating, so a sum that wrapped would show. The Parzen
#: window is four postings long, and rows do not overlap.
WIDE: Changes = {
    **BRIEF,
    "radar.adc_bits": 16,
    "multilook": {
        **{"pixels": 6, "first_pixel_m": 3000.0, "posting_m": 16.0, "range_window_m": 64.0},
        **{"window_blocks": 3, "posting_blocks": 3},
    },
    "mitigation": {"first_pixel_m": 3000.0, "image_lines": 18, "image_edges": [1, 2, 3, 4, 5, 31]},
    "calibration": {"samples": 3, "interval_lines": 18, "averaged_lines": 16},
    "words.azimuth_weight.integer": 2,
    "words": {
        "compressed": {"width": 28},
        "beam": {"width": 30},
        "flatten": {"width": 22},
        "ground_range": {"width": 33},
        "interferogram": {"width": 38, "integer": 21},
        "range_weight": {"width": 21},
        "azimuth_weight": {"width": 19},
        "product": {"width": 44, "integer": 22},
        "power_squared": {"width": 62, "integer": 42},
        "pulse_pair": {"width": 48},
        "calibration": {"width": 32},
    },
}


def _flight_lines() -> Changes:
    """`flight`, with the fewest lines that give a row or an interval."""
    return (
        load_config("flight")
        .replace(
            {
                "multilook": {"window_blocks": 2, "posting_blocks": 2},
                "words.azimuth_weight.integer": 1,
                "mitigation.image_lines": 9,
                "calibration": {"interval_lines": 18, "averaged_lines": 2},
            }
        )
        .to_dict()
    )


VARIANTS = {"flight_lines": _flight_lines(), "brief": BRIEF, "narrow": NARROW, "wide": WIDE}
#: The default plan runs every case on `brief`, and these on the other configurations.
ONLY: Mapping[str, Sequence[str]] = {
    "flight_lines": ("scene",),
    "small": (),
    "other_words": ("corners", "fading", "sparse"),
    "narrow": ("corners", "noise", "sparse"),
    "wide": ("lowest", "fading"),
}


def average_trials(block: Block, saturates: bool, own: Sequence[Trial]) -> list[Trial]:
    """The block's `own` trials, then the other cases under traffic.

    `saturates` says whether full-scale corners can clip with these words.
    """
    changes: dict[str, dict[str, Any]] = {
        "corners": {"must_saturate": saturates},
        "noise": {"resets": (0.15, 0.93)},
        "fading": {"idle": 0.0, "stall": 0.9},
    }
    others = standard_trials(case for case in block.cases if all(case != t.case for t in own))
    return [*own, *(replace(trial, **changes.get(trial.case, {})) for trial in others)]
