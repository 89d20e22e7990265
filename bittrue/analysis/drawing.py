"""What every figure shares. Nothing here needs a display, or touches pyplot's global state."""

import io
import os
from typing import Any

from matplotlib.figure import Figure

from bittrue.system.atomic import atomic_file

#: Colours that stay apart with every kind of colour blindness (Okabe and Ito).
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#666666"
_WIDTH_INCHES, _DPI = 9.5, 130


def figure(height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure `height` inches tall, and its axes as a flat array."""
    drawing = Figure((_WIDTH_INCHES, height), layout="constrained")
    axes = drawing.subplots(rows, columns, squeeze=False, **options).ravel()
    for each in axes:
        each.grid(alpha=0.25)
        each.set_axisbelow(True)
        each.spines[["top", "right"]].set_visible(False)
    return drawing, axes


def png(drawing: Figure) -> bytes:
    buffer = io.BytesIO()
    drawing.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
    return buffer.getvalue()


def write_png(drawing: Figure, path: str | os.PathLike[str]) -> None:
    with atomic_file(path) as partial:
        partial.write_bytes(png(drawing))
