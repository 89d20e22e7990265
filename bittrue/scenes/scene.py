"""Everything that can be chosen about a simulated capture."""

import math
from pathlib import Path
from typing import Literal

from pydantic import Field

from bittrue.fixed import portable
from bittrue.scenes.antenna import Antenna

#: The level at which a point's chirp just reaches the largest ADC code.
FULL_SCALE_DBFS = -10 * math.log10(2)
#: With the default elevation pattern, this makes the height noise of 1 km pixels resemble the
#: prediction made before launch. It is a fit.
SNR_DB = 4.2


class Scene(Antenna):
    """A surface, the platform above it and the receiver. Cross-track is positive to the right."""

    kind: Literal["flat", "waves", "point"] = Field("flat", description="The surface.")

    level_dbfs: float = Field(
        -15.0,
        ge=-150,
        le=40,
        description="RMS of I or Q, over the largest code.",
    )
    noise: bool | None = Field(None, description="Thermal noise. Default: with waves or snr_db.")
    snr_db: float | None = Field(
        None, ge=-60, le=150, description=f"Compressed, at the elevation peak. Default: {SNR_DB}."
    )
    calibration: bool = Field(True, description="Whether there are calibration pulses.")

    drop: float = Field(0.0, ge=0, le=0.9, description="The share of pulses lost at random.")
    drop_lines: str = Field("", description="Lines that are lost whole, such as 100:120,400.")
    drop_words: str = Field("", description="Blocks whose word is lost, such as 7,20:22.")

    receiver_gain_db: float = Field(0.0, ge=-6, le=6, description="Of plus_y over minus_y.")
    receiver_delay_s: float = Field(0.0, ge=-2e-9, le=2e-9, description="Of plus_y after minus_y.")
    receiver_phase_rad: float = Field(0.0, ge=-7, le=7, description="Of plus_y over minus_y.")
    receiver_drift_rad_s: float = Field(0.0, ge=-1, le=1, description="Of that, from line 0 on.")
    receiver_ripple_rad: float = Field(0.0, ge=-0.5, le=0.5, description="Of that, over the band.")
    ripple_delay_s: float = Field(
        15e-9, gt=0, le=1e-6, description="Of the reflection that makes it: one over its period."
    )

    height_m: float = Field(0.0, ge=-500, le=500, description="Above the topography or profile.")
    cross_slope: float = Field(0.0, ge=-1e-3, le=1e-3, description="Rise to the right, m/m.")
    along_slope: float = Field(0.0, ge=-1e-3, le=1e-3, description="Rise from line 0 on, m/m.")
    cross_curvature: float = Field(0.0, ge=-1e-7, le=1e-7, description="Second derivative, 1/m.")
    along_curvature: float = Field(0.0, ge=-1e-7, le=1e-7, description="Second derivative, 1/m.")

    swh_m: float = Field(2.8, ge=0, le=30, description="Significant wave height, with waves.")
    wave_length_m: float = Field(290.0, ge=10, le=2000, description="At the spectrum's peak.")
    wave_direction_deg: float = Field(80.0, ge=-360, le=360, description="Clockwise from ahead.")
    wave_spread_deg: float = Field(20.0, ge=2, le=180, description="Standard deviation of that.")

    slick_db: float = Field(0.0, ge=-100, le=40, description="Sigma-0 of a band across the track.")
    slick_width_m: float = Field(500.0, gt=0, description="Of that band, along the track.")
    slick_along_m: float | None = Field(None, description="Its middle. Default: mid-capture.")

    target_db: float | None = Field(
        None, ge=-60, le=120, description="Adds a target to a sea: compressed peak over the sea."
    )
    target_cross_m: float | None = Field(
        None, ge=0, le=2e5, description="From nadir, in both swaths. Default: the middle pixel."
    )
    target_along_m: float | None = Field(
        None, ge=-1e7, le=1e7, description="From line 0. Default: mid-capture."
    )

    altitude_m: float | None = Field(
        None, ge=1e5, le=1e6, description="Without an orbit. Default: orbit.altitude_m."
    )
    topography_m: float = Field(0.0, ge=-1e4, le=1e4, description="Without a surface profile.")
    altitude_error_m: float = Field(
        0.0, ge=-500, le=500, description="Added to the altitude that the OBP is given."
    )
    orbit: Path | None = Field(
        None, description="Rows of seconds, [longitude, latitude,] altitude in m."
    )
    surface: Path | None = Field(
        None, description="Rows of seconds, height in m[, 1 over land]; or a GTX or netCDF grid."
    )
    surface_variable: str | None = Field(None, description="The height, in a netCDF of several.")
    start_s: float | None = Field(
        None, description="Time of line 0 in those files. Default: the first that both cover."
    )

    @property
    def lossy(self) -> bool:
        """Whether pulses or words are dropped."""
        return bool(self.drop or self.drop_lines or self.drop_words)

    @property
    def noisy(self) -> bool:
        """Whether thermal noise is added."""
        if self.noise is not None:
            return self.noise
        return self.kind == "waves" or self.snr_db is not None

    @property
    def snr(self) -> float:
        """The SNR as a ratio; infinite without thermal noise."""
        decibels = SNR_DB if self.snr_db is None else self.snr_db
        return float(portable.from_decibels(decibels)) if self.noisy else math.inf
