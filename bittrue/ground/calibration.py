"""Reference functions that undo the electronics, from a product's calibration averages (§6.3)."""

import os
from dataclasses import dataclass

import numpy as np

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.ground.receivers import Receivers, designed_references
from bittrue.io.product import Product
from bittrue.system.atomic import atomic_file, refuse_overwriting


@dataclass(frozen=True)
class Imbalance:
    """Of plus_y over minus_y in one swath, over the band that both keep."""

    gain_db: float
    delay_s: float
    phase_rad: float
    ripple_rad: float  #: RMS of the phase that the delay leaves


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` found, at the product's last calibration interval."""

    config: Config  #: the product's, with the new references
    left: Imbalance
    right: Imbalance


def _imbalance(config: Config, response: np.ndarray, kept: np.ndarray) -> Imbalance:
    frequency = np.fft.fftfreq(len(kept), 1 / config.radar.sampling_hz)
    order = [n for n in np.argsort(frequency) if kept[n]]
    frequency, ratio = frequency[order], (response[0] / response[1])[order]
    phase = np.unwrap(np.angle(ratio))
    line = np.polynomial.Polynomial.fit(frequency, phase, 1)
    return Imbalance(
        gain_db=float(20 * np.log10(np.abs(ratio)).mean()),
        delay_s=float(-line.deriv()(0) / (2 * np.pi)),
        phase_rad=float(np.angle(np.exp(1j * line(config.radar.chirp_centre_hz)))),
        ripple_rad=float(np.std(phase - line(frequency))),
    )


def calibrate(product: str | os.PathLike[str], output: str | os.PathLike[str]) -> Calibration:
    """Write the product's configuration, with references that match the two channels."""
    refuse_overwriting(output, product)
    with Product(product) as source:
        config, receivers = source.config, Receivers(source)
        if cause := receivers.measure():
            raise InputError(f"{source.path}: {cause}")
        line = (receivers.intervals[-1] + 0.5) * config.calibration.interval_lines
        phase = receivers.phase(np.array([line]))[0]
        response = receivers.shape(receivers.stretch(line))
    response = response * np.exp(1j * np.outer(phase, [0.5, -0.5]))[..., None]
    designed = designed_references(config)
    kept = designed != 0
    # The gain that both channels share stays, so that the signal keeps its level in every word.
    response /= np.exp(np.log(np.abs(response[kept])).mean())
    references = np.divide(designed, response, np.zeros_like(designed), where=kept)
    fmt = config.words.reference.format
    rows = np.ascontiguousarray(references.reshape(4, -1).T).view(np.float64)
    rows *= min(1, fmt.max_code * fmt.lsb / np.abs(rows).max())
    codes = np.rint(rows / fmt.lsb)
    calibrated = config.replace({"range_compression.reference": (codes * fmt.lsb).tolist()})
    with atomic_file(output) as partial:
        partial.write_text(calibrated.to_toml(), encoding="utf-8")
    swaths = zip(response, kept.all(axis=1), strict=True)
    return Calibration(calibrated, *(_imbalance(config, *swath) for swath in swaths))
