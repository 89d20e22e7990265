"""`obp_system`: `obp` behind a radar that loses pulses and block words, as in `bt_obp_system`.

It fills what is lost, and marks each product that this touches.
"""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike, NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.definition.obp import obp
from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.fixed.fxp import to_fxp
from bittrue.stream.losses import Mark

Marks = dict[str, list[tuple[Any, Any]]]  # by product, for each row: pulses filled, and other marks


def obp_system(
    config: Config,
    echo: Fxp,
    altitude: Fxp,
    topography: Fxp,
    window_start: Fxp,
    land: ArrayLike,
    prediction: Fxp,
    pulse_lost: ArrayLike,
    word_lost: ArrayLike,
    calibration: Fxp | None = None,
) -> tuple[dict[str, Fxp], Counter[str]]:
    """As `obp`, given what was lost: [line, swath, (loopback, calRx or calHB, echo)] and [block].

    Each product comes with `<name>_filled`, a count of pulses, and `<name>_flags`.
    """
    lost, stale = np.asarray(pulse_lost, bool), np.asarray(word_lost, bool)
    if lost.shape != (echo.shape[0], 2, 3) or stale.shape != altitude.shape or stale[0]:
        raise InputError("pulse_lost, word_lost: need a flag for each pulse, and each later block")

    def zeroed(pulses: Fxp, gone: NDArray[np.bool_]) -> Fxp:
        return to_fxp(pulses.val * ~gone[..., None, None, None], config.adc)

    # Zeros replace a pulse, and the last word that came replaces a word.
    word = np.maximum.accumulate(np.where(stale, 0, np.arange(len(stale))))
    modes, echoes = np.asarray(land)[word], lost[..., 2]
    lengths = altitude[word], topography[word], window_start[word]
    pulses = None if calibration is None else zeroed(calibration, lost[..., :2])
    products, saturation = obp(
        config, zeroed(echo, echoes), *lengths, modes, prediction[word], pulses, echoes
    )

    marks = _of_echoes(config, echoes.reshape(-1, PULSES, 2).sum(axis=1), stale, modes)
    if calibration is not None:
        marks |= _of_calibration(config, lost[..., :2])
    for name, rows in marks.items():
        filled = np.array([count for count, _ in rows], np.int64)
        flags = np.array([(count > 0) * Mark.FILLED | other for count, other in rows], np.int64)
        for part, codes in ("filled", filled), ("flags", flags):
            products[f"{name}_{part}"] = to_fxp(codes, Format(32, 0, signed=False))
    return products, saturation


def _spans(length: int, step: int, total: int) -> Iterator[slice]:
    return (slice(first, first + length) for first in range(0, total - length + 1, step))


def _of_echoes(config: Config, filled: Any, stale: Any, modes: Any) -> Marks:
    """From the echoes filled [block, swath]."""
    blocks, intervals = len(stale), [slice(0, 0)]
    while (first := intervals[-1].stop) < blocks:
        mode = config.doppler.land if modes[first] else config.doppler.ocean
        intervals.append(slice(first, first + mode.lines // PULSES))

    # An interval's Doppler comes from the echoes of the one before, and the first word of both.
    steered, adrift = np.zeros((blocks, 2), bool), np.zeros(blocks, bool)
    for before, interval in itertools.pairwise(intervals):
        first = interval.start
        steered[interval] = filled[before].any(axis=0) | stale[before.start] | stale[first]
        # If the mode has changed by the next word that comes, the interval's length was a guess.
        for known in first + np.flatnonzero(~stale[first:])[:1]:
            adrift[known:] |= modes[known] != modes[first]
    doppler = (steered | adrift[:, None]) * Mark.DOPPLER
    marks = doppler | stale[:, None] * Mark.STALE_WORD

    def averaged(length: int, step: int, marks: Any) -> list[tuple[Any, Any]]:
        spans = _spans(length, step, blocks)
        return [(filled[span].sum(axis=0), np.bitwise_or.reduce(marks[span])) for span in spans]

    posting, image = config.multilook.posting_blocks, config.mitigation.image_lines // PULSES
    return {
        "interferogram": averaged(config.multilook.window_blocks, posting, marks),
        "power_miti": averaged(posting, posting, marks),
        "doppler_miti": averaged(image, image, 0 * marks),
        "doppler_applied": [(0, doppler[one.start].max()) for one in intervals[1:]],
        "doppler_estimate": [
            (
                filled[one].sum(),
                stale[one.start] * Mark.STALE_WORD | adrift[one.stop - 1] * Mark.DOPPLER,
            )
            for one in intervals[1:]
            if one.stop <= blocks
        ],
    }


def _of_calibration(config: Config, lost: Any) -> Marks:
    """From the pulses lost [line, swath, path]. Only the lines that are averaged count."""
    section = config.calibration
    used = [lost[s] for s in _spans(section.averaged_lines, section.interval_lines, len(lost))]
    return {
        "cal_tx_loopback": [(lines[:, :, 0].sum(axis=0), 0) for lines in used],
        "cal_rx": [(lines[0::2, :, 1].sum(axis=0), 0) for lines in used],
        "cal_hyperbox": [(lines[1::2, :, 1].sum(), 0) for lines in used],
    }
