"""What the electronics do to the two channels, from the calibration averages (§5, §6.1)."""

import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config, tables
from bittrue.config.calibration import HYPERBOX, LONGEST_DELAY, ideal_pulses
from bittrue.fixed.portable import settled
from bittrue.ground.smoothing import local_line
from bittrue.ground.view import Floats
from bittrue.io.product import Product

Complexes = NDArray[np.complex128]

_PATHS = "cal_tx_loopback", "cal_rx", "cal_hyperbox"
#: The phase between the channels is followed over this time, s, and the rest of the response over
#: ten times as long.
_SMOOTHING = 0.5
#: A path whose pulse matches the expected one less than this is not the path that we model. One
#: that is a sample later than the others matches by 0.4.
_LEAST_MATCH = 0.7
#: Of the pulse's mean power in the band. Where it has less, the response is taken as flat.
_FLOOR = 1e-3
_INTERVALS_AT_ONCE = 32


class Measurement(NamedTuple):
    """Each [interval, swath, channel, ...]."""

    shape: Complexes  #: [..., FFT bin], without the phase
    phase: Floats  #: rad, in the middle of the band
    usable: NDArray[np.bool_]  #: [interval]


def designed_references(config: Config) -> Complexes:
    """[swath, channel, FFT bin] the reference functions for ideal electronics."""
    return tables.reference_functions(config.replace({"range_compression.reference": None}))


def _average(product: Product, name: str, intervals: slice) -> Complexes:
    """Over the pulses that came. It is zero, and so of no use, if less than half of them did."""
    pulses = product.config.calibration.averaged_lines // (2 if name == "cal_rx" else 1)
    came = 1 - product.marks(name, intervals)[1][..., None, None] / pulses
    mean = product.values(name, intervals).view(np.complex128)[..., 0]
    return np.asarray(np.divide(mean, came, np.zeros_like(mean), where=came >= 0.5))


def _measure(product: Product, intervals: slice) -> Measurement:
    """The signal's path is the loopback's and calRx's, less the hyperbox that both go through."""
    config, size = product.config, product.config.range_compression.fft_size
    paths = [_average(product, name, intervals) for name in _PATHS]
    paths[HYPERBOX] = np.repeat(paths[HYPERBOX][:, None], 2, axis=1)
    ideal = np.fft.fft(ideal_pulses(config), size)[:, None]
    matched, power = np.fft.fft(paths, size) * ideal.conj(), np.abs(ideal) ** 2
    # A delay that all paths share belongs to the electronics. Its nearest quarter sample will do.
    turn = np.sum(matched[HYPERBOX, ..., 1:] * matched[HYPERBOX, ..., :-1].conj(), (1, 2, 3))
    delay = np.rint(settled(4 * np.angle(turn) * size / (2 * np.pi))) / 4
    ramp = np.exp(2j * np.pi * np.multiply.outer(delay, np.fft.fftfreq(size)))[:, None, None]
    matched *= ramp.conj()
    total = matched.sum(axis=-1, keepdims=True)
    usable = np.abs(total) > _LEAST_MATCH * np.abs(matched).sum(axis=-1, keepdims=True)
    gain = np.where(usable, total / power.sum(axis=-1, keepdims=True), 1)
    floor = _FLOOR * np.sum(power**2, axis=-1, keepdims=True) / power.sum(axis=-1, keepdims=True)
    loopback, receiver, hyperbox = gain + usable * (matched - gain * power) / (power + floor)
    phase = np.angle(gain[0] * gain[1] / gain[HYPERBOX])
    shape = loopback * receiver / hyperbox * ramp * np.exp(-1j * phase)
    return Measurement(shape, phase[..., 0], usable.all(axis=(0, 2, 3, 4)))


class Receivers:
    """Ideal ones, unless `measure` finds better."""

    def __init__(self, product: Product) -> None:
        self._product, config = product, product.config
        self._seconds = config.calibration.interval_lines / config.radar.prf_hz
        self._assumed = np.ones((2, 2, config.range_compression.fft_size), np.complex128)
        #: The intervals whose averages can be used.
        self.intervals = np.zeros(0, np.int64)
        #: Whether they were only inferred from an uploaded reference function.
        self.inferred = False
        self._shape_of = lru_cache(maxsize=2)(self._mean_shape)

    def measure(self) -> str | None:
        """Take them from the calibration averages. If there are none to use, this says why."""
        config, count = self._product.config, self._product.count(_PATHS[0])
        if count == 0:
            return (
                "has no calibration averages: they need a capture with calibration pulses and "
                f"{config.calibration.averaged_lines} lines or more"
            )
        length = min(config.calibration.samples, config.range_compression.fft_size)
        if length < config.radar.pulse_samples + LONGEST_DELAY:
            return f"has calibration averages of {length} samples, which cut the pulse short"
        starts = range(0, count, _INTERVALS_AT_ONCE)
        found = [_measure(self._product, slice(n, n + _INTERVALS_AT_ONCE))[1:] for n in starts]
        phase, usable = map(np.concatenate, zip(*found, strict=True))
        self.intervals = np.flatnonzero(usable)
        if not usable.any():
            return "has calibration averages that are not the chirp through the modelled paths"
        between = phase[..., 0] - phase[..., 1]
        between[usable] = np.unwrap(between[usable], axis=0)
        weight = np.where(usable, 1e12, 1e-6)[:, None]
        self._phase, self._drift = local_line(
            weight[..., None] * np.eye(2), weight * between, _SMOOTHING / self._seconds, 1.0
        )
        return None

    def measure_or_infer(self) -> None:
        """Without averages, an uploaded reference is taken to undo their phase (§6.3)."""
        product, cause = self._product, self.measure()
        if cause is None:
            return
        overlap = designed_references(product.config)
        overlap *= tables.reference_functions(product.config).conj()
        self._assumed = np.exp(1j * np.angle(np.where(overlap == 0, 1, overlap)))
        self.inferred = bool(np.abs(overlap.imag).sum() > 1e-4 * overlap.real.sum())
        if self.inferred:
            cause += "; the uploaded reference is taken to remove the electronics' phase exactly"
        elif product.count(_PATHS[0]):
            cause += "; the electronics are taken as ideal"
        else:
            return
        warnings.warn(f"{product.path}: {cause}", stacklevel=4)

    def _interval(self, line: Floats) -> Floats:
        section = self._product.config.calibration
        return (line - (section.averaged_lines - 1) / 2) / section.interval_lines

    def phase(self, lines: Floats) -> Floats:
        """[line, swath] of plus_y over minus_y, which `shape` leaves out."""
        if not len(self.intervals):
            return np.zeros((len(lines), 2))
        at, known = self._interval(lines), self.intervals
        inside = np.clip(at, known[0], known[-1])
        drift = self._drift[np.where(at < inside, known[0], known[-1])]
        phase = np.stack([np.interp(at, known, swath) for swath in self._phase[known].T], axis=-1)
        return np.asarray(phase + drift * (at - inside)[:, None])

    def stretch(self, line: float) -> int:
        """The number of the stretch of the product that `line` is in, for `shape`."""
        index = np.searchsorted(self.intervals, self._interval(np.asarray(line)))
        return max(int(index) - 1, 0) // self._stretch_intervals

    @property
    def _stretch_intervals(self) -> int:
        return int(10 * _SMOOTHING / self._seconds) + 1

    def shape(self, stretch: int) -> Complexes:
        """[swath, channel, FFT bin] the response, but for its `phase`."""
        return self._shape_of(stretch) if len(self.intervals) else self._assumed

    def _mean_shape(self, stretch: int) -> Complexes:
        end = (stretch + 1) * self._stretch_intervals
        chosen = self.intervals[:end][-self._stretch_intervals :]
        shapes = (_measure(self._product, slice(n, n + 1)).shape[0] for n in chosen)
        return np.asarray(sum(shapes) / len(chosen))
