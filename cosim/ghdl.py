"""What makes GHDL quicker: quick arithmetic, and units that a run analyses only once."""

import shutil
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from bittrue.hardware.sources import contents

FLAGS = ("--std=08", "-O1")
QUICK_MULTIPLY = Path(__file__).with_name("bt_quick_multiply_pkg.vhd")


def with_quick_multiply(sources: Sequence[Path], folder: Path) -> list[Path]:
    """Swap numeric_std's products and sums in bt_pkg for equal ones. All other text stays."""
    swapped = []
    for path in sources:
        if path.name == "bt_pkg.vhd":
            text = path.read_bytes()
            for operator, name in (b"*", b"product"), (b"+", b"sum"), (b"-", b"difference"):
                quick = b"return work.bt_quick_multiply_pkg.%s(a, b);" % name
                text = text.replace(b"return a %s b;" % operator, quick)
            (folder / path.name).write_bytes(text)
            swapped += [QUICK_MULTIPLY, folder / path.name]
        else:
            swapped.append(path)
    return swapped


class Library:
    """The units of `hdl` that no configuration changes, analysed in `folder` as jobs need them.

    It lasts for one run. If a file changes meanwhile, all is analysed again.
    """

    def __init__(self, folder: Path, hdl: Path) -> None:
        self._folder = folder
        self._hdl = hdl
        self._analysed: dict[Path, bytes] = {}
        self._lock = threading.Lock()

    def lend(
        self, sources: Sequence[Path], folder: Path, execute: Callable[[list[str]], None]
    ) -> list[Path]:
        """Start the work library in `folder` as a copy. Returns the sources that it still lacks."""
        rest: list[Path] = []
        for path in sources:
            mentioned = contents(path, "vhdl").mentioned
            if not path.is_relative_to(self._hdl) or any(p.stem in mentioned for p in rest):
                rest.append(path)
        with self._lock:
            if any(path.read_bytes() != text for path, text in self._analysed.items()):
                self._analysed.clear()
                shutil.rmtree(self._folder)
            self._folder.mkdir(exist_ok=True)
            if new := {p: p.read_bytes() for p in sources if p not in (*rest, *self._analysed)}:
                files = with_quick_multiply(list(new), self._folder)
                execute(["ghdl", "-a", *FLAGS, f"--workdir={self._folder}", *map(str, files)])
                self._analysed.update(new)
            shutil.copytree(self._folder, folder, dirs_exist_ok=True)
        return rest
