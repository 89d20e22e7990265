"""The scenes that a search must satisfy, and those that it is confirmed on."""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from bittrue.analysis.envelope import Envelope
from bittrue.analysis.inputs import DEFAULT_SCENE
from bittrue.analysis.trial import Trial
from bittrue.config import Config
from bittrue.scenes import Scene

#: So many simulated corners stay in memory. Any others are simulated again when they are checked.
_HELD = 2
#: Points inside an envelope in each confirmation.
_UNSEEN = 4


def _variations(scene: Scene, config: Config) -> list[dict[str, Any]]:
    """No squint; and from lower down with the opposite squint and a raised sea."""
    lower = round(0.97 * (scene.altitude_m or config.orbit.altitude_m))
    return [
        {"pitch_deg": 0, "yaw_deg": 0, "wave_direction_deg": 20},
        {"pitch_deg": -scene.pitch_deg, "yaw_deg": -scene.yaw_deg, "height_m": 1.5}
        | ({} if scene.orbit else {"altitude_m": max(lower, 1e5)}),
    ]


class Conditions:
    """An envelope, or scenes that are each at a level of their own.

    Each scene is simulated once, and comes as a list of trials from its lowest level up.
    """

    def __init__(
        self,
        config: Config,
        stated: Envelope | Sequence[Scene],
        lines: int,
        seed: int,
        threads: int | None,
    ) -> None:
        self._config, self._lines, self._seed, self._threads = config, lines, seed, threads
        self._envelope = stated if isinstance(stated, Envelope) else None
        self._scenes = stated.scenes if isinstance(stated, Envelope) else stated
        self._seeds, self._points = itertools.count(seed + len(self._scenes)), itertools.count()
        self._corner = lru_cache(_HELD)(self._trials)

    def _trials(self, scene: Scene, seed: int) -> list[Trial]:
        trial = Trial(self._config, scene, self._lines, seed, self._threads)
        levels = {scene.level_dbfs, *(self._envelope.levels if self._envelope else ())}
        return [trial.at(level) for level in sorted(levels)]

    def corners(self) -> Iterator[list[Trial]]:
        """The same at each call."""
        return map(self._corner, self._scenes, itertools.count(self._seed))

    def _unseen_scenes(self) -> Iterator[Scene]:
        if self._envelope is None:
            for scene in self._scenes:
                yield from map(scene.replace, _variations(scene, self._config))
            return
        for index in itertools.islice(self._points, _UNSEEN):
            point = self._envelope.inside(index)
            # What the envelope leaves open is varied too, so that no word passes by luck.
            variations = _variations(DEFAULT_SCENE.replace(point), self._config)
            yield DEFAULT_SCENE.replace(variations[index % len(variations)] | point)

    def unseen(self) -> Iterator[list[Trial]]:
        """New seeds and new points at each call. A point is also taken at both end levels."""
        return map(self._trials, self._unseen_scenes(), self._seeds)
