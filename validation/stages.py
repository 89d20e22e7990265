"""Single stages of the OBP beside the ATBD's figures (§6, §7.1)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bittrue.blocks.common import Saturation
from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.multilook import Multilook
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES, SINC_TAPS
from bittrue.ground import kappa_z, theory, windows
from bittrue.ground.range_response import interpolation_error
from bittrue.ground.view import Floats, pixel_centres
from bittrue.scenes import Scene
from bittrue.stream.chunk import Chunk
from bittrue.tables.roms import CENTRE_TAP, tap_codes
from bittrue.tables.uploads import window_codes
from validation.report import Report
from validation.runs import Run, block_length, doppler_line, observe, rms


class DopplerErrors:
    """Runs the bit-true estimator with several interval lengths on a capture of `scene`."""

    def __init__(self, config: Config, scene: Scene, lengths: Sequence[int]) -> None:
        self._config, self._truth = config, doppler_line(config, scene) / config.radar.prf_hz
        self._estimators = {
            lines: DopplerEstimator(config.replace({"doppler.ocean.lines": lines}))
            for lines in lengths
        }
        self._fits: dict[int, list[Floats]] = {lines: [] for lines in lengths}

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Pass the chunks on."""
        for chunk in chunks:
            for block in chunk.echo.reshape(-1, PULSES, *chunk.echo.shape[1:]):
                for lines, estimator in self._estimators.items():
                    step = estimator.push(block, False, np.zeros((2, 2), np.int64))
                    if step.estimate is not None:
                        self._fits[lines].append(
                            step.estimate * self._config.words.doppler.format.lsb
                        )
            yield chunk

    def percent(self, ground_range: float) -> dict[int, float]:
        """The RMS error of the fitted line at a ground range, in % of the PRF."""
        errors = {n: (fits - self._truth) @ [1, ground_range] for n, fits in self._fits.items()}
        return {n: 100 * rms(turns - np.rint(turns)) for n, turns in errors.items()}


def doppler(report: Report, errors: DopplerErrors) -> None:
    with report.figure("doppler", 1) as (axes,):
        for ground in 10, 35, 60:
            percent = errors.percent(1e3 * ground)
            axes.loglog(list(percent), list(percent.values()), "o-", ms=4, label=f"at {ground} km")
        axes.axhline(1, color="grey", lw=1, label="requirement")
        axes.set(xlabel="lines averaged", ylabel="RMS error (% of PRF)", title="Figure 24")
    near, middle = errors.percent(10e3), errors.percent(35e3)
    report.compare(
        "RMS Doppler error from 108 lines, of the PRF",
        f"{middle[108]:.2f}% at 35 km; {near[108]:.2f}% at 10 km",
        "100 lines are enough for 1% (Figure 24)",
    )
    report.check("RMS Doppler error from 3240 lines, at 10 km", near[3240], 1, "% of PRF")


def _coherence_near(run: Run, ground_range: float, error: float) -> float:
    """Of the three middle beams within 1 km of a true ground range.

    The error also moves the pixels. The ground knows by how much, so Figure 44 leaves that out.
    """
    orbit = run.config.orbit
    true = ground_range + np.linspace(-1e3, 1e3, 33)
    lever = orbit.altitude_m * orbit.radius_m / (orbit.radius_m + orbit.altitude_m)
    believed = np.sqrt(true**2 - 2 * error * lever)
    profile = np.abs(run.coherence[:, 3:6]).mean(axis=(0, 1))
    return float(np.interp(believed, pixel_centres(run.config), profile).mean())


def altitude_error(
    report: Report, folder: Path, config: Config, scene: Scene, chunks: Sequence[Chunk]
) -> None:
    """The same echoes each time, so that the speckle cancels in the ratio."""
    errors = np.array([-20, -10, -5, -2, 0, 2, 5, 10, 20])
    runs = [
        observe(
            folder / f"altitude{error}.nc", config, scene,
            (replace(chunk, altitude=chunk.altitude + error) for chunk in chunks),
        )
        for error in errors
    ]  # fmt: skip
    width, fine = windows.ramp_width(config), np.linspace(-20, 20, 81)
    with report.figure("altitude", 1) as (axes,):
        for kilometres in 10, 15, 20, 30:
            pixel = int(np.searchsorted(pixel_centres(config), 1e3 * kilometres))
            measured = np.array(
                [
                    _coherence_near(run, 1e3 * kilometres, e)
                    for run, e in zip(runs, errors, strict=True)
                ]
            )
            measured /= measured[errors == 0]
            kappa = kappa_z(config)[pixel]
            expected = theory.dynamic_coherence(kappa, fine, 1e3 * kilometres, width)
            (line,) = axes.plot(errors, measured, "x", label=f"{kilometres} km")
            axes.plot(fine, expected, "--", lw=1, color=line.get_color())
            if kilometres == 10:
                at = dict(zip(errors, measured, strict=True))
                atbd = theory.dynamic_coherence(kappa, np.array([2, 10]), 10e3, width)
                for size, formula in zip((2, 10), atbd, strict=True):
                    report.compare(
                        f"Coherence at 10 km with −{size} m and +{size} m of altitude error",
                        f"{at[-size]:.4f} and {at[size]:.4f}; equation 34 gives {formula:.4f}",
                        "0.999 with 1 km pixels (§7.1)" if size == 2 else "asymmetric (Figure 44)",
                    )
        axes.set(
            xlabel="altitude error (m)", ylabel="relative coherence",
            title="Figure 44; dashes are equation 34",
        )  # fmt: skip


def interpolators(config: Config) -> tuple[Floats, dict[str, Floats]]:
    """Delays, and their [delay, tap] weights: the hardware's table, and a truncated sinc."""
    mirrored = tap_codes(config) * config.words.sinc.format.lsb
    delay = np.arange(len(mirrored), dtype=np.float64) * config.words.delay.format.lsb
    plain = np.sinc(np.arange(SINC_TAPS) - CENTRE_TAP - delay[:, None])
    return delay, {"mirrored": mirrored, "truncated": plain}


def sinc_coherence(config: Config, taps: Floats, delay: Floats) -> Floats:
    """[delay] between the interpolated and the true signal, over a flat band."""
    band = config.radar.bandwidth_hz / config.radar.sampling_hz
    response = interpolation_error(taps, delay, band * (np.arange(400) - 199.5) / 400)
    return np.asarray(np.abs(response.mean(axis=-1)) / np.sqrt(np.mean(np.abs(response) ** 2, -1)))


def sinc(report: Report, config: Config) -> None:
    delay, kinds = interpolators(config)
    half, quarter = len(delay) // 2, len(delay) // 4
    megahertz = np.linspace(0, 120, 241)
    in_band = megahertz <= config.radar.bandwidth_hz / 2e6
    results = []
    with report.figure("sinc", 3) as (amplitude, phase, correlation):
        for name, taps in kinds.items():
            response = interpolation_error(taps, delay, 1e6 * megahertz / config.radar.sampling_hz)
            decibels, degrees = 20 * np.log10(np.abs(response)), np.degrees(np.angle(response))
            coherence = sinc_coherence(config, taps, delay)
            amplitude.plot(megahertz, decibels[half], label=name)
            phase.plot(megahertz, degrees[quarter])
            correlation.plot(delay, coherence)
            results.append(
                (
                    np.abs(decibels[:, in_band]).max(),
                    np.abs(degrees[:, in_band]).max(),
                    coherence.min(),
                )
            )
        amplitude.set(xlabel="MHz", ylabel="dB", title="amplitude at ½ sample (Figure 27)")
        phase.set(xlabel="MHz", ylabel="degrees", title="phase error at ¼ sample (Figure 28)")
        correlation.set(xlabel="delay (samples)", title="coherence (Figure 29)")
    for (what, form, number), (mirrored, plain) in zip(
        (
            ("amplitude error", "{:.2f} dB", 27),
            ("phase error", "{:.2f}°", 28),
            ("coherence", "{:.5f}", 29),
        ),
        zip(*results, strict=True),
        strict=True,
    ):
        report.compare(
            f"Interpolator's worst {what} over 200 MHz",
            f"{form.format(mirrored)} mirrored; {form.format(plain)} truncated",
            f"mirrored is better (Figure {number})",
        )


def window_response(weights: Floats, step: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Lags in m and the autocorrelation; cycles per km and the transfer function in dB."""
    overlap = np.correlate(weights, weights, "full")[len(weights) - 1 :]
    transfer = np.abs(np.fft.rfft(weights, 1 << 14)) / weights.sum()
    return (
        step * np.arange(len(overlap), dtype=np.float64),
        overlap / overlap[0],
        np.fft.rfftfreq(1 << 14, step / 1e3).astype(np.float64),
        20 * np.log10(np.maximum(transfer, 1e-9)),
    )


def first_crossing(x: Floats, y: Floats, level: float) -> float:
    """Where a falling curve first passes `level`."""
    after = int(np.argmax(y < level))
    return float(np.interp(level, y[[after, after - 1]], x[[after, after - 1]]))


def hardware_windows(config: Config) -> dict[str, tuple[Floats, float]]:
    """The bit-true model's own weights, and the metres between them."""
    # One impulse in each swath, beam and field, each on its own bin, reads out a pixel's weights.
    impulses, step, pixel = 2 * BEAMS * 4, 14.0, config.multilook.pixels // 2
    looks = np.eye(impulses, config.radar.bins, dtype=np.int64).reshape(2, BEAMS, 4, -1) << 30
    ground = pixel_centres(config)[pixel] + step * (np.arange(config.radar.bins) - impulses // 2)
    codes = np.rint(ground / config.words.ground_range.format.lsb).astype(np.int64)
    means = Multilook(config).average_range(looks.swapaxes(-1, -2), codes, Saturation())
    return {
        "Parzen, across": (means[:, :, pixel].ravel().astype(np.float64), step),
        "Blackman-Harris, along": (window_codes(config).astype(np.float64), block_length(config)),
    }


def resolution(report: Report, config: Config) -> None:
    shapes = hardware_windows(config)
    with report.figure("windows", 2) as (overlap, transfer):
        for name, shape in (shapes | {"rectangular, 500 m": (np.ones(100), 5.0)}).items():
            lag, correlation, frequency, decibels = window_response(*shape)
            overlap.plot(lag, correlation, label=name)
            transfer.plot(frequency, decibels, lw=1)
            if name in shapes:
                report.compare(
                    f"{name}: autocorrelation of 0.5; −3 dB",
                    f"{first_crossing(lag, correlation, 0.5):.0f} m; "
                    f"{first_crossing(frequency, decibels, -3):.2f} cycles/km",
                    "about 250 m; about 1 cycle/km (§4.3, Figures 32–33)",
                )
        overlap.set(xlabel="lag (m)", title="autocorrelation (Figure 32)", xlim=(0, 800))
        transfer.set(
            xlabel="cycles/km", ylabel="dB", title="transfer function (Figure 33)",
            xlim=(0, 10), ylim=(-110, 3),
        )  # fmt: skip
