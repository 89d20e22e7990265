"""The wave height, from the coherence (§5.5, §6.6), and the error that waves add (§9.2)."""

from typing import Any

import numpy as np

from bittrue.ground import fringes, windows
from bittrue.ground.beams import BeamHeights
from bittrue.ground.instrument import Rows
from bittrue.ground.smoothing import pooled
from bittrue.ground.view import Floats
from bittrue.io.heights import Flag, Heights

#: Rows on each side that share a wave height, and the strength of the surfboard effect.
POOLED_HEIGHT, POOLED_SURFBOARD = 8, 20
#: The surfboard error over σ_h²/tan θ, 1/m, of 290 m waves. It grows with their length, so it is
#: measured, with this value as a prior of so much information.
_USUAL_SURFBOARD, _PRIOR = 1.4e-3, 1.0
#: How well the logarithm of a coherence is modelled: this, and this part of what is known lost.
_MODEL_ERROR, _LOSS_ERROR = 0.002, 0.1


def wave_variance(rows: Rows, beams: BeamHeights) -> tuple[Floats, Floats]:
    """[row, swath] σ_h², m², NaN without a signal; and how much more each beam's pixel has.

    The coherence that the geometry does not explain is (1 − N/P)·exp(−κ_z²·σ_h²/2). The noise
    power N is the same in every beam and pixel, so the two can be told apart.
    """
    view, looks, valid = rows.view, rows.range.looks[:, None], beams.valid & (beams.flags == 0)
    valid = np.where(valid.any(axis=(2, 3), keepdims=True), valid, beams.valid) & rows.sound
    count = pooled(valid, POOLED_HEIGHT)

    def mean(values: Floats) -> Floats:
        return pooled(np.where(valid, values, 0), POOLED_HEIGHT) / np.maximum(count, 1)

    across = np.maximum(rows.beams.across, 1)
    dynamic = np.exp(-(fringes.ramp(view, across, beams.height - view.topography) ** 2) / 24)
    geometry = np.abs(rows.range.coherence[:, None] * rows.beams.coherence) * dynamic
    known = mean(geometry)
    squared = mean(beams.coherence**2)
    squared -= (1 - squared) ** 2 / looks
    used = (squared > np.minimum(25 / looks, 0.2)) & (known > 0.3)
    squared, known = np.where(used, squared, 1), np.where(used, known, 1)
    lost = np.log(squared) / 2 - np.log(known)
    scatter = (1 - squared) ** 2 / (looks * squared * np.maximum(count, 1))
    weights = used / (scatter + _MODEL_ERROR**2 + (_LOSS_ERROR * np.log(known)) ** 2)

    power = np.where(used, mean(rows.power), np.inf)
    weakest = power.min(axis=(2, 3), keepdims=True)
    faint = np.divide(weakest, power, np.zeros_like(power), where=used)
    volume = mean((view.kappa * view.across / across) ** 2) / 2
    # The noise, as a part of the weakest power.
    noise, variance = np.zeros((2, *weakest.shape))
    for _ in range(8):
        signal = 1 - noise * faint
        terms = np.stack([faint / signal, volume], axis=-1).reshape(*noise.shape[:2], -1, 2)
        miss = weights * (np.log(signal) - volume * variance - lost)
        normal = terms.swapaxes(-1, -2) * weights.reshape(*noise.shape[:2], 1, -1) @ terms
        step = np.linalg.solve(
            normal + 1e-6 * np.eye(2), terms.swapaxes(-1, -2) @ miss.reshape(*terms.shape[:3], 1)
        )
        noise = np.minimum(noise + step[:, :, :1], (1 + noise) / 2)
        variance += step[:, :, 1:]
    signal = 1 - noise * faint * np.divide(
        power, rows.power, np.ones_like(power), where=used & valid
    )
    expected = geometry * signal * np.exp(-volume * np.maximum(variance, 0))
    groups = np.divide(
        expected - beams.coherence,
        expected * volume,
        np.zeros_like(expected),
        where=used & valid & (expected > 0.05),
    )
    return np.where(used.any(axis=(2, 3)), np.maximum(variance[:, :, 0, 0], 0), np.nan), groups


def uneven_looks(rows: Rows, variance: Floats) -> Floats:
    """[row, swath, beam, pixel] m² that equation 24 leaves out of a beam's height variance.

    It has crests and troughs in every look. But waves are longer than a range bin, so each look
    has a phase φ of its own, and speckle weights them at random. That gives the mean of sin² φ,
    (1 − γ⁴)/2, in place of (1 − γ²)/2, over the looks and γ².
    """
    squared = rows.nominal.kappa**2
    lost = -np.expm1(-squared * np.nan_to_num(variance)[..., None, None])
    return np.asarray(lost / (2 * rows.range.looks[:, None] * squared))


def _pool_rows(values: Floats) -> Floats:
    """[row] sums over both swaths, and the rows that share a sea state."""
    return pooled(values.sum(axis=(1, 2)), POOLED_SURFBOARD)


def _steepness(rows: Rows, beams: BeamHeights, variance: Floats) -> Floats:
    """[row] the variance of the cross-track slope of h² over the usual one, from aligned `beams`.

    Each beam sees the same groups of waves through its own noise, so products of two beams count.
    """
    config, kappa = rows.config, rows.nominal.kappa[1:]
    valid = beams.valid & (beams.flags == 0) & (beams.rest > 0.3)
    valid = valid[..., 1:] & valid[..., :-1] & (kappa**2 * variance[..., None, None] < 1)
    slope = np.where(valid, np.diff(beams.groups), 0) * windows.slope_per_difference(config)
    # The geometric loss adds little noise to a phase, but it does to a coherence.
    whole = np.maximum(beams.rest * np.abs(rows.range.coherence[:, None]), 1e-3)[..., 1:]
    noise = (2 * (1 - whole**2) / (whole * kappa**2)) ** 2 / rows.range.looks[:, None, 1:]
    weights = valid / (noise * windows.slope_per_difference(config) ** 2 + 1e-12)
    total = weights.sum(axis=2)
    pairs = total**2 - np.sum(weights**2, axis=2)
    products = np.sum(weights * slope, axis=2) ** 2 - np.sum((weights * slope) ** 2, axis=2)
    usual = (_USUAL_SURFBOARD * variance[..., None]) ** 2
    shared = windows.pixel_overlap(config) * windows.row_overlap(config)
    information = (
        (valid.sum(axis=2) > 2) * (usual * total / (1 + usual * total)) ** 2 / (2 * shared)
    )
    ratio = np.divide(products, pairs * usual, np.zeros_like(usual * pairs), where=information > 0)
    mean = (_pool_rows(information * ratio) + _PRIOR) / (_pool_rows(information) + _PRIOR)
    return np.asarray(np.maximum(mean, 0))


def _blurred_swell(rows: Rows, out: Heights, sway: Floats) -> Floats:
    """The variance that is lost of the long waves that the pixels resolve, which are real height.

    Every wave moves its echo across the track, by `sway` m RMS, and so blurs them. Their size and
    length come from the heights' first and second differences, beyond the errors of `out`.
    """
    posting = rows.config.multilook.posting_m

    def kept(wavenumber: Any) -> Floats:
        squared = (wavenumber * sway) ** 2
        return np.asarray((1 - squared) * np.exp(-squared / 2))

    # A pixel passes little that is shorter than two postings, and waves have little that is longer.
    shortest, inner = np.pi / posting, np.s_[..., 1:-1]
    errors, correlation = out["height_uncertainty"] ** 2, out["noise_correlation"]
    good = np.isfinite(np.diff(out["height"], 2)) & (
        out["quality_flag"][inner] < Flag.LOW_COHERENCE
    )
    seen = good * np.maximum(kept(shortest), 0)[inner] ** 2
    weights = np.where(good, seen / errors[inner] ** 2, 0)
    steps = np.where(good, np.diff(out["height"])[..., 1:], 0)
    steps -= steps.sum(axis=-1, keepdims=True) / np.maximum(good.sum(axis=-1, keepdims=True), 1)
    near, far = correlation[:, :, 1], correlation[:, :, 2]
    total = np.maximum(_pool_rows(weights * seen), 1e-100)
    first, second = (
        np.maximum(_pool_rows(weights * np.where(good, squares - own[inner], 0)) / total, 1e-12)
        for squares, own in (
            (steps**2, errors * (2 - 2 * near)),
            (np.diff(out["height"], 2) ** 2, errors * (6 - 8 * near + 2 * far)),
        )
    )
    versine = np.clip(second / (2 * first), 0.5, 2)[:, None, None]
    resolved = first[:, None, None] / (2 * versine)
    return np.asarray(resolved * (1 - kept(np.arccos(1 - versine) / posting)) ** 2)


def _add_error(out: Heights, variance: Floats, correlation: Floats) -> None:
    """`correlation` is between pixels, for each lag."""
    noise = out["height_uncertainty"] ** 2
    mixed = (
        out["noise_correlation"] * noise[:, :, None] + correlation[:, None] * variance[:, :, None]
    )
    out["height_uncertainty"] = np.sqrt(noise + variance)
    out["noise_correlation"] = mixed / (noise + variance)[:, :, None]


def add_errors(rows: Rows, beams: BeamHeights, variance: Floats, out: Heights) -> None:
    """Put the waves' errors into the uncertainty and the noise correlation of `out`.

    A crest is seen nearer to nadir than a trough, which adds the cross-track slope of h² over tan θ
    to a pixel's height. All beams see the same slope, so combining them does not lessen it.
    """
    view, variance = rows.nominal, np.nan_to_num(variance)
    tangent = np.tan(view.look + view.ground_range / view.sphere)
    surfboard = (_USUAL_SURFBOARD * variance[..., None] / tangent) ** 2
    surfboard *= _steepness(rows, beams, variance)[:, None, None]
    # The highest groups also lose the most coherence, and so count for less: the first two terms
    # of h·sin κh in the groups' energy.
    loss = view.kappa**2 * variance[..., None] / 2
    surfboard *= (1 - loss) ** 2 + (loss * (1 - loss / 2)) ** 2 / 2
    correlation = windows.slope_correlation(
        rows.config, np.arange(out["noise_correlation"].shape[2])
    )
    _add_error(out, surfboard, correlation)
    if len(tangent) > 2:
        sway = np.sqrt(variance)[..., None] / tangent
        _add_error(out, _blurred_swell(rows, out, sway), correlation)
