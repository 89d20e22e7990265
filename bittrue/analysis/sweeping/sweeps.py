"""`sweep`: the height error over a grid of settings and several seeds."""

import contextlib
import itertools
import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.special

from bittrue import __version__
from bittrue.analysis.inputs import DEFAULT_SCENE, run_length
from bittrue.analysis.sweeping import workers
from bittrue.analysis.sweeping.points import FORMAT_VERSION, METRICS, Point, Result
from bittrue.analysis.tables import write_csv
from bittrue.config import Config, load_config
from bittrue.config.checks import check_chain
from bittrue.errors import InputError
from bittrue.hardware.cost import hardware_cost
from bittrue.scenes import Scene
from bittrue.system.parallel import default_threads

CONFIDENCE = 0.95
MOST_POINTS = 100_000
TABLE_NAME, PLOT_NAME = "sweep.csv", "sweep.png"
_SCENE_PREFIX = "scene."
#: A batch shares one simulation, which takes about as long as this many points.
_BATCH_POINTS = 8


@dataclass(frozen=True)
class Sweep:
    """What `sweep` found."""

    keys: list[str]
    #: For each combination: its values, then each metric's mean over the seeds with `<metric>_ci`,
    #: the half-width of its 95% confidence interval, then `seeds` and the hardware `cost`.
    rows: list[dict[str, Any]]
    measured: int  #: points run by this call
    reused: int  #: points that an earlier call had finished

    def to_dict(self) -> dict[str, Any]:
        """Everything, as JSON holds it."""
        return {"format_version": FORMAT_VERSION, "bittrue_version": __version__} | vars(self)


def mean_and_interval(values: Sequence[float | None]) -> tuple[float | None, float | None]:
    """The mean and Student's half-width. One value has no interval; one None spoils the mean."""
    if None in values:
        return None, None
    sample, count = np.array(values, float), len(values)
    if count == 1:
        return float(sample[0]), None
    quantile = scipy.special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    return float(sample.mean()), float(quantile * sample.std(ddof=1) / math.sqrt(count))


def _points(
    setting: dict[str, Any], config: Config, scene: Scene, lines: int | None, seeds: range
) -> list[Point]:
    own = {key: value for key, value in setting.items() if not key.startswith(_SCENE_PREFIX)}
    config = config.replace(own)
    check_chain(config)
    scene = scene.replace({k.removeprefix(_SCENE_PREFIX): setting[k] for k in setting.keys() - own})
    # A worker may have another working folder.
    scene = scene.replace({key: path.resolve() for key, path in scene if isinstance(path, Path)})
    return [Point(config, scene, run_length(config, lines), seed) for seed in seeds]


def _batches(points: Iterable[Point], jobs: int) -> list[list[Point]]:
    """Points that can share a simulation go together, unless that would leave a core idle."""
    groups = defaultdict(list)
    for point in points:
        groups[point.trial_key].append(point)
    size = min(_BATCH_POINTS, -(-sum(map(len, groups.values())) // jobs))
    return [group[at : at + size] for group in groups.values() for at in range(0, len(group), size)]


def _row(setting: dict[str, Any], points: list[Point], found: dict[str, Result]) -> dict[str, Any]:
    row = dict(setting)
    for metric in METRICS:
        values = [found[point.key][metric] for point in points]
        row[metric], row[f"{metric}_ci"] = mean_and_interval(values)
    return row | {"seeds": len(points), "cost": hardware_cost(points[0].config)["obp"].total}


def _write(result: Sweep, folder: Path) -> None:
    from bittrue.analysis import drawing
    from bittrue.analysis.sweeping import figures

    write_csv(folder / TABLE_NAME, result.rows[0], result.rows)
    drawing.write_png(figures.swept(result.keys, result.rows), folder / PLOT_NAME)


def sweep(
    vary: Mapping[str, Iterable[Any]],
    folder: str | os.PathLike[str],
    config: str | os.PathLike[str] | Config = "flight",
    *,
    scene: Scene = DEFAULT_SCENE,
    seeds: int = 4,
    lines: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Measure every combination in `vary`, and write a table and a plot into `folder`.

    Its keys are dotted keys of the configuration, or `scene.<key>`. Points that `folder` already
    holds are not run again. They run in `jobs` local processes, or on the Dask cluster at the
    address `scheduler`. `progress` is given the points done and their total.
    """
    axes = {
        key: [value.item() if isinstance(value, np.generic) else value for value in values]
        for key, values in vary.items()
    }
    for key, values in axes.items():
        if not values or isinstance(vary[key], str):
            raise InputError(f"{key}: needs a list of one or more values")
    if not axes:
        raise InputError("vary: needs at least one key")
    if seeds < 1 or (jobs is not None and jobs < 1):
        raise InputError("seeds and jobs: must be at least 1")
    if (count := seeds * math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"the sweep has {count} points, and may have {MOST_POINTS}")
    base, store = load_config(config), Path(folder) / "points"
    settings = [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]
    grid = [_points(setting, base, scene, lines, range(seeds)) for setting in settings]
    points = {point.key: point for row in grid for point in row}

    store.mkdir(parents=True, exist_ok=True)
    found = {key: result for key, point in points.items() if (result := point.load(store))}
    reused, jobs = len(found), jobs or default_threads()
    if batches := _batches((p for key, p in points.items() if key not in found), jobs):
        finished = (
            workers.on_cores(batches, jobs)
            if scheduler is None
            else workers.on_cluster(batches, scheduler)
        )
        with contextlib.closing(finished):
            for results in finished:
                for key, result in results.items():
                    points[key].store(store, result)
                found |= results
                if progress is not None:
                    progress(len(found), len(points))
    rows = [_row(*pair, found) for pair in zip(settings, grid, strict=True)]
    outcome = Sweep(list(axes), rows, len(points) - reused, reused)
    _write(outcome, Path(folder))
    return outcome
