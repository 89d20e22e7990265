"""Which mutants a campaign takes. The choice depends on the seed and the HDL's text alone."""

import hashlib
import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from bittrue.config import load_config
from bittrue.hardware.block import TOPS, block_names, find_block
from bittrue.hardware.sources import LANGUAGES, Language, unit_file, with_dependencies

from .faults import KINDS, Mutant, mutants

SHARED = "primitives"
#: Mutants that compile, in each language. The tops are slow to simulate.
_QUOTAS = {SHARED: 20, **dict.fromkeys(TOPS, 7)}
_BLOCK_QUOTA = 8


@dataclass(frozen=True)
class Part:
    """A block's own files, or the shared primitives, in one language."""

    name: str
    language: Language
    mutants: list[Mutant]  #: all of them, in the order in which they are drawn

    @property
    def quota(self) -> int:
        return _QUOTAS.get(self.name, _BLOCK_QUOTA)


def users(hdl: Path) -> dict[str, list[str]]:
    """The blocks whose testbenches run each file. A top counts only for its own files."""
    found: dict[str, list[str]] = defaultdict(list)
    flight = load_config("flight")
    for language, name in itertools.product(LANGUAGES, block_names()):
        tops = [unit_file(unit, language, hdl) for unit in find_block(name).units(flight)]
        for path in with_dependencies(tops, language, [hdl / language]):
            blocks = found[path.relative_to(hdl).as_posix()]
            if name not in TOPS or not blocks:
                blocks.append(name)
    return dict(found)


def drawn(candidates: Iterable[Mutant], seed: int, part: str = "") -> list[Mutant]:
    """One of each kind in turn. Kinds, and the mutants of a kind, are in the order of a hash."""

    def rank(name: str) -> bytes:
        return hashlib.sha256(f"{seed} {name}".encode()).digest()

    ranked = sorted(candidates, key=lambda mutant: rank(mutant.name))
    kinds = sorted(KINDS, key=lambda kind: rank(f"{part} {kind}"))
    by_kind = ([mutant for mutant in ranked if mutant.kind == kind] for kind in kinds)
    return [mutant for turn in itertools.zip_longest(*by_kind) for mutant in turn if mutant]


def parts(hdl: Path, seed: int) -> list[Part]:
    candidates: dict[tuple[str, Language], list[Mutant]] = defaultdict(list)
    for file, blocks in users(hdl).items():
        language = next(name for name in LANGUAGES if file.startswith(f"{name}/"))
        # bt_pkg only holds what Verilog has built in.
        if Path(file).stem != "bt_pkg":
            text = (hdl / file).read_text(encoding="utf-8")
            part = SHARED if "/common/" in file else blocks[0]
            candidates[part, language] += mutants(file, text, language)
    blocks = [name for name in block_names() if name not in TOPS]
    return [
        Part(name, language, drawn(candidates[name, language], seed, f"{name} {language}"))
        for name, language in itertools.product([*blocks, SHARED, *TOPS], LANGUAGES)
    ]
