"""Coherence, phase bias and noise of simulated seas (§8, §9)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bittrue.ground import windows
from bittrue.ground.view import Floats
from validation.report import Report
from validation.runs import SIDES, SWATH, Run, bands, block_length, rms

CENTRE, OUTER = 4, [0, 8]
#: Pixels in a band: 2.5 km for coherence and phase, and 10 km for noise.
NARROW, WIDE = 10, 40
#: Predicted before launch for a calm sea: cm in 1 km² at 10, 20, … 60 km (CNES swot_simulator).
PRE_LAUNCH = np.array([2.57, 1.75, 1.51, 1.64, 2.29, 4.51])


def coherence(report: Report, name: str, title: str, runs: Mapping[str, Run]) -> None:
    with report.figure(name, 2) as (level, difference):
        for label, run in runs.items():
            measured, expected = run.coherence_bands(NARROW)
            cross = run.kilometres(NARROW)
            for beam, index in ("centre beam", [CENTRE]), ("outer beams", OUTER):
                ours, theirs = measured[index].mean(axis=0), expected[index].mean(axis=0)
                worst = np.abs(ours - theirs).max()
                report.check(f"Coherence minus theory, {label}, {beam}", worst, 0.01, digits=4)
                (line,) = level.plot(cross, theirs, lw=1)
                level.plot(cross, ours, "x", ms=4, color=line.get_color())
                difference.plot(cross, ours - theirs, ".-", lw=1, label=f"{label}, {beam}")
        level.set(xlabel="cross track (km)", ylabel="coherence", title=title)
        difference.set(xlabel="cross track (km)", title="measured minus theory", ylim=(-0.02, 0.02))


def phase_bias(report: Report, run: Run) -> None:
    kappa, cross = run.theory.kappa, run.kilometres(NARROW)
    measured, expected = (SIDES * np.angle(c) for c in (run.coherence, run.theory.coherence))
    difference = ((measured - expected) / kappa)[..., SWATH].mean(axis=-1)
    report.check(
        "Phase bias minus theory as swath-mean height, worst beam and swath",
        1e3 * np.abs(difference).max(), 2, "mm",
    )  # fmt: skip
    with report.figure("bias", 2) as (phase, height):
        for beam in range(CENTRE, measured.shape[1]):
            for axes, scale in (phase, 1), (height, 1 / kappa):
                ours, theirs = (bands(v * scale, NARROW)[1, beam] for v in (measured, expected))
                (line,) = axes.plot(cross, theirs, lw=1, label=f"beam {beam}" * (axes is phase))
                axes.plot(cross, ours, "x", ms=4, color=line.get_color())
        phase.set(xlabel="cross track (km)", ylabel="phase (rad)", title="right swath (Figure 50)")
        height.set(xlabel="cross track (km)", ylabel="bias (m)", title="the same as height")


def band_rms(values: Floats, count: int) -> Floats:
    """Of [row, swath, pixel], in `count` bands across the track."""
    return np.sqrt(np.mean(values.reshape(-1, count, values.shape[-1] // count) ** 2, axis=(0, 2)))


def uncertainty(report: Report, runs: Mapping[str, Run]) -> None:
    for name, run in runs.items():
        error, sigma, _ = run.errors()
        ratio = band_rms(error / sigma, 200 // WIDE) - 1
        what = f"Height noise over its uncertainty, less one, {name}"
        report.check(f"{what}, worst 10 km", 100 * ratio[np.abs(ratio).argmax()], 15, "%", 1)
        error, sigma, _ = run.errors(1000)
        report.check(f"{what}, 1 km pixels", 100 * (rms(error / sigma) - 1), 15, "%", 1)


def _bound_at_1_km(run: Run) -> Floats:
    """[pixel] the Cramér-Rao bound for the looks in 1 km², as the ATBD counts them."""
    config = run.config
    area = (
        windows.equivalent_blocks(config) * block_length(config) * windows.equivalent_width(config)
    )
    return np.asarray(run.theory.height_noise.mean(axis=0)[SWATH] * np.sqrt(area / 1e6))


def noise_budget(report: Report, clean: Run, noisy: Run, waves: Run) -> None:
    with report.figure("noise", 2) as (alone, total):
        for axes, name, run, scale in (
            (alone, "flat", clean, 1e3),
            (total, "flat", noisy, 1e2),
            (total, "2.8 m waves", waves, 1e2),
        ):
            error, sigma, ground = run.errors(1000)
            cross = ground.reshape(10, -1).mean(axis=-1) / 1e3
            (line,) = axes.plot(
                ground / 1e3, scale * band_rms(sigma, 50), label=f"{name}: reported"
            )
            axes.plot(
                cross, scale * band_rms(error, 10), "x", color=line.get_color(),
                label=f"{name}: measured",
            )  # fmt: skip
        alone.plot(
            clean.kilometres(1), 1e3 * _bound_at_1_km(clean), "k--", lw=1, label="equation 24"
        )
        alone.axhline(2.7, color="grey", lw=1, label="ATBD, swath average")
        alone.set(
            xlabel="cross track (km)", ylabel="mm", title="OBP alone, 1 km pixels", ylim=(0, 5)
        )
        total.plot(np.arange(10, 61, 10), PRE_LAUNCH, "ko", ms=4, label="pre-launch table")
        total.set(
            xlabel="cross track (km)", ylabel="cm", title="with thermal noise", ylim=(0, None)
        )

    # A chirp much wider than the filters leaves their square edges, as the ATBD's analysis has.
    square = replace(clean, config=clean.config.replace({"radar.bandwidth_hz": 260e6}))
    report.compare(
        "OBP's random error at 1 km, swath average",
        f"{1e3 * rms(clean.errors(1000)[0]):.2f} mm measured; "
        f"{1e3 * _bound_at_1_km(clean).mean():.2f} mm by equation 24, or "
        f"{1e3 * _bound_at_1_km(square).mean():.2f} mm with square band edges",
        "2.7 mm (Figure 47)",
    )
    report.compare(
        "Total random error at 1 km, swath average",
        f"{1e3 * rms(noisy.errors(1000)[0]):.1f} mm flat; "
        f"{1e3 * rms(waves.errors(1000)[0]):.1f} mm with 2.8 m waves",
        "25.4 mm with 2 m waves (Figure 47)",
    )
    fitted = noisy.heights(1000)
    profile = np.median(fitted["height_uncertainty"], axis=(0, 1))
    at_tens = np.interp(np.arange(10e3, 61e3, 10e3), fitted["pixel"], profile)
    report.compare(
        "Uncertainty at 1 km, at 10, 20, … 60 km (a fit)",
        ", ".join(f"{100 * value:.2f}" for value in at_tens) + " cm",
        ", ".join(f"{value:.2f}" for value in PRE_LAUNCH) + " cm (pre-launch table)",
    )
