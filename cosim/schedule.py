"""What each job costs, and so the order of the jobs and their split among machines.

`python -m cosim.schedule RESULT.json` takes the costs from the `--json` of a whole `make sim`.
"""

import json
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from bittrue.errors import InputError
from bittrue.system.atomic import atomic_file

from .jobs import Job

#: Seconds by job. It is part of the source, so that every machine makes the same split.
_COSTS = Path(__file__).with_name("costs.json")


@cache
def _measured() -> dict[str, int]:
    return dict(json.loads(_COSTS.read_bytes()))


def cost(job: Job) -> float:
    """As measured, or else as its bench guesses."""
    return max(_measured().get(job.name, job.seconds), 1)


def longest_first(jobs: Iterable[Job]) -> list[Job]:
    return sorted(jobs, key=lambda job: (-cost(job), job.name))


def shard(jobs: Iterable[Job], which: str) -> list[Job]:
    """Share `K/N` of the jobs. Each in turn goes to the share that costs least so far."""
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", which)
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard: {which!r} should be K/N with K from 1 to N, such as 2/4")
    jobs, count = longest_first(jobs), int(match[2])
    if count > len(jobs):
        raise InputError(f"--shard: {count} shards are too many for {len(jobs)} job(s)")
    shares: list[list[Job]] = [[] for _ in range(count)]
    for job in jobs:
        # Whole numbers, so that no rounding decides a tie.
        min(shares, key=lambda share: sum(round(cost(other)) for other in share)).append(job)
    return shares[int(match[1]) - 1]


if __name__ == "__main__":
    ran = (job for job in json.loads(Path(sys.argv[1]).read_bytes())["jobs"] if not job["skipped"])
    costs = {job["name"]: max(round(job["seconds"]), 1) for job in ran}
    with atomic_file(_COSTS) as partial:
        partial.write_text(json.dumps(costs, indent=1, sort_keys=True) + "\n", encoding="utf-8")
