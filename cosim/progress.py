"""Says how far a run is: the jobs that run, those that are done, and the time left."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

_FIRST_LINE_SECONDS = 5
_LINE_SECONDS = 30


def _minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


class Progress:
    """`costs` are the jobs' expected seconds, which are scaled by what the finished ones took."""

    def __init__(
        self, costs: Mapping[str, float], workers: int, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._costs = costs
        self._workers = workers
        self._now = now
        self._began = now()
        self._started: dict[str, float] = {}
        self._verdicts: dict[str, bool | None] = {}
        self._took: dict[str, float] = {}

    def start(self, job: str) -> None:
        self._started[job] = self._now()

    def finish(self, job: str, passed: bool | None) -> None:
        """None is for a job that was skipped."""
        self._took[job] = self._now() - self._started[job]
        self._verdicts[job] = passed

    def line(self) -> str:
        # Copies, since the jobs' threads go on.
        verdicts, started, now = dict(self._verdicts), dict(self._started), self._now()
        ran = [job for job, passed in verdicts.items() if passed is not None]
        scale = sum(self._took[j] for j in ran) / sum(self._costs[j] for j in ran) if ran else 1
        left = [
            max(scale * cost - (now - started.get(job, now)), 1)
            for job, cost in self._costs.items()
            if job not in verdicts
        ]
        words = [f"{len(verdicts)} of {len(self._costs)} jobs done"]
        for verdict, word in (False, "failed"), (None, "unchanged"):
            if count := list(verdicts.values()).count(verdict):
                words.append(f"{count} {word}")
        words.append(f"about {_minutes(max([sum(left) / self._workers, *left]))} left")
        running = ", ".join(job for job in started if job not in verdicts) or "none"
        return f"[{_minutes(now - self._began)}] {', '.join(words)}; running {running}"

    @contextmanager
    def shown(self) -> Iterator[Callable[[], None]]:
        """Yields what to call often. A terminal has one live line, a log a line now and then."""
        console = Console()
        if console.is_interactive:
            with Live(console=console, auto_refresh=False, transient=True) as live:
                yield lambda: live.update(Text(self.line()), refresh=True)
            return
        due = self._now() + _FIRST_LINE_SECONDS

        def now_and_then() -> None:
            nonlocal due
            if self._now() >= due:
                due = self._now() + _LINE_SECONDS
                print(self.line(), flush=True)

        yield now_and_then
