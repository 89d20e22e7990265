"""A scene through the OBP and the ground, and the statistics that the studies and tests share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.blocks import BitTrueModel
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.ground import Flag, ground, read_heights, theory
from bittrue.ground.view import Floats, pixel_centres
from bittrue.io.heights import Heights
from bittrue.io.product import Product, write_product
from bittrue.scenes import Antenna, Scene
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import Model

INTERVAL = 3240
#: The pixels from 10 to 60 km on `flight`.
SWATH = slice(20, 220)
SIDES = np.array([-1, 1])[:, None, None]


def bands(values: NDArray[Any], pixels: int) -> NDArray[Any]:
    """Means over groups of `pixels` from 10 to 60 km, on the last axis."""
    return np.asarray(values[..., SWATH].reshape(*values.shape[:-1], -1, pixels).mean(axis=-1))


def rms(values: NDArray[Any]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def block_length(config: Config) -> float:
    """The ground that one 9-line block covers, m."""
    orbit = config.orbit
    speed = orbit.speed_m_s * orbit.radius_m / (orbit.radius_m + orbit.altitude_m)
    return PULSES * speed / config.radar.prf_hz


def whole_rows(flags: NDArray[Any]) -> NDArray[np.bool_]:
    """[row] away from the product's ends."""
    return np.asarray(~np.any(flags & (Flag.MISSING_BEAMS | Flag.PARTIAL_WINDOW), axis=(1, 2)))


def doppler_line(config: Config, scene: Scene, climb: float = 0.0) -> Floats:
    """[swath, (Hz, Hz/m)] the centroid for small angles, in closed form."""
    orbit, per_speed = config.orbit, 2 / config.radar.wavelength_m
    offset = per_speed * (orbit.speed_m_s * np.radians(scene.pitch_deg) - climb)
    slope = per_speed * orbit.speed_m_s * np.radians(scene.yaw_deg) / orbit.altitude_m
    return np.array([[offset, slope], [offset, -slope]])


def starting_at(config: Config, scene: Scene, error_hz: float = 0.0) -> Config:
    """`config` with the scene's Doppler in the first interval, but for an error."""
    offset, slope = doppler_line(config, scene).T
    initial = {"initial_hz": (offset + error_hz).tolist(), "initial_hz_per_m": slope.tolist()}
    return config.replace({"doppler": initial})


@dataclass(frozen=True)
class Run:
    """A product file, and the scene that it came from."""

    config: Config
    scene: Scene
    path: Path

    def values(self, name: str) -> Floats:
        with Product(self.path) as product:
            return product.values(name)

    @property
    def saturated(self) -> int:
        with Product(self.path) as product:
            return sum(product.saturation.values())

    @property
    def interferogram(self) -> NDArray[np.complex128]:
        """[row, swath, beam, pixel]"""
        return self.values("interferogram").view(np.complex128)[..., 0]

    @property
    def coherence(self) -> NDArray[np.complex128]:
        """[swath, beam, pixel] complex coherence over all the rows."""
        plus, minus = (self.values(f"power_{name}_y").mean(axis=0) for name in ("plus", "minus"))
        with np.errstate(invalid="ignore"):  # a pixel outside the receive window is NaN
            return np.asarray(self.interferogram.mean(axis=0) / np.sqrt(plus * minus))

    @cached_property
    def theory(self) -> theory.Prediction:
        return theory.predict(self.config, self.scene)

    def coherence_bands(self, pixels: int) -> tuple[Floats, Floats]:
        """[beam, band] measured and predicted magnitudes, over both swaths."""
        expected = self.theory.coherence
        level = self.coherence * np.exp(-1j * np.angle(expected))
        measured = np.abs(bands(level, pixels))
        return measured.mean(axis=0), bands(np.abs(expected), pixels).mean(axis=0)

    def kilometres(self, pixels: int) -> Floats:
        """The middle of each band."""
        return bands(pixel_centres(self.config), pixels) / 1e3

    def heights(
        self, average_m: float | None = None, antenna: Antenna | None = None, **options: Any
    ) -> Heights:
        """From the ground processor. By default it is told the scene's attitude and patterns."""
        path = self.path.with_suffix(".heights.nc")
        ground(self.path, path, antenna or self.scene, average_m=average_m, **options)
        return read_heights(path)

    def errors(
        self, average_m: float | None = None, heights: Heights | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Over 10 to 60 km, in the rows that have every beam: the [row, swath, pixel] height error
        and uncertainty, and the pixels' ground range. A pixel with any other flag is NaN.
        """
        heights, scene = heights or self.heights(average_m), self.scene
        x, y = heights["cross_track"], heights["along_track"]
        truth = scene.topography_m + scene.height_m + scene.cross_slope * x + scene.along_slope * y
        truth += (scene.cross_curvature * x**2 + scene.along_curvature * y**2) / 2
        error = np.where(heights["quality_flag"], np.nan, heights["height"] - truth)
        inside = (heights["pixel"] >= 10e3) & (heights["pixel"] < 60e3)
        whole = whole_rows(heights["quality_flag"][..., inside])
        error, sigma = (v[whole][..., inside] for v in (error, heights["height_uncertainty"]))
        return error, sigma, heights["pixel"][inside]


def observe(
    path: Path, config: Config, scene: Scene, chunks: Iterable[Chunk], model: Model | None = None
) -> Run:
    """Process `chunks` into a product at `path`, with the bit-true model by default."""
    model = model or BitTrueModel(config)
    with write_product(path, config, model.scale if model.name == "bittrue" else None) as writer:
        for arrays in model.run(chunks):
            writer.write(arrays)
        writer.set_saturation(model.saturation)
    return Run(config, scene, path)
