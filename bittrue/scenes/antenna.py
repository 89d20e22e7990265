"""Antenna patterns and attitude: what the simulator applies and the ground has to know.

Vectors are (right, forward, down) from the middle of the baseline, level with the horizon.
"""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from bittrue.errors import InputError
from bittrue.fixed import portable

Floats = NDArray[np.float64]

#: A pattern is taken as zero beyond the last angle at which its one-way gain reaches this.
_FLOOR_DB = -20.0
#: The simulator's cost grows with the width of the azimuth pattern.
_WIDEST_AZIMUTH_DEG = 1.5
#: A narrower one would fall between its Doppler cells.
_NARROWEST_AZIMUTH_DEG = 0.02


class Antenna(BaseModel):
    """The two antennas, which are alike. Bad keys and values raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    pitch_deg: float = Field(0.0, ge=-1, le=1, description="Nose up, which squints forward.")
    yaw_deg: float = Field(0.0, ge=-1, le=1, description="Nose right; it turns the baseline too.")
    azimuth_beamwidth_deg: float = Field(0.1, ge=0.02, le=1, description="One-way, at -3 dB.")
    elevation_beamwidth_deg: float = Field(2.7, ge=1, le=360, description="One-way, at -3 dB.")
    boresight_deg: float = Field(2.65, ge=0.1, le=6, description="Look angle of each swath's beam.")
    azimuth_pattern: Path | None = Field(
        None, description="Replaces the Gaussian: rows of degrees forward, one-way gain in dB."
    )
    elevation_pattern: Path | None = Field(
        None, description="Replaces the Gaussian: rows of look angle in degrees, one-way dB."
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            if first["type"] != "extra_forbidden":
                cause = f"{first['msg'].removeprefix('Input ')}, not {first['input']!r:.60}"
            elif close := difflib.get_close_matches(key, type(self).model_fields, n=1):
                cause = f"unknown key; did you mean {close[0]}?"
            else:
                cause = f"unknown key; known keys: {', '.join(type(self).model_fields)}"
            raise InputError(f"{key}: {cause}") from None

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with `changes`. Values may be given as text."""
        return type(self)(**(self.model_dump() | dict(changes)))

    @property
    def files(self) -> list[Path]:
        """Every file that is named."""
        return [value for _, value in self if isinstance(value, Path)]


@dataclass(frozen=True)
class Pattern:
    """One cut. Its one-way power gain is also the two-way amplitude gain."""

    centre: float  #: rad
    width: float  #: rad, of the Gaussian
    table: tuple[Floats, Floats] | None = None  #: rad, and dB below the peak

    def gain(self, angle: NDArray[Any]) -> NDArray[Any]:
        """One-way power gain, 1 at the peak. A table is zero outside its angles."""
        if self.table is None:
            return portable.exp(np.square((angle - self.centre) / self.width) * (-4 * portable.LN2))
        decibels = np.interp(angle, *self.table, left=-np.inf, right=-np.inf)
        return portable.from_decibels(decibels)

    @property
    def extent(self) -> tuple[float, float]:
        """The angles between which the gain matters."""
        if self.table is None:
            half = self.width * np.sqrt(-_FLOOR_DB / (40 * portable.LN2 / portable.LN10))
            return self.centre - half, self.centre + half
        angles, decibels = self.table
        strong = np.flatnonzero(decibels >= _FLOOR_DB)
        return angles[max(strong[0] - 1, 0)], angles[min(strong[-1] + 1, len(angles) - 1)]


def read_pattern(path: Path) -> Pattern:
    """Rows of an angle in degrees and a one-way gain in dB, of any peak value."""
    from bittrue.scenes.series import read_series

    degrees, decibels = read_series(path, "angle", {2: "angle in degrees, gain in dB"}).T
    if np.abs(degrees).max() > 180 or np.abs(decibels).max() > 1000:
        raise InputError(f"{path}: angles must be within ±180 degrees, and gains within ±1000 dB")
    angles = np.radians(degrees)
    return Pattern(float(angles[decibels.argmax()]), 0.0, (angles, decibels - decibels.max()))


class Beam:
    """An `Antenna` with its tables read and its axes worked out."""

    def __init__(self, antenna: Antenna) -> None:
        self.azimuth = Pattern(0.0, float(np.radians(antenna.azimuth_beamwidth_deg)))
        self.elevation = Pattern(
            *np.radians([antenna.boresight_deg, antenna.elevation_beamwidth_deg]).tolist()
        )
        if antenna.azimuth_pattern is not None:
            self.azimuth = read_pattern(antenna.azimuth_pattern)
            if np.degrees(np.abs(self.azimuth.extent).max()) > _WIDEST_AZIMUTH_DEG:
                raise InputError(
                    f"{antenna.azimuth_pattern}: must fall {-_FLOOR_DB:g} dB below its peak, or "
                    f"end, within ±{_WIDEST_AZIMUTH_DEG} degrees"
                )
            if np.degrees(np.ptp(self.azimuth.extent)) < _NARROWEST_AZIMUTH_DEG:
                raise InputError(
                    f"{antenna.azimuth_pattern}: is narrower than {_NARROWEST_AZIMUTH_DEG} "
                    "degrees; are its angles in radians?"
                )
        if antenna.elevation_pattern is not None:
            self.elevation = read_pattern(antenna.elevation_pattern)
        pitch, yaw = np.radians([antenna.pitch_deg, antenna.yaw_deg])
        heading, down = np.array([portable.sin(yaw), portable.cos(yaw), 0]), np.array([0, 0, 1])
        #: Unit vector from the minus_y antenna to the plus_y antenna.
        self.baseline: Floats = np.array([portable.cos(yaw), -portable.sin(yaw), 0])
        #: Unit normal of the plane in which the azimuth angle is zero.
        self.forward: Floats = portable.cos(pitch) * heading - portable.sin(pitch) * down

    def squint(self, side: Any, look: Any, azimuth: Any = 0.0) -> Floats:
        """The forward part of the unit vector at antenna angles `look` and `azimuth`, in rad."""
        down = np.cross(self.baseline, self.forward)
        in_plane = side * portable.sin(look) * self.baseline[1] + portable.cos(look) * down[1]
        turned = portable.sin(azimuth) * self.forward[1]
        return np.asarray(turned + portable.cos(azimuth) * in_plane)
