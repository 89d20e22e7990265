"""Lint the HDL of blocks, with warnings as errors: `python -m bittrue.hardware.lint [BLOCK...]`.

The files are those of an export. Verilog goes through Verilator's -Wall, and slang elaborates it
under a parent with a timescale. VHDL goes through GHDL's analyser, as VHDL-93 and as VHDL-2008, and
through its synthesis, which also refuses latches. Idioms that break other tools are refused too.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click

from bittrue.config import Config, load_config
from bittrue.errors import BittrueError
from bittrue.hardware.block import Block, block_names, find_block
from bittrue.hardware.export import hdl_files
from bittrue.hardware.sources import HDL
from bittrue.hardware.variants import other_words

_GHDL_WARNINGS = (
    *("library", "binding", "port", "reserved", "nested-comment", "parenthesis", "body", "specs"),
    *("universal", "port-bounds", "runtime-error", "shared", "hide", "unused", "others", "pure"),
    *("static", "useless"),
)
# Any but that GHDL passes over an attribute of a signal, which is for vendors' tools.
_SYNTHESIS_WARNING = r":warning: (?!unhandled attribute)"
_COMMENT = {".v": r"//.*|/\*(?s:.*?)\*/|`ifdef __ICARUS__(?s:.*?)`e(?:lse|ndif)", ".vhd": r"--.*"}
#: By suffix: what the tools here accept and some other tool does not, and why.
_IDIOMS = {
    ".v": {
        r"\A(?!\s*`timescale 1ns / 1ps\n)": "must begin with `timescale 1ns / 1ps",
        r"\binitial\b|\breg\b[^;()]*=[^;]*;": "Synplify may drop an initial value; use a case",
    },
    ".vhd": {
        r"(?i):\s*variable\s+is\b(?!\s*\w+\s*;)": (
            "GHDL 5's mcode back end crashes unless a variable's attribute names a constant"
        ),
    },
}
_RAM_ATTRIBUTES = "ram_style", "ramstyle", "syn_ramstyle"
_RAM_ATTRIBUTE = {".v": r"\b{}\s*=", ".vhd": r"(?i)\battribute\s+{}\s+of\b"}
# Read last, so that none of our files inherits its timescale.
_PARENT = "`timescale 1ns / 1ps\nmodule parent;\n  {} unit ();\nendmodule\n"


def _idioms(name: str, text: str) -> Iterator[str]:
    if (suffix := Path(name).suffix) not in _IDIOMS:
        return
    code = re.sub(_COMMENT[suffix], lambda comment: "\n" * comment[0].count("\n"), text)
    for pattern, reason in _IDIOMS[suffix].items():
        if found := re.search(pattern, code):
            line = code.count("\n", 0, found.start()) + 1
            yield f"{name}:{line}: {reason}\n"
    if len({len(re.findall(_RAM_ATTRIBUTE[suffix].format(a), code)) for a in _RAM_ATTRIBUTES}) > 1:
        yield f"{name}: a memory takes all or none of {', '.join(_RAM_ATTRIBUTES)}\n"


def _slang(unit: str, folder: Path, verilog: Sequence[str]) -> str:
    """Its errors. Warnings are Verilator's job."""
    from pyslang import DiagnosticEngine, SourceManager, ast, syntax

    manager, compilation = SourceManager(), ast.Compilation()
    for name in verilog:
        compilation.addSyntaxTree(syntax.SyntaxTree.fromFile(str(folder / name), manager))
    compilation.addSyntaxTree(syntax.SyntaxTree.fromText(_PARENT.format(unit), manager))
    errors = [found for found in compilation.getAllDiagnostics() if found.isError()]
    return str(DiagnosticEngine.reportAll(manager, errors))


def _commands(
    units: Mapping[str, Mapping[str, int]], verilog: Sequence[str], vhdl: Sequence[str]
) -> Iterator[list[str]]:
    verilator = ["verilator", "--lint-only", "-Wall", "--default-language", "1364-2005"]
    warnings = [f"-W{name}" for name in (*_GHDL_WARNINGS, "error")]
    yield ["ghdl", "-s", "--std=93", *vhdl]
    yield ["ghdl", "-s", "--std=08", *warnings, *vhdl]
    synthesis = ["ghdl", "--synth", "--std=08", *warnings[:-1], "--out=none"]
    for unit, parameters in units.items():
        values = [f"{name}={value}" for name, value in parameters.items()]
        yield [*verilator, "-Iverilog", *(f"-G{v}" for v in values), "--top-module", unit, *verilog]
        yield [*synthesis, *(f"-g{v}" for v in values), *vhdl, "-e", unit]


def lint(block: Block, config: Config, hdl: Path = HDL) -> str:
    """What the tools object to in the export of `block`. It is empty if the block is clean."""
    files = dict(hdl_files(config, block, hdl))
    verilog, vhdl = ([name for name in files if name.endswith(end)] for end in (".v", ".vhd"))
    complaints = ""
    with tempfile.TemporaryDirectory(prefix="bittrue-lint-") as temporary:
        folder = Path(temporary)
        for name, data in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(data)
            complaints += "".join(_idioms(name, data.decode(errors="replace")))
        complaints += _slang(block.unit, folder, verilog)
        for command in _commands(block.units(config), verilog, vhdl):
            done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
            output = (done.stdout + done.stderr).decode(errors="replace")
            if done.returncode or re.search(_SYNTHESIS_WARNING, output):
                complaints += output or f"{command[0]} exited with {done.returncode}\n"
    return complaints


@click.command(help=__doc__)
@click.argument("names", metavar="[BLOCK]...", nargs=-1)
@click.option("--config", help="One configuration. Default: flight, and the other set of words.")
def main(names: tuple[str, ...], config: str | None) -> None:
    failed = False
    try:
        configs = {"flight": load_config(), "other words": other_words()}
        for label, chosen in ({config: load_config(config)} if config else configs).items():
            for name in names or block_names():
                complaints = lint(find_block(name), chosen)
                click.echo(f"{complaints}{name} on {label}: {'FAILED' if complaints else 'clean'}")
                failed |= bool(complaints)
    except (BittrueError, OSError) as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
    sys.exit(failed)


if __name__ == "__main__":
    main()
