"""Takes each mutant through the testbenches, and judges the whole."""

import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from bittrue.errors import InputError
from bittrue.hardware.block import TOP, TOPS
from bittrue.hardware.variants import is_large
from cosim.jobs import Job
from cosim.plan import find_bench
from cosim.rigs import OwnCases
from cosim.simulators import LANGUAGE

from .faults import LOST_TOP_BITS, Mutant
from .runs import Runs
from .sample import Part

LISTED = Path(__file__).with_name("survivors.toml")
LEAST_MUTANTS = 200
LEAST_CAUGHT = 0.95
# Only some of the beamformer's jobs have these units, and only Verilator takes them to flight size.
_EXTERNAL = "bt_corner_turn_axi", "bt_corner_turn_writer", "bt_corner_turn_reader"
_EXTERNAL_TEST = "tests/cosim/test_external_memory.py::test_flight_size[{}]"


class Finding(NamedTuple):
    part: Part
    mutant: Mutant
    verdict: Literal["caught", "equivalent", "unit test", "survived", "refused"]
    detail: str  #: the first failure, or why the mutant is listed


class Excuse(NamedTuple):
    """Why no block's testbench catches a mutant. Without a `test`, it is equivalent."""

    reason: str
    test: str = ""  #: the pytest name of a primitive's own test, which does catch it


def read_listed(path: Path = LISTED) -> dict[Mutant, Excuse]:
    try:
        entries = tomllib.loads(path.read_text(encoding="utf-8")).get("mutant", [])
        excuses = [Excuse(entry.pop("reason").strip(), entry.pop("test", "")) for entry in entries]
        listed = {Mutant(**entry): excuse for entry, excuse in zip(entries, excuses, strict=True)}
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        needs = "each mutant needs a file, line, becomes and reason"
        raise InputError(f"{path}: {needs}: {error}") from None
    if not all(excuse.reason for excuse in excuses) or len(listed) != len(entries):
        raise InputError(f"{path}: a reason is empty, or a mutant is listed twice")
    return listed


def counts_far(job: Job) -> bool:
    """Whether it has flight's counts, or flight's lines."""
    return isinstance(job.block, OwnCases) or is_large(job.config)


def in_order(jobs: Sequence[Job]) -> list[Job]:
    """Short lines before long ones. Each block's fullest job comes before any block's second.

    A rig follows its block's fullest job. Those of a top are quicker than it, and go first.
    """
    ranks: Counter[str] = Counter()
    ranked = []
    for job in sorted(jobs, key=lambda j: (-len(j.trials), j.config.radar.samples, j.label)):
        name, rig = job.block.name, isinstance(job.block, OwnCases)
        ranks[name] += not rig
        place = (False, 1) if rig else (is_large(job.config), ranks[name])
        ranked.append(
            ((*place, find_bench(name).seconds, name, rig != (name in TOPS), job.name), job)
        )
    return [job for _, job in sorted(ranked)]


class Campaign(NamedTuple):
    runs: Runs
    jobs: Sequence[Job]  #: those of `make sim`
    users: Mapping[str, Sequence[str]]  #: the blocks that run each file
    listed: Mapping[Mutant, Excuse]

    def _runs(self, job: Job, file: str) -> bool:
        """The top's rigs also run the primitives that they have, such as its deepest FIFO."""
        shared = job.block.name == TOP and isinstance(job.block, OwnCases) and "/common/" in file
        if shared or (job.block.name in self.users[file] and Path(file).stem in _EXTERNAL):
            return any(path.name == Path(file).name for path in self.runs.design(job).sources)
        return job.block.name in self.users[file]

    def finding(self, part: Part, mutant: Mutant) -> Finding:
        own = (job for job in self.jobs if LANGUAGE[job.simulator] == part.language)
        jobs = in_order([job for job in own if self._runs(job, mutant.file)])
        if mutant.kind == LOST_TOP_BITS:
            jobs.sort(key=lambda job: not counts_far(job))
        excuse = self.listed.get(mutant)
        if excuse is not None:
            # The reason holds for every job. The likeliest to catch it is a check on that.
            jobs = jobs[:1]
        for job in jobs:
            verdict, detail, _ = self.runs.result(job, mutant)
            if verdict != "passed":
                return Finding(part, mutant, verdict, detail)
        if excuse is not None and not excuse.test:
            return Finding(part, mutant, "equivalent", excuse.reason)
        test = excuse.test if excuse else ""
        if mutant.kind == LOST_TOP_BITS and Path(mutant.file).stem in _EXTERNAL:
            test = test or _EXTERNAL_TEST.format(part.language)
        if test and self.runs.fails_test(test, mutant):
            return Finding(part, mutant, "unit test", test)
        return Finding(part, mutant, "survived", "")

    def findings(self, part: Part) -> Iterator[Finding]:
        """Until the quota is met. Only a mutant that is refused gives its place to another."""
        counted = 0
        for mutant in part.mutants:
            if counted == part.quota:
                return
            finding = self.finding(part, mutant)
            counted += finding.verdict != "refused"
            yield finding


def complaints(
    findings: Sequence[Finding], listed: Mapping[Mutant, Excuse], parts: Sequence[Part]
) -> Iterator[str]:
    """What is wrong with the survivors, or with the list that explains them."""
    for _, mutant, verdict, detail in findings:
        if verdict == "survived":
            yield f"{mutant} survived, and nothing explains it"
        elif verdict in ("caught", "refused") and mutant in listed:
            yield f"{mutant} is listed as a survivor, but was {verdict}: {detail}"
    known = {mutant for part in parts for mutant in part.mutants}
    for mutant in listed:
        if mutant not in known:
            yield f"{mutant} is listed as a survivor, but there is no such mutant any more"


def shortfalls(findings: Sequence[Finding]) -> Iterator[str]:
    """The targets that a whole campaign misses. A listed mutant counts as one not caught."""
    counts = Counter(finding.verdict for finding in findings)
    counted = len(findings) - counts["refused"]
    if counted < LEAST_MUTANTS:
        yield f"only {counted} mutants compiled, and {LEAST_MUTANTS} are needed"
    if counts["caught"] < LEAST_CAUGHT * counted:
        yield f"only {counts['caught']} of {counted} were caught, which is below {LEAST_CAUGHT:.0%}"
