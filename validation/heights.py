"""Heights of simulated seas against their truth: §8.1's bias, the attitude, and the electronics."""

from collections.abc import Callable, Mapping

import numpy as np

from bittrue.config import Config
from bittrue.ground import calibrate
from bittrue.ground.view import Floats
from bittrue.scenes import Antenna, Scene
from validation.report import Report
from validation.runs import INTERVAL, Run, doppler_line, starting_at

Fly = Callable[[Scene, int, Config], Run]

#: §8.1, mm.
BIAS = 1


def _worst(values: Floats) -> float:
    return float(values.flat[np.abs(values).argmax()])


def bias(report: Report, runs: Mapping[str, Run]) -> None:
    with report.figure("height", 1) as (axes,):
        for name, run in runs.items():
            error, _, ground = run.errors()
            bands = 1e3 * error.mean(axis=0).reshape(2, 5, -1).mean(axis=-1)
            report.check(f"Height error, worst 10 km, {name}", _worst(bands), BIAS, "mm")
            cross = ground.reshape(5, -1).mean(axis=-1) / 1e3
            axes.plot(
                [*-cross[::-1], np.nan, *cross], [*bands[0, ::-1], np.nan, *bands[1]], ".-",
                label=name,
            )  # fmt: skip
        axes.set(xlabel="cross track (km)", ylabel="height error (mm)", ylim=(-1.5, 1.5))


def error_budget(config: Config, flat: Scene) -> tuple[Scene, Config]:
    """The assumptions of §8. The Doppler stays a tenth of the PRF off, as no interval ends."""
    surface = {"height_m": 3.0, "cross_slope": 2e-5, "along_slope": 2e-5}
    surface |= {"cross_curvature": 2e-9, "along_curvature": 2e-9}
    scene = flat.replace(surface | {"pitch_deg": 0.066})
    wrong = starting_at(config, scene, error_hz=-config.radar.prf_hz / 10)
    return scene, wrong.replace({"doppler.ocean.lines": 4 * INTERVAL})


def climbing_doppler(report: Report, run: Run, climb: float) -> None:
    """In the second interval the OBP applies its own estimate, with the canned correction."""
    prf, middle = run.config.radar.prf_hz, [1, 35e3]
    truth = doppler_line(run.config, run.scene, climb) @ middle
    turns = (run.values("doppler_applied")[1] @ middle - truth) / prf
    what = "Doppler applied in the second interval less the truth, climbing"
    report.check(what, 100 * _worst(turns - np.rint(turns)), 1, "% of PRF")


def fitted_attitude(report: Report, fly: Fly, config: Config, flat: Scene) -> None:
    drifting = {
        "pitch_deg": 0.2,
        "pitch_rate_deg_s": -0.01,
        "yaw_deg": -0.2,
        "yaw_rate_deg_s": 0.01,
    }
    scene = flat.replace(drifting | {"roll_deg": 0.05})
    run = fly(scene, INTERVAL, starting_at(config, scene))
    heights = run.heights(antenna=Antenna(roll_deg=0.05), fit_attitude=True)
    lines = config.row_lines / 2 + 162 * np.arange(len(heights["height"]))
    for name, limit in ("pitch", 0.2), ("yaw", 4):
        truth = (
            drifting[f"{name}_deg"] + drifting[f"{name}_rate_deg_s"] * lines / config.radar.prf_hz
        )
        error = 1e3 * _worst(heights[name][:, 0, 0] - truth)
        report.check(f"Fitted {name} less the truth, drifting from 0.2°", error, limit, "mdeg", 3)
    error = run.errors(heights=heights)[0].mean(axis=(0, 2))
    report.check("Swath-mean height error with that attitude", 1e3 * _worst(error), 5, "mm")


def electronics(report: Report, fly: Fly, config: Config, flat: Scene) -> None:
    receivers = {"gain_db": 0.5, "delay_s": 1e-10, "phase_rad": 0.02, "ripple_rad": 0.02}
    scene = flat.replace({f"receiver_{key}": value for key, value in receivers.items()})
    scene = scene.replace({"receiver_drift_rad_s": 1e-3, "calibration": True})
    before = fly(scene, INTERVAL, config)
    calibrated = calibrate(before.path, before.path.with_suffix(".toml")).config
    later = scene.replace({"receiver_phase_rad": 0.025})
    for name, run in (
        ("ideal references", before),
        ("references from `calibrate`, 5 mrad later", fly(later, INTERVAL, calibrated)),
    ):
        error = run.errors()[0].mean(axis=(0, 2))
        report.check(f"Swath-mean height error, electronics, {name}", 1e3 * _worst(error), 1, "mm")
    ignored = before.errors(heights=before.heights(calibration=False))[0].mean(axis=(0, 2))
    report.compare(
        "Swath-mean height error if those electronics are taken as ideal",
        " and ".join(f"{1e3 * value:.0f} mm" for value in ignored),
        "",
    )
