"""A run of a product's rows, beside what a uniform sea would have given there."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from bittrue.config.shapes import SIDES
from bittrue.fixed.portable import settled
from bittrue.ground.azimuth_response import AzimuthResponse, Beams, Complexes, steer
from bittrue.ground.history import History
from bittrue.ground.pointing import squint
from bittrue.ground.range_response import RangeResponse, measuring_view
from bittrue.ground.receivers import Receivers
from bittrue.ground.view import Floats, View
from bittrue.io.product import Product
from bittrue.scenes.antenna import Patterns

T = TypeVar("T")

#: A response is worked out again when the altitude or the topography has moved this far, m, or the
#: pitch, yaw or roll this far. Each keeps the heights within about 0.05 mm.
_LENGTH_STEP = 200.0
_ANGLE_STEPS = np.radians([0.004, 0.04, 0.02])


def _nearest(values: Floats, step: Floats | float, origin: Floats | float = 0.0) -> Floats:
    return np.asarray(origin + step * np.rint(settled((values - origin) / step)))


class Instrument:
    """The radar and the OBP that made a product. It keeps the responses that are in use."""

    def __init__(self, product: Product, patterns: Patterns, receivers: Receivers) -> None:
        self.product, self.patterns, self.receivers = product, patterns, receivers
        self.config, self.history = product.config, History(product)
        self.view = lru_cache(maxsize=2)(self._view)
        self.range = lru_cache(maxsize=2)(self._range)
        self.azimuth = lru_cache(maxsize=32)(self._azimuth)

    def _view(self, lengths: tuple[float, ...]) -> View:
        return measuring_view(self.config, self.patterns, *lengths)

    def _range(self, lengths: tuple[float, ...], stretch: int) -> RangeResponse:
        return RangeResponse(self.view(lengths), self.patterns, self.receivers.shape(stretch))

    def _azimuth(self, lengths: tuple[float, ...], angles: tuple[float, ...]) -> AzimuthResponse:
        return AzimuthResponse(self.view(lengths), self.patterns, np.array(angles))


class Rows:
    """Arrays are [row, swath, beam, pixel]. `angles` is the attitude in all of the product."""

    def __init__(self, instrument: Instrument, rows: slice, angles: Floats) -> None:
        history, product = instrument.history, instrument.product
        self.config, self.rows, self.angles = instrument.config, rows, angles[rows]
        self._instrument, middle = instrument, (rows.start + rows.stop) // 2
        lengths = np.array([history.altitude[middle], history.topography[middle]])
        self._lengths = tuple(_nearest(lengths, _LENGTH_STEP))
        self._anchors = _nearest(self.angles, _ANGLE_STEPS, angles[0])
        stretch = instrument.receivers.stretch(history.line[middle])
        self.range = instrument.range(self._lengths, stretch)
        #: Of the pixels where they measure, at one altitude for all rows, and at each row's own.
        self.nominal = instrument.view(self._lengths)
        self.view = history.view(rows, self.nominal.ground_range)
        self._applied = history.applied(rows, self.nominal.ground_range)
        #: [row, swath, 1, 1], as in `History`.
        self.marked, self.sound = (v[rows, :, None, None] for v in (history.marked, history.sound))
        #: The geometric mean of the two channels.
        self.power = np.sqrt(
            np.abs(product.values("power_plus_y", rows) * product.values("power_minus_y", rows))
        )

    def _each(
        self,
        method: Callable[[AzimuthResponse, Complexes, Floats, Floats], T],
        applied: Complexes,
        angles: Floats,
    ) -> list[T]:
        """For each run of rows that one response serves."""
        climb = self._instrument.history.climb[self.rows]
        changes = np.flatnonzero(np.diff(self._anchors, axis=0).any(axis=1)) + 1
        return [
            method(
                self._instrument.azimuth(self._lengths, tuple(self._anchors[run[0]])),
                applied[run],
                climb[run],
                angles[run],
            )
            for run in np.split(np.arange(len(angles)), changes)
        ]

    def beams_if(self, angles: Floats) -> Beams:
        """At a slightly different attitude."""
        parts = self._each(AzimuthResponse.beams, self._applied, angles)
        return Beams(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def beams(self) -> Beams:
        return self.beams_if(self.angles)

    def autocorrelation(self, applied: Complexes | None = None) -> Complexes:
        """[row, swath, pixel, lag] of the lines that the beams are formed from."""
        applied = self._applied if applied is None else applied
        return np.concatenate(self._each(AzimuthResponse.autocorrelation, applied, self.angles))

    @cached_property
    def boresight(self) -> Floats:
        """[row, swath, pixel] footprint of the antenna's peak, m ahead of nadir."""
        centre = self._instrument.patterns.azimuth.centre
        return squint(self.angles, self.nominal.look, centre) * self.nominal.slant

    def ahead(self) -> Floats:
        """How many rows ahead of its own row of the grid each beam looked.

        The grid follows the antenna's peak. As that drifts, its rows draw together or apart.
        """
        history = self._instrument.history
        spacing = history.spacing[self.rows, None, None]
        if len(spacing) > 1:
            spacing = np.maximum(spacing + np.gradient(self.boresight, axis=0), spacing / 4)
        ahead = (self.beams.ahead - self.boresight[:, :, None]) / spacing[:, :, None]
        # When the Doppler changes inside a row, a beam leans towards the part where it is stronger.
        late = history.applied(self.rows, self.nominal.ground_range, moment=1)
        leaning = steer(self.config, self.autocorrelation(late)).real
        return np.asarray(ahead + leaning / np.maximum(self.beams.gain, 1e-9))

    @cached_property
    def coherence(self) -> Complexes:
        """As measured, less every known phase, and turned so that a higher sea has more phase.

        It is zero where a beam has no sample.
        """
        instrument, geometric = self._instrument, self.range.coherence[:, None]
        measured = instrument.product.values("interferogram", self.rows).view(np.complex128)[..., 0]
        valid = (self.power > 0) & np.isfinite(measured + self.power)
        valid &= (self.beams.across > 0) & (geometric != 0)
        measured = np.divide(measured, self.power, np.zeros_like(measured), where=valid)
        electronics = instrument.receivers.phase(instrument.history.line[self.rows])
        known = np.angle(geometric * self.beams.coherence) + electronics[..., None, None]
        measured *= np.exp(-1j * known)
        return np.where(SIDES[:, None, None] > 0, measured, measured.conj())
