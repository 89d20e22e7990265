"""Chooses a run of a recording, and writes its product."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bittrue.blocks.scales import scales
from bittrue.config import Config, load_config
from bittrue.config.checks import check_chain
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.hardware.system.packets import prf_millihertz
from bittrue.hardware.system.registers import tables_crc
from bittrue.hardware.top.packets import COUNTED, Kind
from bittrue.io.product import ProductWriter, at_prf, write_product
from bittrue.stream.losses import STAMPS, Mark
from bittrue.system.atomic import refuse_overwriting
from bittrue.text.files import naming
from bittrue.vectors.decoding.order import Order
from bittrue.vectors.decoding.recording import open_recording
from bittrue.vectors.decoding.rows import Rows
from bittrue.vectors.decoding.runs import Run, Survey, packets_of
from bittrue.vectors.decoding.versions import UPSETS, Packet, versions


@dataclass(frozen=True)
class Decoded:
    """What a run held."""

    packets: int
    lines: int
    rows: int
    saturation: dict[str, int]  #: real values clipped, by block; empty without an end packet
    version: int = 1  #: of the packets
    runs: int = 1  #: in the recording
    ended: bool = True  #: it has its end packet
    prf_hz: float = 0.0  #: as recorded in the product
    filled_echoes: int = 0
    marked_rows: int = 0  #: of the interferogram, in either swath
    marks: dict[str, int] = field(default_factory=dict)  #: those rows, by mark
    upsets: list[str] = field(default_factory=list)  #: "table" or "memory", in any packet
    lost_packets: int = 0  #: before the last good one
    damaged_bytes: int = 0
    damage: str | None = None  #: the first that was passed over


def _choose(runs: list[Run], number: int | None, salvage: bool) -> Run:
    held = f"holds {len(runs)} run{'s' * (len(runs) > 1)}"
    if number is None and len(runs) > 1:
        raise InputError(f"{held}; decode one run at a time, with --run 0 to {len(runs) - 1}")
    if not 0 <= (number or 0) < len(runs):
        raise InputError(f"{held}, counted from 0, so there is no run {number}")
    run = runs[number or 0]
    if run.problem and not salvage:
        raise InputError(run.problem)
    return run


def _write(
    config: Config, run: Run, packets: Iterable[tuple[Packet, int]], writer: ProductWriter
) -> tuple[dict[str, Any], set[int]]:
    """What only this pass finds, and the CRCs of the tables that were used."""
    stamped = "time" in run.first.header
    marked = stamped or run.problem is not None
    if marked:
        writer.add(STAMPS * stamped)
    order, rows = Order(config, run.firsts), Rows(config, run.firsts, marked)
    found: dict[str, Any] = {"saturation": {}}
    marks, crcs = 0, set()
    for packet, skipped in packets:
        for place, own in order.take(packet, skipped):
            if place.kind != Kind.END:
                writer.write(rows.take(place, own))
        marks |= packet.header.get("marks", 0)
        crcs |= {packet.header["tables_crc"]} if stamped else set()
    if run.ended:
        found["saturation"] = dict(
            zip(COUNTED, map(int, packet.values()["saturation"].flat), strict=True)
        )
        writer.set_saturation(found["saturation"])
    else:
        for slot in order.rest():
            writer.write(rows.take(*slot))
    return found | {
        "lines": PULSES * (place.block + (not run.ended)),
        "rows": writer.counts["interferogram"],
        "filled_echoes": packet.header.get("filled_echoes", 0),
        "marked_rows": writer.marked_rows,
        "marks": dict(writer.marks),
        "upsets": [str(mark.name).lower() for mark in Mark(marks & UPSETS)],
    }, crcs


def decode(
    recording: str | os.PathLike[str],
    product: str | os.PathLike[str],
    config: str | os.PathLike[str] | Config = "flight",
    *,
    run: int | None = None,
    salvage: bool = False,
) -> Decoded:
    """Write the products of one run of the core that was built for `config`.

    `run` picks one of several, from 0. With `salvage`, damage is passed over and marked.
    """
    config, path = load_config(config), Path(recording)
    check_chain(config)
    refuse_overwriting(product, path)
    known = versions(config)
    with open_recording(path, salvage) as file:
        with naming(path):
            runs = Survey(file, known, strict=run is None and not salvage).runs
            chosen = _choose(runs, run, salvage)
        stated = chosen.first.header.get("prf_millihertz", prf_millihertz(config))
        if stated != prf_millihertz(config):
            config = at_prf(config, stated / 1000, f"{path}: its headers")
        with write_product(product, config, scales(config).__getitem__) as writer, naming(path):
            found, crcs = _write(config, chosen, packets_of(file, known, chosen), writer)
    if crcs and crcs != {tables_crc(config)}:
        warnings.warn(
            f"{path}: the core had other tables than the configuration, which the product records "
            "and `bittrue ground` relies on",
            stacklevel=2,
        )
    return Decoded(
        packets=chosen.packets,
        version=chosen.first.version.number,
        runs=len(runs),
        ended=chosen.ended,
        prf_hz=config.radar.prf_hz,
        lost_packets=chosen.lost_packets,
        damaged_bytes=chosen.damaged_bytes,
        damage=chosen.problem,
        **found,
    )
