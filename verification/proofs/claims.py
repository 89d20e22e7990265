"""What is proved, and how each design is put beside its rules."""

import itertools
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.hardware.sources import LANGUAGES, Language, unit_file, with_dependencies

from .elaborate import Values, parameters_in_use
from .engine import by_induction, by_reachability, netlist
from .seeded import FAULTS, Fault

_RESIZE = "bt_round_saturate"
_PARAMETERS = {
    _RESIZE: ("IN_WIDTH", "OUT_WIDTH", "SHIFT", "SATURATE", "OUT_SIGNED"),
    "bt_skid_buffer": ("WIDTH",),
    "bt_fifo": ("WIDTH", "DEPTH"),
    "bt_fork": ("WAYS",),
    "bt_obp_join": ("TIMES",),
}
_CROSSING = "bt_async_fifo"
#: The numbers of frames that `obp_system` has. The size of a frame is in none of the logic.
_CROSSINGS = [{"WIDTH": 1, "FRAMES": frames, "WORDS": 2} for frames in (2, 4, 8)]


@dataclass(frozen=True)
class Claim:
    name: str
    #: Given an HDL folder and a scratch folder, the Yosys commands that load the design and rules.
    load: Callable[[Path, Path], list[str]]
    method: Callable[[Sequence[str], Path], bool]
    faults: Sequence[Fault]

    def holds(self, hdl: Path, fault: Fault | None = None) -> bool:
        with tempfile.TemporaryDirectory(prefix="bittrue-prove-") as name:
            folder = Path(name)
            hdl = Path(shutil.copytree(hdl, folder / "hdl"))
            if fault is not None:
                path = unit_file(fault.unit, fault.language, hdl)
                text = path.read_text(encoding="utf-8")
                if text.count(fault.old) != 1:
                    raise InputError(f"{path.name}: a seeded fault needs `{fault.old}` there once")
                path.write_text(text.replace(fault.old, fault.new), encoding="utf-8")
            return self.method(self.load(hdl, folder), folder)


def _files(unit: str, language: Language, hdl: Path) -> list[Path]:
    return with_dependencies([unit_file(unit, language, hdl)], language, [hdl / language])


def _read(name: str, text: str, folder: Path) -> str:
    (folder / name).write_text(text, encoding="utf-8")
    return f"read_verilog {name}"


def _read_verilog(unit: str, hdl: Path, folder: Path) -> str:
    texts = (path.read_text(encoding="utf-8") for path in _files(unit, "verilog", hdl))
    return _read("design.v", "".join(texts), folder)


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _read_rules(name: str, macros: Mapping[str, int | str], folder: Path) -> str:
    header = "".join(f"`define {macro} {value}\n" for macro, value in macros.items())
    return _read("rules.v", header + _source(name), folder)


def _load_resizers(parameters: Mapping[str, int], hdl: Path, folder: Path) -> list[str]:
    files = [*_files(_RESIZE, "vhdl", hdl), Path(__file__).with_name("resizers.vhd")]
    return [
        _read("resizers.v", netlist(files, "resizers", parameters, folder), folder),
        _read_verilog(_RESIZE, hdl, folder),
        _read_rules("resize_rules.v", parameters, folder),
    ]


def _described(parameters: Mapping[str, int]) -> str:
    return " ".join(f"{name}={value}" for name, value in parameters.items())


def _resize_claims(formats: Sequence[Values]) -> Iterator[Claim]:
    """The seeded faults go to the first format that both rounds and can saturate."""
    faults = [fault for fault in FAULTS if fault.unit == _RESIZE]
    first = next(
        values for values in formats if 0 < values[2] < values[0] - values[1] and values[3]
    )
    for values in formats:
        parameters = dict(zip(_PARAMETERS[_RESIZE], values, strict=True))
        yield Claim(
            f"{_RESIZE} verilog = vhdl {_described(parameters)}",
            partial(_load_resizers, parameters),
            by_induction,
            faults if values == first else (),
        )


def _load_unit(
    unit: str,
    language: Language,
    parameters: Mapping[str, int],
    rules: str,
    defines: Mapping[str, int],
    hdl: Path,
    folder: Path,
) -> list[str]:
    if language == "vhdl":
        design = netlist(_files(unit, language, hdl), unit, parameters, folder)
        commands = [_read("design.v", design, folder)]
    else:
        settings = " ".join(f"-set {name} {value}" for name, value in parameters.items())
        commands = [_read_verilog(unit, hdl, folder), f"chparam {settings} {unit}"]
    opening = [f"hierarchy -top {unit}", "proc", f"rename -top {unit}"]
    if unit == _CROSSING:
        commands += [*opening, f"expose {unit}/w:gray_head {unit}/w:gray_tail"]
    if "OPENED" in defines:
        commands += opening
        commands += [f"expose {unit}/w:head {unit}/w:tail {unit}/w:level"]
        commands += [f"expose -evert -sep __ {unit}/c:beats"]
    return [*commands, _read_rules(rules, {"UNIT": unit, **parameters, **defines}, folder)]


def _unit_claims(
    unit: str, rules: str, sizes: Sequence[Values], note: str = "", **defines: int
) -> Iterator[Claim]:
    """One for each size in each language. The first size also takes the seeded faults."""
    for language, values in itertools.product(LANGUAGES, sizes):
        parameters = dict(zip(_PARAMETERS[unit], values, strict=True))
        faults = [f for f in FAULTS if (f.unit, f.language) == (unit, language)]
        yield Claim(
            f"{unit} {language} {_described(parameters)}{note}",
            partial(_load_unit, unit, language, parameters, rules, defines),
            by_induction if "OPENED" in defines else by_reachability,
            faults if values == sizes[0] else (),
        )


def _crossing_claims() -> Iterator[Claim]:
    for language, parameters in itertools.product(LANGUAGES, _CROSSINGS):
        faults = [f for f in FAULTS if (f.unit, f.language) == (_CROSSING, language)]
        yield Claim(
            f"{_CROSSING} {language} {_described(parameters)}",
            partial(_load_unit, _CROSSING, language, parameters, "crossing_rules.v", {}),
            partial(by_reachability, free_clocks=True),
            faults if parameters == _CROSSINGS[0] else (),
        )


def claims(config: Config, hdl: Path) -> list[Claim]:
    """Every proof, at the parameters that the top has for `config`."""
    with tempfile.TemporaryDirectory(prefix="bittrue-prove-") as folder:
        used = parameters_in_use(config, _PARAMETERS, hdl, Path(folder))
    return [
        *_resize_claims(used[_RESIZE]),
        *_unit_claims("bt_skid_buffer", "buffer_rules.v", used["bt_skid_buffer"], DEPTH=1),
        *_unit_claims("bt_fifo", "buffer_rules.v", used["bt_fifo"], OPENED=1),
        *_unit_claims("bt_fifo", "buffer_rules.v", [(1, 4), (9, 2)], " with its RAM"),
        *_unit_claims("bt_fork", "fork_rules.v", used["bt_fork"]),
        *_unit_claims("bt_obp_join", "join_rules.v", used["bt_obp_join"]),
        *_crossing_claims(),
    ]
