"""The split of a plan among machines, and the report of a run's progress."""

import re
from pathlib import Path

import pytest
import yaml

from bittrue.errors import InputError
from cosim.plan import Request, plan
from cosim.progress import Progress
from cosim.schedule import cost, shard


@pytest.fixture(scope="module")
def jobs():
    return plan(Request())


def names(jobs):
    return sorted(job.name for job in jobs)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7])
def test_the_shards_are_exactly_the_plan_and_even(jobs, count):
    shards = [shard(jobs, f"{k}/{count}") for k in range(1, count + 1)]
    assert names(job for share in shards for job in share) == names(jobs)
    assert names(shard(reversed(jobs), f"1/{count}")) == names(shards[0])
    costs = [sum(map(cost, share)) for share in shards]
    assert max(costs) <= max(1.05 * sum(costs) / count, *map(cost, jobs))


@pytest.mark.parametrize("which", ["0/2", "3/2", "1", "1/0", "-1/2", "a/b", "1/2/3", "", "1/9999"])
def test_a_shard_that_is_none_or_could_be_empty_is_refused(jobs, which):
    with pytest.raises(InputError, match="--shard"):
        shard(jobs, which)


def test_the_workflow_runs_every_shard():
    workflow = yaml.safe_load((Path(__file__).parents[2] / ".github/workflows/ci.yml").read_text())
    shards = re.findall(r"SHARD=([\d/]+)", str(workflow["jobs"]["check"]["strategy"]))
    assert len(shards) > 1
    assert shards == [f"{k + 1}/{len(shards)}" for k in range(len(shards))]


def test_the_time_left_follows_the_speed_so_far():
    clock = [0]
    progress = Progress({"a": 10, "b": 100, "c": 100, "d": 100, "e": 50}, 2, lambda: clock[0])
    assert progress.line() == "[0:00] 0 of 5 jobs done, about 3:00 left; running none"
    for job in "abe":
        progress.start(job)
    progress.finish("e", None)
    clock[0] = 20
    progress.finish("a", False)
    # Twice as slow as expected: 180 s of b, and 200 s each of c and d, on two cores.
    assert progress.line() == (
        "[0:20] 2 of 5 jobs done, 1 failed, 1 unchanged, about 4:50 left; running b"
    )


@pytest.mark.parametrize(("terminal", "lines"), [("0", 4), ("1", 100)])
def test_a_log_gets_a_line_now_and_then(terminal, lines, capsys, monkeypatch):
    for name, value in ("TTY_COMPATIBLE", terminal), ("TERM", "xterm"):
        monkeypatch.setenv(name, value)
    clock = [0]
    with Progress({"a": 10}, 1, lambda: clock[0]).shown() as show:
        for clock[0] in range(100):
            show()
    assert len(set(re.findall(r"\[\d:\d\d\] 0 of 1 jobs", capsys.readouterr().out))) == lines
