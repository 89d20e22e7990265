"""Spread independent work over threads while keeping its order and bounding its memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from bittrue.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

# Each thread holds tens of megabytes of lines, and the serial part limits the gain beyond this.
_MOST_BY_DEFAULT = 8


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    return min(cores(), _MOST_BY_DEFAULT)


def ordered_map(work: Callable[[T], R], items: Iterable[T], threads: int | None) -> Iterator[R]:
    """`map(work, items)`. Items are drawn on the calling thread, a few ahead of the results."""
    threads = default_threads() if threads is None else threads
    if threads < 1:
        raise InputError(f"threads: must be at least 1, not {threads}")
    if threads == 1:
        yield from map(work, items)
        return
    pending: deque[Future[R]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
