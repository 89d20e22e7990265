"""The dynamic algorithm of flight software (§7, Appendix C), and the files that drive it."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import (
    BSpline,
    CubicSpline,
    PchipInterpolator,
    make_interp_spline,
    make_lsq_spline,
)

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.fixed import portable
from bittrue.scenes.series import read_series
from bittrue.text.table import Quantity

Floats = NDArray[np.float64]

#: Between predictions of the altitude, s (§7).
PREDICTION_STEP = 10.0
#: Table 7: the shortest polynomial, s, and the largest errors, m.
KNOT_STEP = 1.0
OCEAN_ERROR, LAND_ERROR = 0.2, 1.0
#: Between entries of the Doppler table, s.
DOPPLER_STEP = 1.0

#: The fit is judged at the profile's own samples and at this many more between possible knots.
_CHECKS_PER_KNOT = 16
#: The part of the error limit that it aims for, which leaves room between those checks.
_AIM = 0.97
_REWEIGHTINGS = 60
#: Splines are fitted this far beyond each end of a capture, s.
SURROUNDINGS = 60.0
_FASTEST_CLIMB = 200.0  # m/s
_TIME = Quantity("time", "s", "s elapsed tai")


class Orbit(NamedTuple):
    time: Floats  #: s
    altitude: Floats  #: m
    place: tuple[Floats, Floats] | None = None  #: latitude and longitude, degrees


class Profile:
    """The surface below the platform. Beyond its ends it stays level."""

    def __init__(self, time: Floats, height: Floats, land: NDArray[np.bool_]) -> None:
        self.time, self._land = time, land
        # A spline through a cliff would ring; this curve stays between neighbouring samples.
        self._curve = PchipInterpolator(time, height)

    def height(self, time: Any) -> Floats:
        """Above the reference sphere, m."""
        return np.asarray(self._curve(np.clip(time, self.time[0], self.time[-1])))

    def land(self, time: Any) -> NDArray[np.bool_]:
        """Whether the nearest sample is over land."""
        return np.asarray(np.interp(time, self.time, self._land) > 0.5)


def _check_range(path: Path, name: str, values: Floats, low: float, high: float, unit: str) -> None:
    if len(bad := np.flatnonzero((values < low) | (values > high))):
        raise InputError(
            f"{path}: the {name} in row {bad[0] + 1} is {values[bad[0]]:g}, "
            f"outside {low:.7g} to {high:.7g} {unit}"
        )


def read_orbit(path: Path) -> Orbit:
    """Rows of seconds and altitude. Longitude and latitude may stand between them."""
    height = Quantity("altitude", "m", "height h")
    place = Quantity("longitude", also="lon"), Quantity("latitude", also="lat")
    rows = read_series(path, (_TIME, height), (_TIME, *place, height))
    time, altitude = rows[:, 0], rows[:, -1]
    _check_range(path, "altitude", altitude, 1e5, 1e6, "m")
    climb = np.diff(altitude) / np.diff(time)
    _check_range(path, "rate of climb", climb, -_FASTEST_CLIMB, _FASTEST_CLIMB, "m/s")
    return Orbit(time, altitude, (rows[:, 2], rows[:, 1]) if rows.shape[1] == 4 else None)


def read_profile(path: Path) -> Profile:
    """Rows of seconds, height and, if there is any land, 1 over it and 0 over the ocean."""
    height = Quantity(
        "height", "m", "h ssh mss elevation topography topo dem level surface geoid z"
    )
    rows = read_series(path, (_TIME, height), (_TIME, height, Quantity("land", also="mask flag")))
    _check_range(path, "height", rows[:, 1], -1e4, 1e4, "m")
    land = rows[:, 2] if rows.shape[1] == 3 else np.zeros(len(rows))
    if len(bad := np.flatnonzero((land != 0) & (land != 1))):
        raise InputError(f"{path}: land in row {bad[0] + 1} is {land[bad[0]]:g}, not 0 or 1")
    return Profile(rows[:, 0], rows[:, 1], land == 1)


def true_altitude(orbit: Orbit) -> CubicSpline:
    """The smooth orbit through the rows of the file."""
    return CubicSpline(orbit.time, orbit.altitude)


def predicted_altitude(true: CubicSpline, start: float, end: float) -> CubicSpline:
    """The altitude from `start` to `end`, interpolated from a prediction every 10 s."""
    first, last = true.x[[0, -1]]
    low, high = max(start - SURROUNDINGS, first), min(end + SURROUNDINGS, last)
    steps = np.arange((low - first) // PREDICTION_STEP, (high - first) // PREDICTION_STEP + 1)
    times = first + PREDICTION_STEP * steps
    if len(times) < 2 or end > times[-1]:
        times = np.append(times, last)  # the file ends before the next prediction
    return CubicSpline(times, true(times))


def doppler_table(config: Config, altitude: CubicSpline, start: float, end: float) -> BSpline:
    """The canned Doppler against time: Hz at ground range 0, and Hz/m.

    The antenna stays level, so the climb alone moves the centroid. The OBP takes the difference
    between two entries as the correction to its last estimate.
    """
    times = DOPPLER_STEP * np.arange(start // DOPPLER_STEP, end // DOPPLER_STEP + 2)
    ground = np.mean(config.doppler.windows_m, axis=1)[:, None]
    cosine = portable.cos(portable.arctan2(ground, altitude(times)))
    doppler = -2 * altitude(times, 1) * cosine / config.radar.wavelength_m
    slope = (doppler[1] - doppler[0]) / (ground[1] - ground[0])
    return make_interp_spline(times, np.stack([doppler[0] - slope * ground[0], slope], 1), k=1)


class _Fit:
    """Least-squares cubic splines of part of a profile, with knots on a lattice."""

    def __init__(self, profile: Profile, start: float, end: float) -> None:
        self.steps = max(int((end - start) / KNOT_STEP), 1)
        self._lattice = np.linspace(start, end, self.steps + 1)
        inside = profile.time[(profile.time > start) & (profile.time < end)]
        self.time = np.union1d(inside, np.linspace(start, end, self.steps * _CHECKS_PER_KNOT + 1))
        self.land, self._height = profile.land(self.time), profile.height(self.time)
        # The last check over land is held to the ocean's limit, so that the coast itself is.
        inland = np.convolve(~self.land, np.ones(3), "same") == 0
        self.limit = np.where(inland, LAND_ERROR, OCEAN_ERROR)

    def solve(self, knots: NDArray[np.int64], emphasis: Any = 1.0) -> tuple[BSpline, Floats]:
        """The spline, and its error at each check as a part of the limit."""
        padded = np.pad(self._lattice[knots], 3, mode="edge")
        spline = make_lsq_spline(self.time, self._height, padded, w=emphasis / self.limit)
        return spline, np.abs(spline(self.time) - self._height) / self.limit

    def pieces(self, knots: NDArray[np.int64], checks: NDArray[np.bool_]) -> NDArray[np.int64]:
        """The polynomials that hold the chosen checks."""
        found = np.searchsorted(self._lattice[knots[1:-1]], self.time[checks], side="right")
        return np.unique(found)


def fit_surface(profile: Profile, start: float, end: float) -> BSpline:
    """The reference surface around a span of time: a cubic spline with as few knots as halving
    finds, within 0.2 m of the ocean and 1 m of land.

    Where knots 1 s apart cannot follow the profile, the ocean comes first and there is a warning.
    """
    start, end = max(start - SURROUNDINGS, profile.time[0]), end + SURROUNDINGS
    fit = _Fit(profile, start, min(end, profile.time[-1]))
    knots = np.array([0, fit.steps])
    while True:
        spline, error = fit.solve(knots)
        bad = fit.pieces(knots, error > _AIM)
        # A polynomial that cannot be halved gains freedom from its neighbours.
        stuck = bad[np.diff(knots)[bad] == 1]
        split = np.union1d(bad, np.clip(stuck[:, None] + np.arange(-3, 4), 0, len(knots) - 2))
        finer = np.union1d(knots, (knots[split] + knots[split + 1]) // 2)
        if len(finer) == len(knots):
            break
        knots = finer
    # Leaning on the worst points moves least squares towards the least largest error.
    for counted in np.ones_like(fit.land), ~fit.land:
        emphasis = np.ones(len(fit.time))
        spline, error = fit.solve(knots)
        for _ in range(_REWEIGHTINGS):
            if not np.any(over := counted & (error > _AIM)):
                break
            emphasis[over] *= 1.2
            spline, error = fit.solve(knots, emphasis)
        if error.max() <= 1:
            return spline
    worst = error.argmax()
    warnings.warn(
        f"surface: knots {KNOT_STEP:g} s apart cannot follow the profile: the reference is "
        f"{error[worst] * fit.limit[worst]:.2f} m off at {fit.time[worst]:.1f} s, where the limit "
        f"is {fit.limit[worst]:g} m",
        stacklevel=2,
    )
    return spline
