"""Pitch and yaw from the product itself (§5.4, §6.2).

The nine beams' powers sample the Doppler spectrum, which gives the squint in every row but for a
whole number of PRFs. The beams' phases give that number: with the wrong one, each beam's bias is
wrongly removed, and the sea seems to slope by metres from the first beam to the last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from bittrue.config.shapes import SIDES
from bittrue.ground import windows
from bittrue.ground.azimuth_response import LAGS, beam_offsets, steer, turns_per_squint
from bittrue.ground.instrument import Instrument, Rows
from bittrue.ground.smoothing import local_line, pooled
from bittrue.ground.view import Floats

#: Rows on each side over which a small offset is judged.
POOLED = 8
#: Of the swath, across which yaw changes the Doppler.
_BANDS = 4
#: An offset counts only for what it has beyond so many standard deviations.
_SURE = 5.0
#: Of the PRF. Beyond this, the effect on the heights is too large to be worth working out.
_LARGE = 0.03
#: A height that the offset would move by more than this is flagged, m.
_TOLERANCE = 0.002
#: A pixel this much brighter than its neighbours holds a target, and not the sea's spectrum.
_BRIGHT = 1.5
#: The fit follows the attitude over this time, s. What the powers leave open stays within this of
#: the stated attitude, rad, and of no drift, rad/s.
_SMOOTHING, _OPEN, _OPEN_RATE = 0.5, np.radians(1), np.radians(0.1)
_ROWS_AT_ONCE = 128


class Offsets(NamedTuple):
    """[row, swath, band] how far the Doppler spectrum is from where the attitude puts it."""

    turns: Floats  #: of the PRF
    information: Floats  #: one over its variance
    lever: Floats  #: [..., (pitch, yaw)] turns per rad

    def unwrapped(self) -> "Offsets":
        """With no step of a whole turn, across a row or from one to the next."""
        mean = np.sum(self.information * np.exp(2j * np.pi * self.turns), axis=(1, 2))
        middle, seen = np.angle(mean) / (2 * np.pi), mean != 0
        middle[seen] = np.unwrap(middle[seen], period=1)
        return self._replace(turns=self.turns - np.rint(self.turns - middle[:, None, None]))

    def normal(self) -> tuple[Floats, Floats]:
        """Each row's information on pitch and yaw, and the moment of their offsets."""
        weighted = self.information[..., None] * self.lever
        return (
            np.einsum("rsbi,rsbj->rij", weighted, self.lever),
            np.einsum("rsbi,rsb->ri", weighted, self.turns),
        )


def bright(rows: Rows) -> NDArray[np.bool_]:
    """[row, swath, pixel] where some beam has far more power than in the pixels beside it."""
    usual = median_filter(rows.power, 9, mode="mirror", axes=(3,))
    scatter = 1 + _SURE / np.sqrt(rows.range.looks[:, None])
    return np.asarray(np.any((rows.power > _BRIGHT * scatter * usual) & (usual > 0), axis=2))


def offsets(rows: Rows) -> Offsets:
    """Fit each band's powers as noise plus a spectrum that may be moved."""
    config, view = rows.config, rows.nominal
    mean = rows.power.mean(axis=2)
    looks = rows.range.looks * ((mean > 0) & ~bright(rows) & rows.sound[:, :, 0])
    pixels = np.arange(mean.shape[-1])
    band = pixels * _BANDS // len(pixels) == np.arange(_BANDS)[:, None]
    count = looks @ band.T
    weights = looks[:, :, None] * band / np.maximum(count, 1e-9)[..., None]
    shares = rows.power / np.where(mean > 0, mean, 1)[:, :, None]
    power = np.where(count[..., None] > 0, weights @ shares.swapaxes(-1, -2), 1) + 1e-9
    lags, turns = weights @ rows.autocorrelation(), np.zeros(count.shape)
    for _ in range(4):
        moved = lags * np.exp(2j * np.pi * turns[..., None] * LAGS)
        gain, slope = (steer(config, moved * f).real.swapaxes(-1, -2) for f in (1, 1j * LAGS))
        terms = np.stack([np.ones_like(gain), gain, slope], axis=-1) / power[..., None]
        spread = np.linalg.inv(terms.swapaxes(-1, -2) @ terms + 1e-9 * np.eye(3))
        _, echo, aside = np.einsum("...ij,...kj->i...", spread, terms)
        # The spectrum is nearly one cosine, so this step is nearly right at any distance.
        turns += np.arctan2(aside, echo) / (2 * np.pi)
    seen = count * np.maximum(echo, 0) ** 2 > _SURE**2 * spread[..., 1, 1]
    information = seen * count * (2 * np.pi * echo) ** 2 / spread[..., 2, 2]
    look = weights @ view.look
    lever = np.stack([np.cos(look), -SIDES[:, None] * np.sin(look)], axis=-1)
    return Offsets(turns - np.rint(turns), information, turns_per_squint(config) * lever)


def contradicted(rows: Rows, weights: Floats) -> NDArray[np.bool_]:
    """[row, swath, pixel] where the powers show an attitude that would change the height.

    `weights` are those of the beams, in m of height per rad of phase.
    """
    found = offsets(rows).unwrapped()
    information, moment = found.normal()
    flagged = np.zeros(weights[:, :, 0].shape, bool)
    for reach, shared in (0, 1), (POOLED, windows.row_overlap(rows.config)):
        matrix, vector = (pooled(each, reach) / shared for each in (information, moment))
        offset = np.linalg.solve(matrix + np.eye(2) / _OPEN**2, vector[..., None])[..., 0]
        deviations = np.sqrt(np.maximum(np.sum(offset * vector, axis=-1), _SURE**2))
        offset *= 1 - _SURE / deviations[:, None]
        large = np.abs(np.einsum("rsbi,ri->rsb", found.lever, offset)).max(axis=(1, 2)) > _LARGE
        flagged |= large[:, None, None]
        offset[large] = 0
        if offset.any():
            other = rows.beams_if(rows.angles + np.pad(offset, ((0, 0), (0, 1))))
            change = np.angle(other.coherence * rows.beams.coherence.conj())
            flagged |= np.abs(np.sum(weights * change, axis=2)) > _TOLERANCE
    return flagged


def ambiguity(rows: Rows) -> tuple[Floats, Floats]:
    """[row, swath] PRFs that the Doppler has beyond the attitude's, by the slope from beam to beam;
    and the standard deviation of that. A sea that slopes by 1 m/km along the track gives 0.35.
    """
    config, view, coherence = rows.config, rows.view, rows.coherence
    pairs = coherence[:, :, 1:] * coherence[:, :, :-1].conj()
    per_prf = view.slant / turns_per_squint(config)
    apart = np.diff(rows.beams.ahead, axis=2) / per_prf
    lever = -apart * view.kappa * per_prf**2 * view.orbit / (view.down * view.sphere)
    # Where the applied Doppler is far off, some neighbours look a PRF apart, and their phase wraps.
    beside = np.abs(apart / np.diff(beam_offsets(config)).mean() - 1) < 0.7
    weights = (beside & rows.sound) * np.abs(pairs) ** 2 * rows.range.looks[:, None] * lever
    moments, sizes = (np.sum(weights * values, axis=2) for values in (np.angle(pairs), lever))
    total = np.maximum(sizes.sum(axis=-1), 1e-100)
    prfs = moments.sum(axis=-1) / total
    scatter = np.sum((moments - sizes * prfs[..., None]) ** 2, axis=-1)
    return prfs, np.sqrt(windows.pixel_overlap(config) * scatter) / total


def fit(instrument: Instrument, stated: Floats, span: slice) -> Floats:
    """`stated` [row, (pitch, yaw, roll)], with the pitch and yaw that the rows of `span` show."""
    config, angles = instrument.config, stated.copy()
    period = instrument.history.period
    starts = range(span.start, span.stop, _ROWS_AT_ONCE)
    batches = [slice(first, min(first + _ROWS_AT_ONCE, span.stop)) for first in starts]

    def follow_the_powers() -> None:
        parts = [offsets(Rows(instrument, batch, angles)) for batch in batches]
        found = Offsets(*map(np.concatenate, zip(*parts, strict=True)))
        information, moment = found.unwrapped().normal()
        information += np.eye(2) / _OPEN**2
        moment += (information @ angles[span, :2, None])[..., 0]
        angles[span, :2], _ = local_line(
            information, moment, _SMOOTHING / period, _OPEN_RATE * period
        )

    follow_the_powers()
    sound = instrument.history.sound[span].any(axis=1)
    usable = span.start + np.flatnonzero(sound | ~sound.any())
    samples = np.unique(usable[np.linspace(0, len(usable) - 1, 5).astype(np.int64)])
    # Far from the right PRF the slope is only roughly in proportion, so it is asked again.
    for _ in range(3):
        votes = [ambiguity(Rows(instrument, slice(row, row + 1), angles)) for row in samples]
        prfs, deviation = np.stack(votes, axis=1)
        sure = (deviation > 0) & (deviation < 0.3)
        if not sure.any() or not (whole := np.clip(np.rint(np.median(prfs[sure])), -3, 3)):
            break
        angles[span, 0] += whole / turns_per_squint(config)
    follow_the_powers()
    return angles
