"""`doppler_estimator`: the Doppler centroid, from raw pulse pairs (JPL D-79130, §6.2).

Its two coefficients are in turns per line: the offset at ground range 0, and the slope per metre.
They wrap like the phases that they are, so this block never saturates.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike

from bittrue.config import Config
from bittrue.config.checks import check_doppler
from bittrue.config.schema import PULSES
from bittrue.definition.arctangent import arctangent
from bittrue.definition.exact import Exact, conjugate, multiply, rounded, stack, wrapped
from bittrue.definition.ports import give_rows, take
from bittrue.errors import InputError
from bittrue.tables.uploads import DopplerSettings


class Doppler(NamedTuple):
    applied: Fxp  #: [block, swath, coefficient], for the beamformer
    first: list[int]  #: the block that starts each interval
    estimate: Fxp  #: [interval, swath, coefficient], of each whole interval


def doppler_estimator(
    config: Config, echo: Fxp, land: ArrayLike, prediction: Fxp, filled: ArrayLike = False
) -> tuple[Doppler, Counter[str]]:
    """From ADC samples [line, swath, channel, sample, iq], nine lines to a block.

    `land` is a flag [block], and `prediction` is [block, swath, coefficient]. An interval takes
    both from its first block. `filled` [line, swath] marks the echoes that were lost.
    """
    check_doppler(config)
    word, settings = config.words.doppler.format, DopplerSettings.of(config)
    predicted = take("prediction", prediction, word, None, 2, 2)
    blocks, modes = predicted.shape[0], np.asarray(land)
    x = take("echo", echo, config.adc, PULSES * blocks, 2, 2, config.radar.samples, 2)
    if modes.shape != (blocks,) or not np.isin(modes, (0, 1)).all():
        raise InputError(f"land: needs 0 or 1 for each of {blocks} blocks")

    lost = np.broadcast_to(filled, (PULSES * blocks, 2))

    applied: list[Exact] = []
    estimates: list[Exact] = []
    firsts: list[int] = []
    while (first := len(applied)) < blocks:
        mode = int(modes[first])
        end = first + int(settings.blocks[mode])
        # The loop: apply the last estimate, plus what the prediction has changed by since.
        if firsts:
            # A swath that lost over a quarter of its lines goes on from the Doppler that it had.
            lines = lost[PULSES * firsts[-1] : PULSES * first]
            held = 4 * lines.sum(axis=0) > len(lines)
            basis = stack([(applied if held[n] else estimates)[-1][n] for n in (0, 1)], axis=0)
            doppler = wrapped(basis + predicted[first] - predicted[firsts[-1]], word)
        else:
            doppler = Exact(settings.initial, word.frac)
        firsts.append(first)
        applied += [doppler] * (min(end, blocks) - first)
        if end <= blocks:
            totals = sums(x[PULSES * first : PULSES * end], settings.windows.tolist())
            estimates.append(fit(config, totals, Exact(settings.fit[mode], word.frac)))

    out = Doppler(give_rows(applied, word, 2, 2), firsts, give_rows(estimates, word, 2, 2))
    return out, Counter()


def sums(lines: Exact, windows: list[list[int]]) -> Exact:
    """`bt_doppler_sums`, [swath, channel, window, iq]: Σ odd line · conj(even line), exactly."""
    pairs = multiply(lines[1::2], conjugate(lines[0::2])).sum(axis=0)
    return stack([pairs[:, :, first:end].sum(axis=2) for first, end in windows], axis=2)


def fit(config: Config, totals: Exact, matrix: Exact) -> Exact:
    """`bt_doppler_fit`, [swath, coefficient], given the matrix [coefficient, window]."""
    phase, word = config.words.doppler_phase.format, config.words.doppler.format
    angles = arctangent(totals, phase)

    def unwrapped(angle: Exact, neighbour: Exact) -> Exact:
        return neighbour + wrapped(angle - neighbour, phase)  # within half a turn of it

    plus_near = angles[:, 0, 0]
    plus_far = unwrapped(angles[:, 0, 1], plus_near)
    minus_near = unwrapped(angles[:, 1, 0], plus_near)
    minus_far = unwrapped(angles[:, 1, 1], minus_near)

    means = stack([plus_near + minus_near, plus_far + minus_far]).scaled(-1)
    return wrapped(rounded(means @ matrix.swapaxes(0, 1), word.frac, "half_up"), word)
