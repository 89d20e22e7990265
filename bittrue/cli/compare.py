"""`bittrue compare`."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bittrue.cli._shared import FILE, json_option, print_table, write_json
from bittrue.errors import InputError
from bittrue.system.atomic import refuse_overwriting

if TYPE_CHECKING:
    from bittrue.vectors.compare import Result

_KINDS: dict[str, Any] = {"hex": "text", "csv": "text"}
_KINDS |= dict.fromkeys(("vcd", "fst", "ghw"), "waveform")


def _window(text: str | None) -> tuple[int | None, int | None]:
    if text is None:
        return None, None
    found = re.fullmatch(r"([0-9]{1,18})(?::([1-9][0-9]{0,17})?)?", text)
    if found is None:
        raise InputError(f"--window: should be FIRST or FIRST:COUNT, such as 0:1024, not {text!r}")
    return int(found[1]), int(found[2]) if found[2] else None


def _report(result: "Result") -> Iterator[str]:
    what = f"{result.block} {result.stream}"
    beats = f"{result.compared} beats"
    if result.compared + result.missing != result.set_beats:
        beats += f" (a window from beat {result.first_beat} of {result.set_beats})"
    if result.passed:
        yield f"PASS: {what}: {beats} match"
    else:
        counts = {"unknown (X or U)": result.unknown, "missing": result.missing}
        faults = [f"{n} {name}" for name, n in (counts | {"extra": result.extra}).items() if n]
        yield "; ".join([f"FAIL: {what}: {result.mismatches} mismatches in {beats}", *faults])
    yield f"read as {result.read_as}" + ("" if result.framing_checked else "; tlast not checked")
    if result.other_streams:
        yield f"not compared: {', '.join(result.other_streams)} (see --stream)"
    if first := result.first_mismatch:
        where = f"line {first.line}, sample {first.sample}, field {first.field}"
        source = f", line {first.dump_line} of the dump" if first.dump_line else ""
        source += f", at {first.dump_time}" if first.dump_time else ""
        values = "is unknown or cut short"
        if first.expected is not None and first.actual is not None:
            error = first.actual - first.expected
            values = f"expected {first.expected}, actual {first.actual}, error {error:+} LSB"
        yield f"first mismatch: {where} (beat {first.beat}{source}): {values}"
    for cause in result.causes:
        yield f"likely cause: {cause.text}"
    for cause in result.partial_causes:
        yield f"likely cause of most, but not of all: {cause.text}"


@click.command()
@click.argument("folder", metavar="DIR/BLOCK", type=click.Path(file_okay=False, path_type=Path))
@click.argument("dump", type=FILE)
@click.option("--stream", help="Which output the dump holds. Default: that of expected.hex.")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["hex", "csv", "coe", "mif", "bin", "vcd", "fst", "ghw"]),
    help="Default: from the file's name and contents.",
)
@click.option(
    "--radix",
    type=click.Choice(["hex", "signed", "unsigned", "decimal", "binary", "octal"]),
    help="Of the values, where the file leaves doubt.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="ROLE=NAME",
    help="The column or signal of tdata, a field, tvalid, tready, tlast, clock or reset. NAME may "
    "be a slice, as in bus[22:0], or ~NAME if active low. No NAME: there is none.",
)
@click.option("--scope", metavar="PATH", help="The instance in a waveform that has the stream.")
@click.option(
    "--lane-bits",
    type=click.IntRange(1, 1024),
    help="Each field is extended to whole lanes of so many bits. Default: as in the set.",
)
@click.option("--word-bytes", type=click.IntRange(1, 8192), help="Of each word in raw binary.")
@click.option("--byte-order", type=click.Choice(["little", "big"]), default="little")
@click.option("--ignore-upper-bits", is_flag=True, help="Padding may be anything.")
@click.option("--skip", type=click.IntRange(min=0), default=0, help="Drop the dump's first beats.")
@click.option(
    "--window", metavar="FIRST[:COUNT]", help="The dump holds only the set's beats from FIRST on."
)
@json_option
def command(folder: Path, dump: Path, json_path: Path | None, **given: Any) -> None:
    """Check a dump from hardware or a simulator against a vector set.

    Reads hex, raw binary, COE, MIF, VCD, FST and GHW waveforms, simulators' list files, and CSV
    such as Vivado ILA and SignalTap export.
    """
    from bittrue.text.binding import parse_choices
    from bittrue.text.values import named_radix
    from bittrue.vectors.compare import Scope, compare
    from bittrue.vectors.dump import Reading
    from bittrue.vectors.manifest import MANIFEST, read_manifest

    if json_path is not None:
        own = read_manifest(folder).files
        refuse_overwriting(json_path, dump, *(folder / name for name in (MANIFEST, *own)))
    reading = Reading(
        _KINDS.get(given["kind"], given["kind"]),
        named_radix(given["radix"] or ""),
        parse_choices(given["columns"]),
        given["word_bytes"],
        given["byte_order"],
        given["lane_bits"],
        given["scope"],
    )
    window = _window(given["window"])
    scope = Scope(given["stream"], given["skip"], *window, given["ignore_upper_bits"])
    result = compare(folder, dump, reading, scope)
    for line in _report(result):
        click.echo(line)
    if result.errors:
        print_table(
            ["field", "mismatches", "largest error (LSB)", "mean", "rms"],
            [
                (e.field, e.mismatches, e.largest, f"{e.mean:.3g}", f"{e.rms:.3g}")
                for e in result.errors
            ],
        )
    causes = {"causes": result.causes, "partial_causes": result.partial_causes}
    named = {key: [cause._asdict() for cause in found] for key, found in causes.items()}
    write_json(json_path, asdict(result) | named)
    if not result.passed:
        click.get_current_context().exit(1)
