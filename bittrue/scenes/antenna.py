"""The antennas' attitude and patterns, as a user states them to the simulator or the ground.

Each of those works out its own axes and gains from these, so that a mistake in one shows.
"""

import difflib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from bittrue.errors import InputError
from bittrue.scenes.series import read_series
from bittrue.text.table import Quantity

Floats = NDArray[np.float64]

#: A pattern is taken as zero beyond the last angle at which its one-way gain reaches this.
_FLOOR_DB = -20.0
#: A Gaussian's gain at half its width from the peak.
_HALF_POWER_DB = -3.010299956639812
#: The simulator's cost grows with the width of the azimuth pattern.
_WIDEST_AZIMUTH_DEG = 1.5
#: A narrower one would fall between its Doppler cells.
_NARROWEST_AZIMUTH_DEG = 0.02
_ANGLES = "pitch", "yaw", "roll"


class Pattern(NamedTuple):
    """One cut of the one-way power gain, which is also the two-way amplitude gain."""

    centre: float  #: rad
    width: float  #: rad at −3 dB, of the Gaussian
    table: tuple[Floats, Floats] | None = None  #: rad, and dB below the peak; zero gain outside

    @property
    def extent(self) -> tuple[float, float]:
        """The angles between which the gain matters."""
        if self.table is None:
            half = self.width / 2 * math.sqrt(_FLOOR_DB / _HALF_POWER_DB)
            return self.centre - half, self.centre + half
        angles, decibels = self.table
        strong = np.flatnonzero(decibels >= _FLOOR_DB)
        return angles[max(strong[0] - 1, 0)], angles[min(strong[-1] + 1, len(angles) - 1)]


class Patterns(NamedTuple):
    azimuth: Pattern
    elevation: Pattern


def _read_pattern(path: Path) -> Pattern:
    """Rows of an angle in degrees and a one-way gain in dB, of any peak value."""
    angle = Quantity("angle", "degrees", "deg degrees theta azimuth az elevation el look")
    degrees, decibels = read_series(path, (angle, Quantity("gain", "dB", "db dbi pattern g"))).T
    if np.abs(degrees).max() > 180 or np.abs(decibels).max() > 1000:
        raise InputError(f"{path}: angles must be within ±180 degrees, and gains within ±1000 dB")
    angles = np.radians(degrees)
    return Pattern(float(angles[decibels.argmax()]), 0.0, (angles, decibels - decibels.max()))


class Antenna(BaseModel):
    """The two antennas, which are alike. Bad keys and values raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    pitch_deg: float = Field(0.0, ge=-1, le=1, description="Nose up, which squints forward.")
    yaw_deg: float = Field(0.0, ge=-1, le=1, description="Nose right; it turns the baseline too.")
    roll_deg: float = Field(0.0, ge=-1, le=1, description="Right antenna down.")
    pitch_rate_deg_s: float = Field(0.0, ge=-0.2, le=0.2, description="Drift from line 0 on.")
    yaw_rate_deg_s: float = Field(0.0, ge=-0.2, le=0.2, description="Drift from line 0 on.")
    roll_rate_deg_s: float = Field(0.0, ge=-0.01, le=0.01, description="Drift from line 0 on.")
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


def attitude(antenna: Antenna, time: Any) -> Floats:
    """[..., (pitch, yaw, roll)] in rad, at seconds from line 0."""
    start = [getattr(antenna, f"{name}_deg") for name in _ANGLES]
    rates = [getattr(antenna, f"{name}_rate_deg_s") for name in _ANGLES]
    degrees = start + np.multiply.outer(time, rates)
    for name, values in zip(_ANGLES, degrees.T, strict=True):
        if np.abs(values).max() > 1.05:
            raise InputError(f"{name}_rate_deg_s: takes the {name} beyond ±1 degree")
    return np.asarray(np.radians(degrees))


def read_patterns(antenna: Antenna) -> Patterns:
    """The Gaussians, or the tables that replace them."""
    azimuth = Pattern(0.0, math.radians(antenna.azimuth_beamwidth_deg))
    elevation = Pattern(*np.radians([antenna.boresight_deg, antenna.elevation_beamwidth_deg]))
    if antenna.azimuth_pattern is not None:
        azimuth = _read_pattern(antenna.azimuth_pattern)
        if np.degrees(np.abs(azimuth.extent).max()) > _WIDEST_AZIMUTH_DEG:
            raise InputError(
                f"{antenna.azimuth_pattern}: must fall {-_FLOOR_DB:g} dB below its peak, or "
                f"end, within ±{_WIDEST_AZIMUTH_DEG} degrees"
            )
        if np.degrees(np.ptp(azimuth.extent)) < _NARROWEST_AZIMUTH_DEG:
            raise InputError(
                f"{antenna.azimuth_pattern}: is narrower than {_NARROWEST_AZIMUTH_DEG} "
                "degrees; are its angles in radians?"
            )
    if antenna.elevation_pattern is not None:
        elevation = _read_pattern(antenna.elevation_pattern)
    return Patterns(azimuth, elevation)
