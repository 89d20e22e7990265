"""One point of a sweep: what identifies it, how it is measured, and where its result is kept."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import bittrue
from bittrue.analysis.heights import difference
from bittrue.analysis.trial import Trial
from bittrue.config import Config
from bittrue.errors import ToolError
from bittrue.scenes import Scene
from bittrue.system.atomic import atomic_file

FORMAT_VERSION = 1

#: What is measured at each point. An error is None if there is no signal.
METRICS = ("height_rms_mm", "height_mean_mm", "height_systematic_mm", "with_adc_mm", "saturations")
Result = dict[str, float | None]

#: The packages whose code cannot change a result. All other code counts.
_UNRELATED = ("cli", "cosim", "definition", "hardware", "importing", "synthesis", "vectors")


@cache
def source_digest() -> str:
    """Changes with any edit to the models, even one that leaves the version as it is."""
    root, digest = Path(bittrue.__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        if name.partition("/")[0] not in _UNRELATED:
            digest.update(f"{name}\0{(root / name).read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()


# Taken now, so that it stands for the code that was imported even if a file is edited later.
source_digest()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Point:
    config: Config
    scene: Scene
    lines: int
    seed: int

    def _identity(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "bittrue_version": bittrue.__version__,
            "source": source_digest(),
            "config": self.config.to_dict(),
            "scene": self.scene.model_dump(mode="json"),
            "files": [hashlib.sha256(path.read_bytes()).hexdigest() for path in self.scene.files],
            "lines": self.lines,
            "seed": self.seed,
        }

    @cached_property
    def key(self) -> str:
        """A hash of everything that the result depends on."""
        return _digest(self._identity())

    @property
    def trial_key(self) -> str:
        """The same for the echoes and the golden model's rows, which no word changes."""
        identity = self._identity()
        config = identity["config"]
        del config["words"], config["azimuth"]["sincos_table_bits"]
        for name in "forward_shifts", "inverse_shifts":
            config["range_compression"].pop(name, None)
        return _digest(identity)

    def load(self, folder: Path) -> Result | None:
        """The stored result, or None if there is none that is whole and is this point's."""
        try:
            stored = json.loads((folder / f"{self.key}.json").read_bytes())
            result = {name: stored["result"][name] for name in METRICS}
            whole = stored["check"] == _digest([self.key, result])
        except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
            return None
        return result if whole else None

    def store(self, folder: Path, result: Result) -> None:
        content = {"result": result, "check": _digest([self.key, result])} | self._identity()
        with atomic_file(folder / f"{self.key}.json") as partial:
            partial.write_text(json.dumps(content) + "\n", encoding="utf-8")


def measure(batch: Sequence[Point], keys: Sequence[str]) -> dict[str, Result]:
    """Results by key, for points with one `trial_key`. This runs on the workers."""
    if [_digest(point._identity()) for point in batch] != list(keys):
        raise ToolError("a worker has other code of bittrue, or other scene files, than the client")
    first = batch[0]
    trial = Trial(first.config, first.scene, first.lines, first.seed, threads=1)
    results = {}
    for key, point in zip(keys, batch, strict=True):
        run = trial.run(point.config)
        error = difference(point.config, run.rows, trial.golden)
        with_adc = difference(point.config, run.rows, trial.unrounded)
        results[key] = {name: getattr(error, name, None) for name in METRICS} | {
            "with_adc_mm": None if with_adc is None else with_adc.height_rms_mm,
            "saturations": run.saturations,
        }
    return results
