import itertools

import numpy as np
import pytest

from bittrue.analysis.optimizing.knapsack import Options, cheapest


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsack_equals_trying_everything(seed):
    rng = np.random.default_rng(seed)
    lists = [Options(rng.random(4), rng.integers(1, 40, 4) / 64) for _ in range(5)]

    def totals(picks):
        return np.sum([np.array(each)[:, at] for each, at in zip(lists, picks, strict=True)], 0)

    fitting = [p for p in itertools.product(range(4), repeat=5) if totals(p)[1] <= 1]
    best = min(fitting, key=lambda picks: totals(picks)[0], default=None)
    assert cheapest(lists) == (best and list(best))
