"""`cal_averager`: sample-by-sample averages of the three calibration paths (JPL D-79130, §6.1).

Each line has a transmit loopback pulse on path 0. Path 1 is calRx on even lines and calHB on odd
ones. A mean of ADC codes always fits `words.calibration`, so this block never saturates.
"""

from collections import Counter
from typing import NamedTuple

from fxpmath import Fxp

from bittrue.config import Config
from bittrue.definition.exact import Exact, mean
from bittrue.definition.ports import give_rows, take


class Averages(NamedTuple):
    cal_tx_loopback: Fxp  #: [interval, swath, channel, sample, iq]
    cal_rx: Fxp  #: [interval, swath, channel, sample, iq]
    cal_hyperbox: Fxp  #: [interval, channel, sample, iq]: both swaths together


def cal_averager(config: Config, pulses: Fxp) -> tuple[Averages, Counter[str]]:
    """From ADC samples [line, swath, path, channel, sample, iq].

    An interval's averages leave with its last averaged line. The rest of its lines are dropped.
    """
    section, word = config.calibration, config.words.calibration.format
    pulse = 2, section.samples, 2
    x = take("pulses", pulses, config.adc, None, 2, 2, *pulse)

    def average(group: Exact) -> Exact:
        return mean(group.sum(axis=0), Exact(group.shape[0]), word.frac)

    loopback, receiver, hyperbox = [], [], []
    for end in range(section.averaged_lines, x.shape[0] + 1, section.interval_lines):
        lines = x[end - section.averaged_lines : end]
        loopback.append(average(lines[:, :, 0]))
        receiver.append(average(lines[0::2, :, 1]))
        hyperbox.append(average(lines[1::2, :, 1].reshape(-1, *pulse)))

    out = Averages(
        give_rows(loopback, word, 2, *pulse),
        give_rows(receiver, word, 2, *pulse),
        give_rows(hyperbox, word, *pulse),
    )
    return out, Counter()
