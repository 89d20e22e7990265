"""The ports of a user's unit. A simulator shows an inner signal just as it shows a port."""

import re
from collections.abc import Sequence
from pathlib import Path

from bittrue.errors import InputError
from bittrue.hardware.sources import contents


def verilog_ports(top: str, files: Sequence[Path], includes: Sequence[Path]) -> dict[str, str]:
    """Each port's direction: in, out or inout. Other faults are left to the simulator."""
    import pyslang

    preprocessing = pyslang.parsing.PreprocessorOptions()
    preprocessing.predefines = ["COCOTB_SIM=1"]
    preprocessing.additionalIncludePaths = list(includes)
    compiling = pyslang.ast.CompilationOptions()
    compiling.topModules = {top}
    options, manager = pyslang.Bag([preprocessing, compiling]), pyslang.SourceManager()
    tree = pyslang.syntax.SyntaxTree.fromFiles(list(map(str, files)), manager, options)
    compilation = pyslang.ast.Compilation(options)
    compilation.addSyntaxTree(tree)
    kinds = pyslang.ast.ArgumentDirection
    directions: dict[object, str] = {kinds.In: "in", kinds.Out: "out"}
    ports = {
        port.name: directions.get(getattr(port, "direction", None), "inout")
        for instance in compilation.getRoot().topInstances
        for port in instance.body.portList
    }
    if not ports and (errors := [found for found in tree.diagnostics if found.isError()]):
        report = pyslang.DiagnosticEngine.reportAll(manager, errors[:1]).partition("\n")[0]
        raise InputError(f"the ports of {top} cannot be read: {report}")
    return ports


def vhdl_ports(top: str, files: Sequence[Path]) -> dict[str, str]:
    """The same for an entity, in lower case."""
    code = "\n".join(contents(path, "vhdl").code for path in files)
    clause = re.search(rf"(?s)\bentity\s+{top}\s+is\b(?:(?!\bend\b).)*?\bport\s*\((.*)", code)
    depth, outermost = 0, []
    for piece in re.split(r"('.'|[()])", clause[1] if clause else ""):
        depth += {"(": 1, ")": -1}.get(piece, 0)
        if depth < 0:
            break
        if not depth:
            outermost.append(piece)
    ports: dict[str, str] = {}
    for declaration in "".join(outermost).split(";"):
        names, _, rest = declaration.partition(":")
        mode = next(iter(rest.split()), "")
        direction = {"out": "out", "buffer": "out", "inout": "inout"}.get(mode, "in")
        ports |= {name: direction for name in re.findall(r"\w+", names) if name != "signal"}
    return ports
