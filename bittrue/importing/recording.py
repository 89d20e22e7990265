"""What every reader is told, and what it gives back."""

import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.channels import place_of
from bittrue.text.files import naming
from bittrue.text.names import words_of

GEOMETRY = ("altitude", "topography", "window_start")
SAMPLES_AT_ONCE = 1 << 18

#: A swath and an antenna, each 0 or 1, or None where nothing says.
Place = tuple[int | None, int | None]


@dataclass(frozen=True)
class Layout:
    """What a file does not say about itself."""

    kind: str | None = None  #: a key of `READERS`; by default, from the file's name
    variables: tuple[str, ...] = ()  #: arrays of a container, or recordings of an archive
    columns: tuple[str, ...] = ()  #: ROLE=NAME, for text and compound types
    radix: str | None = None  #: of buses in text
    transpose: bool = False  #: a matrix has a column for each line
    #: I and Q are separate real arrays. False says that they are not, whatever their names.
    split_iq: bool | None = None
    sample_type: str | None = None  #: of raw I and Q, as NumPy names it
    byte_order: str = "little"
    header_bytes: int = 0
    line_prefix_bytes: int = 0
    line_suffix_bytes: int = 0
    samples: int | None = None  #: in a line
    channels: int = 1  #: interleaved sample by sample in a raw file
    gaps: Literal["zeros", "join"] | None = None  #: what becomes of samples that were lost


@dataclass(frozen=True)
class Word:
    """What the file says of its numbers."""

    bits: int | None = None  #: of an integer
    #: "unsigned" leaves open which code is zero. "signed" is the format's word, not just a type's.
    coding: Literal["unsigned", "offset", "signed"] | None = None
    zero: float | None = None  #: the code that stands for zero

    @classmethod
    def of(cls, dtype: np.dtype[Any]) -> "Word":
        bits = 8 * dtype.itemsize if dtype.kind in "iu" else None
        return cls(bits, "unsigned" if dtype.kind == "u" else None)


@dataclass(frozen=True)
class Channel:
    """Samples in a file. One run of them, which is not cut into lines, is a single line."""

    path: Path
    lines: int
    samples: int
    #: Part of some lines, as stored: [line, sample, iq], or [line, sample] if real.
    fetch: Callable[[slice, slice], NDArray[Any]]
    word: Word
    real: bool = False
    variable: str = ""  #: its name within the file
    place: Place = (None, None)
    framed: bool = False  #: the file says where lines end
    whole: bool = False  #: the format states its length, so an odd one is no sign of a cut file
    sampling_hz: float | None = None
    gaps: Mapping[int, int] = field(default_factory=dict)  #: samples lost, by the one that follows
    geometry: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  #: warnings for the user
    companions: tuple[Path, ...] = ()  #: other files that are read for it

    @property
    def name(self) -> str:
        return f"{self.path}: {self.variable}" if self.variable else str(self.path)

    def read(self, lines: slice, samples: slice = slice(None)) -> NDArray[np.float64]:
        lines, samples = slice(*lines.indices(self.lines)), slice(*samples.indices(self.samples))
        with naming(self.path), library("readable"), np.errstate(invalid="ignore", over="ignore"):
            return self.fetch(lines, samples).astype(np.float64)

    def pieces(self) -> Iterator[NDArray[np.float64]]:
        """Every sample in order: whole lines at a time, unless one is too long."""
        step = max(1, SAMPLES_AT_ONCE // self.samples)
        for line in range(0, self.lines, step):
            for first in range(0, self.samples, SAMPLES_AT_ONCE):
                yield self.read(slice(line, line + step), slice(first, first + SAMPLES_AT_ONCE))

    def cut(self, samples: int) -> "Channel":
        """One run as lines of `samples`."""

        def fetch(lines: slice, part: slice) -> NDArray[Any]:
            first, end = lines.start * samples + part.start, (lines.stop - 1) * samples + part.stop
            run = self.fetch(slice(0, 1), slice(first, end))
            # `pieces` takes part of a line only one line at a time.
            return run.reshape(lines.stop - lines.start, -1, *run.shape[2:])

        return replace(self, lines=self.samples // samples, samples=samples, fetch=fetch)

    def every_other(self, first: int) -> "Channel":
        """The even lines or the odd ones."""

        def fetch(lines: slice, part: slice) -> NDArray[Any]:
            return self.fetch(slice(2 * lines.start + first, 2 * lines.stop + first - 1), part)[::2]

        return replace(self, lines=self.lines // 2, fetch=fetch)


def place_in(name: str) -> Place:
    """What the name of a file or an array says. There, plus and minus count only with their y."""
    words = words_of(name)
    swath, antenna = place_of(words)
    return swath, antenna if "y" in words else None


@contextmanager
def library(what: str) -> Iterator[None]:
    """Other people's parsers raise nearly anything on a damaged file, or only warn."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"is truncated, corrupt or not {what} ({cause})") from error


def scratch_file(stack: ExitStack) -> Path:
    """The name for a file that lasts as long as `stack`."""
    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bittrue-"))) / "data"


def unpacked(member: IO[bytes], size: int, stack: ExitStack) -> Path:
    """An archive's member of `size` bytes as a scratch file, which can be read in any order."""
    path = scratch_file(stack)
    if size > shutil.disk_usage(path.parent).free // 2:
        raise InputError(
            f"unpacks to {size:,} bytes, over half of the room in {tempfile.gettempdir()}; "
            "set TMPDIR to a folder with more"
        )
    with member, path.open("wb") as file:
        shutil.copyfileobj(member, file)
    return path


def read_bytes(path: Path, start: int, count: int) -> NDArray[np.uint8]:
    data = np.fromfile(path, np.uint8, count, offset=start)
    if len(data) != count:
        raise InputError("ends before its last sample")
    return data
