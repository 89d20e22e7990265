"""`bittrue import`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from bittrue.cli._shared import FILE, config_option, json_option, write_json
from bittrue.errors import InputError
from bittrue.system.atomic import refuse_overwriting

_SAMPLE_TYPES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64")
_RADAR_KEYS = (
    *("sampling_hz", "bandwidth_hz", "pulse_s", "chirp_centre_hz", "chirp_direction"),
    *("prf_hz", "carrier_hz"),
)
_BYTES = click.IntRange(0, 1 << 62)
_METRES = "M|FILE"


def _number_or(text: str, other: Any) -> Any:
    try:
        return float(text)
    except ValueError:
        return other


def _number_or_word(name: str, given: dict[str, Any], word: str) -> Any:
    if (text := given[name]) in (None, word):
        return text
    if (number := _number_or(text, None)) is None:
        raise InputError(f"--{name}: should be a number or {word}, not {text!r}")
    return number


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The capture to write.")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["sigmf", "hdf5", "npy", "npz", "mat", "csv", "raw"]),
    help="Default: from the file's name.",
)
@click.option(
    "--variable",
    "variables",
    multiple=True,
    metavar="PATH",
    help="An array, a struct's field or an archive's recording. Repeat it for more channels.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="ROLE=NAME",
    help="The column or field for i, q, plus_y_i..., tvalid or tready.",
)
@click.option(
    "--radix", type=click.Choice(["hex", "decimal", "binary"]), help="Of buses in a text file."
)
@click.option(
    "--split-iq/--no-split-iq", default=None, help="I and Q are separate files or variables."
)
@click.option(
    "--transpose", is_flag=True, help="The array's first axis is samples, its last lines."
)
@click.option("--sample-type", type=click.Choice(_SAMPLE_TYPES), help="Of raw I and Q.")
@click.option("--byte-order", type=click.Choice(["little", "big"]), default="little")
@click.option("--header-bytes", type=_BYTES, default=0, help="Skipped in raw files.")
@click.option("--line-prefix-bytes", type=_BYTES, default=0, help="Skipped before each raw line.")
@click.option("--line-suffix-bytes", type=_BYTES, default=0, help="Skipped after each raw line.")
@click.option("--gaps", type=click.Choice(["zeros", "join"]), help="For samples that SigMF lost.")
@click.option("--channels", type=click.IntRange(1, 4), default=1, help="Interleaved in one file.")
@click.option("--offset-binary", is_flag=True, help="Mid-scale stands for zero.")
@click.option("--bits", type=click.IntRange(2, 32), help="In use in each stored integer.")
@click.option(
    "--bias", metavar="VALUE|mean", help="What stands for zero; taken off before --scale."
)
@click.option("--missing", type=float, metavar="VALUE", help="Marks a sample that becomes zero.")
@click.option("--scale", metavar="FACTOR|auto", help="Multiply, round and clip to the ADC.")
@click.option("--samples", type=click.IntRange(min=2), help="In a line. Default: radar.samples.")
@click.option("--alternate-swaths", is_flag=True, help="Lines are left, right, left...")
@click.option("--segment", is_flag=True, help="Cut lines into overlap-save pieces of one FFT.")
@click.option("--altitude", metavar=_METRES, help="Default: orbit.altitude_m.")
@click.option("--topography", metavar=_METRES, help="Default: 0.")
@click.option("--window-start", metavar=_METRES, help="Range of sample 0. Default: nadir.")
@click.option("--write-config", type=FILE, help="Write a configuration that fits the recording.")
@click.option("--sampling-hz", type=float, help="For --write-config. Default: SigMF's own.")
@click.option("--bandwidth-hz", type=float, help="For --write-config: of the chirp.")
@click.option("--pulse-s", type=float, help="For --write-config.")
@click.option("--chirp-centre-hz", type=float, help="For --write-config.")
@click.option("--chirp-direction", type=click.Choice(["up", "down"]), help="For --write-config.")
@click.option("--prf-hz", type=float, help="For --write-config: lines a second in one swath.")
@click.option("--carrier-hz", type=float, help="For --write-config.")
@config_option
@json_option
def command(
    files: tuple[Path, ...], output: Path, config_source: str, json_path: Path | None, **given: Any
) -> None:
    """Turn I/Q recordings into a capture.

    Reads SigMF, HDF5, netCDF, .npy, .npz, .mat, text and raw binary. Together the files hold one
    channel, two (plus_y, minus_y) or four (the left swath's two, then the right's).
    """
    from bittrue.config import load_config
    from bittrue.importing.codes import Coding
    from bittrue.importing.convert import Request, import_capture
    from bittrue.importing.recording import GEOMETRY, Layout

    config_output = given["write_config"]
    scale, bias = _number_or_word("scale", given, "auto"), _number_or_word("bias", given, "mean")
    outputs = [path for path in (output, config_output, json_path) if path is not None]
    for index, path in enumerate(outputs):
        refuse_overwriting(path, *files, *outputs[:index], config_source)
    config = load_config(config_source)
    request = Request(
        files,
        output,
        config,
        Layout(**{name: given[name] for name in Layout.__dataclass_fields__}),
        Coding(given["offset_binary"], given["bits"], scale, bias, given["missing"]),
        alternate_swaths=given["alternate_swaths"],
        segment=given["segment"],
        geometry={n: _number_or(given[n], Path(given[n])) for n in GEOMETRY if given[n]},
        radar={key: given[key] for key in _RADAR_KEYS if given[key] is not None},
        config_output=config_output,
        other_outputs=outputs,
    )
    summary = import_capture(request)
    click.echo(f"{output}: {summary.lines} lines of {summary.samples} samples")
    if summary.channels < 4:
        repeated = "one channel fills all four" if summary.channels == 1 else "swaths are the same"
        click.echo(f"the {repeated}")
    elif len(summary.recorded_channels) < 2:
        click.echo("one channel fills both antennas of each swath")
    if len(set(summary.sources.values())) > 1:
        click.echo("\n".join(f"{slot}: {name}" for slot, name in summary.sources.items()))
    if summary.segments_per_line > 1:
        click.echo(f"each recorded line is {summary.segments_per_line} overlapping segments")
    scaled = "not scaled" if summary.scale is None else f"scaled by {summary.scale:.9g}"
    click.echo(f"{scaled}; peak code {summary.peak_code}; {summary.clipped} values clipped")
    if summary.assumed:
        click.echo("assumed " + ", ".join(f"{n} {v:.9g} m" for n, v in summary.assumed.items()))
    if summary.clipped:
        share = summary.clipped / summary.values
        click.echo(f"warning: {summary.clipped} values ({share:.3%}) were clipped", err=True)
    for warning in summary.warnings:
        click.echo(f"warning: {warning}", err=True)
    if config_output is not None:
        click.echo(f"{config_output}: give this as --config")
    elif summary.samples != config.radar.samples:
        click.echo(
            f"warning: radar.samples is {config.radar.samples}, not {summary.samples}; "
            "--write-config FILE writes a configuration that fits",
            err=True,
        )
    write_json(json_path, asdict(summary))
