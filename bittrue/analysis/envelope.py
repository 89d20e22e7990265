"""The conditions in which a design must work, and the file that states them."""

import itertools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from bittrue.analysis.inputs import DEFAULT_SCENE
from bittrue.config.load import parse_toml
from bittrue.errors import InputError
from bittrue.scenes import Scene
from bittrue.text.files import read_text

FORMAT_VERSION = 1
#: The name that stands for `DEFAULT_ENVELOPE` in place of a file.
DEFAULT = "default"

_LEVEL = "level_dbfs"
#: A sea need not hold these, so the corners are also taken with each at its default, which is none.
_OPTIONAL = ("target_db", "slick_db")
#: Each is simulated, which takes about ten seconds at flight size.
_MOST_SCENES = 256
_MAX_BYTES = 32 << 20
#: A configuration carries its envelope as a block of comments, which leaves its format as it is.
_OPEN, _CLOSE = "# /// envelope", "# ///"


def _ends(key: str, value: Any) -> tuple[Any, ...]:
    """A value, or the two ends of a range, as a scene holds them."""
    given = list(value) if isinstance(value, list | tuple) else [value]
    if not given and key in _OPTIONAL:
        return ()
    if any(isinstance(each, int) and each.bit_length() > 64 for each in given):
        raise InputError(f"{key:.60}: is too long an integer")
    ends = [getattr(DEFAULT_SCENE.replace({key: each}), key) for each in given[:2] or [None]]
    numbers = all(isinstance(end, float) for end in ends)
    if numbers and any(isinstance(each, bool) for each in given):
        raise InputError(f"{key}: should be a number, not {value!r:.60}")
    if len(given) != 1 and not (numbers and len(given) == 2 and ends[0] <= ends[1]):
        raise InputError(f"{key}: should be one value, or numbers [low, high], not {value!r:.60}")
    return tuple(end for end in dict.fromkeys(ends) if end is not None)


@dataclass(frozen=True)
class Envelope:
    """Keys of a scene, each with one value or a range. Get one from `load_envelope`."""

    ends: Mapping[str, tuple[Any, ...]]

    def replace(self, changes: Mapping[str, Any]) -> "Envelope":
        """A validated copy with `changes`: `{"swh_m": [1, 6], "target_db": []}`."""
        changed = Envelope({**self.ends, **{k: _ends(k, value) for k, value in changes.items()}})
        count = 1
        for values in changed._choices().values():
            count *= len(values)
        if count > _MOST_SCENES:
            raise InputError(f"its ranges make {count} scenes, and the most is {_MOST_SCENES}")
        return changed

    def _choices(self) -> dict[str, tuple[Any, ...]]:
        choices = {key: ends for key, ends in self.ends.items() if ends}
        for key in choices.keys() & _OPTIONAL:
            choices[key] = tuple(dict.fromkeys((getattr(DEFAULT_SCENE, key), *choices[key])))
        return choices | {_LEVEL: self.levels[-1:]}

    @property
    def levels(self) -> tuple[float, ...]:
        """The lowest and highest level in dBFS, or the only one."""
        return self.ends[_LEVEL]

    @property
    def scenes(self) -> list[Scene]:
        """The corners at the highest level. The others are the same signals, scaled."""
        choices = self._choices()
        return [
            DEFAULT_SCENE.replace(dict(zip(choices, values, strict=True)))
            for values in itertools.product(*choices.values())
        ]

    @property
    def files(self) -> list[Path]:
        """Every file that is named."""
        return [end for ends in self.ends.values() for end in ends if isinstance(end, Path)]

    def inside(self, index: int) -> dict[str, Any]:
        """The keys of one of an endless series of points between the corners.

        Each range is stepped through by the root of another prime, so no two move together.
        """
        primes = (n for n in itertools.count(2) if all(n % d for d in range(2, n)))
        point = {}
        for key, ends in self.ends.items():
            if len(ends) == 2:
                share = (index + 1) * next(primes) ** 0.5 % 1
                value = float(f"{ends[0] + share * (ends[1] - ends[0]):.4g}")
                point[key] = min(max(value, ends[0]), ends[1])
            elif ends:
                point[key] = ends[0]
        return point

    def to_dict(self) -> dict[str, Any]:
        """What its file holds."""
        plain = {
            key: [str(end.absolute()) if isinstance(end, Path) else end for end in ends]
            for key, ends in self.ends.items()
            if ends or key in _OPTIONAL
        }
        values = {key: ends[0] if len(ends) == 1 else ends for key, ends in plain.items()}
        return {"format_version": FORMAT_VERSION} | values

    def to_comment(self) -> str:
        """The block that `load_envelope` finds in a configuration."""
        lines = [
            f"{key} = {value}" if isinstance(value, list) else tomli_w.dumps({key: value}).strip()
            for key, value in self.to_dict().items()
        ]
        return "\n".join([_OPEN, *(f"# {line}" for line in lines), _CLOSE, ""])

    def __str__(self) -> str:
        return ", ".join(
            f"{key}={' to '.join(f'{e:g}' if isinstance(e, float) else str(e) for e in ends)}"
            for key, ends in self.ends.items()
            if ends
        )


DEFAULT_ENVELOPE = Envelope({_LEVEL: (-25.0, -15.0), "kind": ("waves",), "target_db": (30.0,)})


def _block(text: str) -> str:
    """The envelope among a configuration's comments, on its own lines; or else all of `text`."""
    lines = [line.strip() for line in text.split("\n")]
    if _OPEN not in lines:
        return text
    first = lines.index(_OPEN) + 1
    body = list(itertools.takewhile(lambda line: line.startswith("#"), lines[first:]))
    if _CLOSE not in body or lines.count(_OPEN) > 1:
        raise InputError(f"line {first}: needs one block of comments from {_OPEN!r} to {_CLOSE!r}")
    return "\n" * first + "\n".join(line[1:] for line in body[: body.index(_CLOSE)])


def _parse(values: dict[str, Any], folder: Path) -> Envelope:
    version = values.pop("format_version", None)
    if "profile" in values or any(isinstance(value, dict) for value in values.values()):
        raise InputError(
            "states no envelope: one has no tables or profile, and a configuration holds one only "
            "if `bittrue optimize` wrote it there"
        )
    if type(version) is not int or version < 1:
        found = "is missing" if version is None else f"is {version!r:.60}"
        raise InputError(f"format_version: {found}, and should be {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(f"format_version: {version} needs a newer release of bittrue")
    stated = DEFAULT_ENVELOPE.replace(values)
    return stated.replace(
        {k: folder / ends[0] for k, ends in stated.ends.items() if ends and ends[0] in stated.files}
    )


def load_envelope(source: str | os.PathLike[str] | Envelope = DEFAULT) -> Envelope:
    """The default envelope, or that of a TOML file or of a configuration that `optimize` wrote.

    A file holds only the keys in which it differs from the default.
    """
    if isinstance(source, Envelope):
        return source
    if source == DEFAULT:
        return DEFAULT_ENVELOPE
    path = Path(source)
    text = read_text(path, _MAX_BYTES)
    try:
        return _parse(parse_toml(_block(text), str(path)), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
