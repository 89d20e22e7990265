"""The cheapest way to take one option from each list within a shared allowance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bittrue.analysis.ties import in_steps

#: Costs and loads are counted in whole steps, so equal sums are equal in any order.
_COST_STEP, _ALLOWANCE = 1e-6, 2**24
#: Partial choices whose loads are closer than this are treated as equal.
_RESOLUTION = _ALLOWANCE // 1000


class Options(NamedTuple):
    """What each option of one list costs, and what share of the allowance it takes."""

    costs: Sequence[float]
    loads: Sequence[float]


def cheapest(lists: Sequence[Options]) -> list[int] | None:
    """An index into each list, with loads that sum to 1 at most. None if there is no such choice.

    It keeps, list by list, only the partial choices that no other beats in both cost and load.
    """
    costs, loads, chosen = np.zeros(1), np.zeros(1), np.zeros((1, 0), int)
    for options in lists:
        costs = np.add.outer(costs, in_steps(options.costs, _COST_STEP)).ravel()
        loads = np.add.outer(loads, in_steps(options.loads, 1 / _ALLOWANCE)).ravel()
        order = np.lexsort((costs, loads // _RESOLUTION))
        order = order[loads[order] <= _ALLOWANCE]
        if not len(order):
            return None
        ranked = costs[order]
        order = order[np.r_[True, ranked[1:] < np.minimum.accumulate(ranked)[:-1]]]
        before, option = np.divmod(order, len(options.costs))
        costs, loads, chosen = costs[order], loads[order], np.c_[chosen[before], option]
    return [int(index) for index in chosen[-1]]
