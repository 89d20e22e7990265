"""Run a capture file through either model into a product file."""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from bittrue.config import Config, load_config
from bittrue.config.load import parse_config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.io.capture import Capture
from bittrue.io.product import at_prf, write_product
from bittrue.stream.chunk import CodeError
from bittrue.stream.model import Arrays, Model
from bittrue.system.atomic import refuse_overwriting

__all__ = ["Summary", "process"]

# Few enough that the lines are still in the cache when the model takes them.
_BLOCKS_READ_AT_ONCE = 4


@dataclass(frozen=True)
class Summary:
    """What a run made."""

    lines: int
    rows: int
    #: Real values clipped, by "block.stage". The golden model has no such stages.
    saturation: dict[str, int]
    prf_hz: float = 0.0  #: as recorded in the product
    #: Pulses filled and words used again. It is empty if the capture has no numbers or masks.
    losses: dict[str, int] = field(default_factory=dict)
    skipped_lines: int = 0  #: of the capture, before the run and after it
    marked_rows: int = 0  #: of the interferogram, in either swath
    marks: dict[str, int] = field(default_factory=dict)  #: those rows, by mark


def _model(name: str, config: Config, threads: int | None) -> Model:
    if name == "bittrue":
        from bittrue.blocks import BitTrueModel

        return BitTrueModel(config, threads=threads)
    if name == "golden":
        from bittrue.golden import GoldenModel

        return GoldenModel(config, threads=threads)
    raise InputError(f"model: should be bittrue or golden, not {name!r}")


def _run(model: Model, capture: Capture) -> Iterator[Arrays]:
    try:
        yield from model.run(capture.unchecked_chunks(_BLOCKS_READ_AT_ONCE))
    except CodeError as error:
        raise InputError(f"{capture.path}: {error}") from None


def warn_of_another_radar(capture: Capture, config: Config) -> None:
    """A wrong antenna or chirp gives a product that looks right and is not."""
    recorded = capture.attributes.get("configuration")
    if not isinstance(recorded, str) or "bittrue_format" not in capture.attributes:
        return
    for key, value in parse_config(recorded, f"{capture.path}: configuration").radar:
        if value != (ours := getattr(config.radar, key)):
            warnings.warn(
                f"{capture.path}: was made with radar.{key} = {value}, not {ours}",
                stacklevel=3,
            )


def process(
    capture: str | os.PathLike[str],
    product: str | os.PathLike[str],
    config: str | os.PathLike[str] | Config = "flight",
    *,
    model: Literal["bittrue", "golden"] = "bittrue",
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Summary:
    """Write the products of `capture`. `progress` is given the lines done and their total."""
    config = load_config(config)
    refuse_overwriting(product, capture)
    with Capture(capture) as source:
        config = at_prf(config, source.prf_hz(config), f"{source.path}: its block times")
        source.check(config)
        if source.lines < config.row_lines:
            raise InputError(
                f"{source.path}: is too short: it has {source.lines} lines, "
                f"and one output row needs {config.row_lines}"
            )
        warn_of_another_radar(source, config)
        obp, track = _model(model, config, threads), source.track()
        lines = source.lines // PULSES * PULSES
        scale = obp.scale if model == "bittrue" else None
        with write_product(product, config, scale, source.channels()) as writer:
            for block, arrays in enumerate(_run(obp, source), start=1):
                writer.write(arrays)
                if progress is not None:
                    progress(block * PULSES, lines)
            writer.set_saturation(obp.saturation)
            if track is not None:
                writer.set_track(track.of_rows(config, writer.counts["interferogram"]))
        losses = source.losses, sum(source.skipped), writer.marked_rows, dict(writer.marks)
    rows = writer.counts["interferogram"]
    return Summary(lines, rows, obp.saturation, config.radar.prf_hz, *losses)
