"""Run every study, rewrite docs/validation.md and its figures, and exit 1 if a check fails."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from bittrue.config import Config, load_config
from bittrue.scenes import Scene, chunks
from validation import heights, sea, stages, waves
from validation.report import Report
from validation.runs import INTERVAL, Run, observe, starting_at

#: From 905.0 km, rising at 23.5 m/s, which is the fastest that SWOT's planned orbit does.
_CLIMB = "".join(f"{t} {905e3 + 23.5 * t - 0.005 * t * t}\n" for t in range(0, 121, 30))
_START = 14.9
#: Speckle leaves the mean of a 10 km band uncertain by about a quarter of a millimetre in so many
#: lines, and the OBP applies its own Doppler estimate in the second half of them.
LONG = 2 * INTERVAL


def validate(report: Report, folder: Path) -> None:
    flight = load_config("flight")
    swapped = flight.replace({"radar.transmit_antenna": "minus_y"})
    flat = Scene(calibration=False)
    runs: list[Run] = []

    def run(scene: Scene, lines: int, config: Config = flight) -> Run:
        seed = len(runs)
        source = chunks(config, scene, lines, seed)
        runs.append(observe(folder / f"{seed}.nc", config, scene, source))
        return runs[-1]

    orbit = folder / "orbit.txt"
    orbit.write_text(_CLIMB, encoding="utf-8")
    clean = run(flat, LONG)
    squinted = flat.replace({"height_m": -2.0, "pitch_deg": 0.03, "yaw_deg": 0.05})
    climbing = run(flat.replace({"height_m": 1.0, "orbit": orbit, "start_s": _START}), LONG)
    budget, off_centre = heights.error_budget(flight, flat)
    heights.bias(
        report,
        {
            "sea at 0 m": clean,
            "sea at −2 m, squinted, minus_y transmits": run(squinted, LONG, swapped),
            "sea at +1 m, climbing at 23 m/s": climbing,
            "the assumptions of §8": run(budget, LONG, off_centre),
        },
    )
    second = _START + 1.5 * INTERVAL / flight.radar.prf_hz
    heights.climbing_doppler(report, climbing, 23.5 - 0.01 * second)
    heights.fitted_attitude(report, run, flight, flat)
    heights.electronics(report, run, flight, flat)
    sea.phase_bias(report, clean)

    scene = flat.replace({"noise": True, "pitch_deg": 0.03, "yaw_deg": 0.1})
    doppler = stages.DopplerErrors(flight, scene, (18, 36, 108, 324, 1080, INTERVAL))
    source = doppler.watch(chunks(flight, scene, LONG, seed=100))
    noisy = observe(folder / "noisy.nc", starting_at(flight, scene), scene, source)
    sea.coherence(report, "flat", "Figures 49 and 52", {"flat": clean, "flat with noise": noisy})
    sea.uncertainty(report, {"no thermal noise": clean, "thermal noise": noisy})

    seas = {}
    for swh, spectrum, noise in (
        (2.8, "290 m", False),
        (2.8, "290 m", True),
        (6, "290 m", True),
        (6, "150 m", True),
        (4, "500 m", True),
    ):
        name = f"{swh:g} m waves {spectrum} long" + ", no thermal noise" * (not noise)
        keys = {"kind": "waves", "swh_m": swh, "noise": noise}
        seas[name] = run(flat.replace(keys | waves.SPECTRA[spectrum]), LONG)
        waves.check(report, name, runs[-1], seed=len(runs) - 1)
    quiet_waves, noisy_waves, *_ = seas.values()
    usual = {"waves": quiet_waves, "waves with noise": noisy_waves}
    sea.coherence(report, "waves", "2.8 m waves (Figure 56)", usual)
    report.check("Values saturated in the OBP", sum(r.saturated for r in [*runs, noisy]), 0, "", 0)
    sea.noise_budget(report, clean, noisy, noisy_waves)

    stages.altitude_error(report, folder, flight, flat, list(chunks(flight, flat, 972, seed=101)))
    stages.doppler(report, doppler)
    stages.sinc(report, flight)
    stages.resolution(report, flight)


def main() -> int:
    report = Report(Path(__file__).parents[1] / "docs")
    with TemporaryDirectory() as folder:
        validate(report, Path(folder))
    report.write()
    return 0 if report.passed else 1


if __name__ == "__main__":
    sys.exit(main())
