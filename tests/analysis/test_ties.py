"""Noise in the last bits, as another processor would give, changes no choice."""

from dataclasses import replace

import numpy as np
import pytest

from bittrue.analysis import Cost, headroom
from bittrue.analysis.heights import Differences, Row, span
from bittrue.analysis.optimizing import optimizer
from bittrue.analysis.optimizing.knapsack import Options, cheapest
from bittrue.analysis.optimizing.search import Design, Search
from bittrue.analysis.study.attribution import Attribution, Contribution
from bittrue.analysis.trial import Trial
from bittrue.golden import GoldenModel
from bittrue.scenes import Scene
from bittrue.stream.chunk import Chunk


@pytest.fixture
def noisy():
    rng = np.random.default_rng(0)
    return lambda values, size=1e-13: values * (1 + size * rng.normal(size=np.shape(values)))


def test_a_peak_at_a_power_of_two_needs_the_next_bit(noisy):
    for power in -3, 0, 5:
        assert {headroom.integer_bits(noisy(2.0**power, 3e-7)) for _ in range(20)} == {power + 2}
    assert headroom.integer_bits(0.999) == 1


def test_the_first_of_equal_sources_is_dominant(noisy):
    for _ in range(20):
        sources = [Contribution(name, "", 18, noisy(0.25), 0, None) for name in "abc"]
        found = Attribution(0, 72, 1, 0, sources[0], sources, {}, [])
        assert [source.name for source in found.ranked] == ["a", "b", "c"]
        assert found.dominant.name == "a"


def test_the_knapsack_settles_equal_costs_and_a_full_allowance(noisy):
    costs, loads = np.array([0.06, 0.04, 0.02]), np.array([0.125, 0.25, 0.375])
    picks = {
        tuple(cheapest([Options(noisy(costs), noisy(loads)) for _ in range(4)])) for _ in range(30)
    }
    assert len(picks) == 1 and loads[list(picks.pop())].sum() == 1


def test_of_equal_errors_the_front_keeps_the_cheaper(small, noisy):
    for _ in range(20):
        designs = [Design(small, Cost(dsp, 0), noisy(0.5), 0, 0) for dsp in (9, 7, 8)]
        assert [design.cost.dsp for design in optimizer._front(designs)] == [7]


def test_pixels_at_the_ends_of_the_span_count(small, noisy):
    for _ in range(20):
        grid = {"first_pixel_m": noisy(10e3, 1e-15), "posting_m": noisy(5e3, 1e-15)}
        config = small.replace({"multilook": grid | {"range_window_m": 6e3}})
        assert span(config).tolist() == list(range(11))


def test_equal_rows_and_empty_pixels(small, noisy):
    ones = np.ones((2, 9, 12))
    for residue in 0, 1e-33:
        exact = ones + 0j
        exact[..., 0] = residue
        differences = Differences(small)
        for _ in range(20):
            row = Row(exact * np.exp(1j * noisy(0.01)), ones, ones, np.ones(12))
            differences.add(row, row._replace(interferogram=exact))
        assert (differences.worst_row, differences.empty) == (0, 20 * 18)


def test_the_first_of_equal_blocks_is_surveyed(small, noisy, monkeypatch):
    echo = np.random.default_rng(1).integers(-99, 99, (9, 2, 2, 120, 2))
    block = Chunk(echo, np.array([906e3]), np.zeros(1), np.array([906e3]))
    run, firsts = GoldenModel.run, []
    monkeypatch.setattr(
        GoldenModel,
        "run",
        lambda *given: ({k: noisy(v) for k, v in out.items()} for out in run(*given)),
    )
    monkeypatch.setattr(
        headroom, "excerpt", lambda source, first, _: firsts.append(first) or source
    )
    headroom.survey(small, lambda: [replace(block) for _ in range(7)], 1)
    assert firsts == [0]


def test_the_search_plans_the_same_words(small, noisy):
    trial = Trial(small, Scene(), 72, 0, 1)
    search = Search(small, [trial], trial.peaks, 2, lambda: None)
    plain = [search._plan(limit, limit) for limit in (0.5, 2)]
    for errors in search._alone.values():
        for bits, error in errors.items():
            errors[bits] = type(error)(*map(noisy, vars(error).values()))
    assert None not in plain
    assert [search._plan(noisy(limit), limit) for limit in (0.5, 2)] == plain
