"""Batches of points, measured on local cores or a Dask cluster, in the order that they finish."""

from collections.abc import Generator, Sequence

from bittrue.analysis.sweeping.points import Point, Result, measure
from bittrue.errors import ToolError

Batches = Sequence[Sequence[Point]]
Finished = Generator[dict[str, Result], None, None]

_CONNECT_SECONDS = 10


def _arguments(batch: Sequence[Point]) -> tuple[Sequence[Point], list[str]]:
    return batch, [point.key for point in batch]


def on_cores(batches: Batches, jobs: int) -> Finished:
    """In `jobs` processes, or with one job in this process."""
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    pool = Parallel(min(jobs, len(batches)), return_as="generator_unordered", batch_size=1)
    try:
        yield from pool(delayed(measure)(*_arguments(batch)) for batch in batches)
    except BrokenExecutor as error:
        raise ToolError(
            "a worker process died, perhaps short of memory; run again to resume, with fewer --jobs"
        ) from error


def on_cluster(batches: Batches, scheduler: str) -> Finished:
    """Dask gives the batches of a worker that dies to the others."""
    try:
        import distributed
    except ImportError as error:
        raise ToolError("--scheduler needs Dask: pip install 'bittrue[dask]'") from error
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ToolError(f"{scheduler}: cannot reach a Dask scheduler there: {error}") from error
    with client:
        futures = [client.submit(measure, *_arguments(batch), pure=False) for batch in batches]
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
                # Otherwise the cluster would compute it again if its worker died.
                future.release()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise ToolError(f"{scheduler}: the cluster gave up; run again to resume") from error
