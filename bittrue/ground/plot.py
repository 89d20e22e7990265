"""A map of a heights file."""

import os
from pathlib import Path

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from bittrue.errors import InputError
from bittrue.io.heights import read_heights
from bittrue.system.atomic import atomic_file, refuse_overwriting

#: A longer file is thinned to about as many rows as the picture has.
_MOST_ROWS = 1500


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in {"png", "pdf", "svg", "jpg", "jpeg"} & set(FigureCanvasBase.filetypes):
        raise InputError(f"{path}: a picture's name must end in .png, .jpg, .pdf or .svg")
    return suffix


def _edges(centres: np.ndarray, lone_step: float) -> np.ndarray:
    step = centres[1] - centres[0] if len(centres) > 1 else lone_step
    return np.append(centres - step / 2, centres[-1] + step / 2) / 1e3


def plot_map(heights: str | os.PathLike[str], picture: str | os.PathLike[str]) -> None:
    """Draw the height and its uncertainty in both swaths. Flagged pixels are paler."""
    kind = picture_format(picture)
    refuse_overwriting(picture, heights)
    values = read_heights(heights, most_rows=_MOST_ROWS)
    along = _edges(values["along_track"].mean(axis=(1, 2)), 250.0)
    across = _edges(values["pixel"], 250.0)
    opacity = np.where(values["quality_flag"] == 0, 1.0, 0.55)
    figure = Figure(figsize=(10, 6), layout="constrained")
    panels = (
        ("height", 1, "viridis", "height (m)"),
        ("height_uncertainty", 100, "magma", "uncertainty (cm)"),
    )
    for axes, (name, scale, colours, label) in zip(
        figure.subplots(2, sharex=True), panels, strict=True
    ):
        image = scale * values[name]
        present = image[np.isfinite(image)]
        low, high = np.percentile(present, [1, 99]) if len(present) else (0, 1)
        for swath, side in enumerate((-1, 1)):
            mesh = axes.pcolormesh(
                side * across, along, np.ma.masked_invalid(image[:, swath]), cmap=colours,
                vmin=low, vmax=high, alpha=opacity[:, swath], rasterized=True,
            )  # fmt: skip
        figure.colorbar(axes.scatter([], [], c=[], cmap=colours, norm=mesh.norm), label=label)
        axes.set_ylabel("along track (km)")
    axes.set_xlabel("cross track (km); flagged pixels are paler")
    with atomic_file(picture) as partial:
        figure.savefig(partial, format=kind, dpi=130)
