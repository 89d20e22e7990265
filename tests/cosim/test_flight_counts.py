"""The default plan takes every count as far as flight does, in both languages."""

import functools
import shutil

import pytest

from bittrue.config import load_config
from bittrue.hardware.segments import record
from bittrue.hardware.sources import HDL, LANGUAGES
from cosim.benches._hollow import DELAYS, ECHOES, PLAYED, PULSES_IN
from cosim.plan import Request, plan
from cosim.scoreboard import Beats

FLIGHT = load_config("flight")
LINE = ["radar.samples", "radar.pulse_s", "range_compression.fft_size"]
INTERVALS = ["doppler.ocean.lines", "doppler.land.lines"]
CALIBRATION = ["calibration.interval_lines", "calibration.averaged_lines"]
WINDOW = ["multilook.window_blocks", "multilook.posting_blocks"]
PIXELS = ["multilook.pixels"]
EDGES = ["mitigation.image_edges"]

# A block, the keys that a job must have at flight's values, and the lines of each stream that one
# of its cases must reach. A count that starts over needs two turns to show where the first ended.
REACHED = [
    ("fft", LINE, {"m_axis": 2}),
    ("range_compressor", LINE, {"m_axis": 2}),
    ("doppler_estimator", LINE, {"m_axis_estimate": 1}),
    ("doppler_estimator", INTERVALS, {"s_axis": 4 * 3240, "m_axis_estimate": 2}),
    ("geometry", LINE, {"m_axis": 2}),
    ("sinc_interpolator", LINE, {"m_axis": 2}),
    ("beamformer", LINE, {"m_axis": 2}),
    ("interferometer", LINE, {"m_axis": 1}),
    ("multilook", LINE + PIXELS, {"m_axis": 2}),
    ("multilook", WINDOW, {"s_axis": 2 * (72 + 18), "m_axis": 4}),
    ("cal_averager", ["calibration.samples"], {"m_axis": 5}),
    ("cal_averager", CALIBRATION, {"s_axis": 4 * (3240 + 3230), "m_axis": 10}),
    ("doppler_image", LINE + EDGES, {"m_axis": 2}),
    ("doppler_image", ["mitigation.image_lines"], {"s_axis": 4 * 1296, "m_axis": 4}),
    ("power_moments", LINE + PIXELS, {"m_axis": 2}),
    ("power_moments", WINDOW, {"s_axis": 4 * 18, "m_axis": 4}),
    (
        "obp",
        LINE + PIXELS + EDGES + ["calibration.samples"],
        {ECHOES: 2, PULSES_IN: 2, DELAYS: 1, PLAYED["moments"]: 2, PLAYED["averages"]: 5},
    ),
    (
        "obp",
        INTERVALS + CALIBRATION + WINDOW + ["mitigation.image_lines"],
        {PLAYED["estimate"]: 1, PLAYED["row"]: 4, PLAYED["image"]: 4, PLAYED["averages"]: 10},
    ),
]


@pytest.fixture(scope="module")
def jobs():
    return plan(Request())


def value(config, key):
    return functools.reduce(getattr, key.split("."), config)


def lines_of(job, case, folder):
    ports = job.block.ports(job.config)
    recording = record(ports, job.block.segments(case, job.config), folder / job.name / case)
    return {stream.name: len(Beats(stream, recording).edges) - 1 for stream in ports.streams}


def test_both_languages_run_the_same(jobs):
    def runs(simulator):
        chosen = (job for job in jobs if job.simulator == simulator)
        return {(j.block.name, j.label, trial.name) for j in chosen for trial in j.trials}

    assert runs("icarus") == runs("ghdl")


@pytest.mark.parametrize(("block", "keys", "least"), REACHED)
def test_a_trial_reaches_flights_count(jobs, block, keys, least, tmp_path):
    found = (
        lines_of(job, trial.case, tmp_path)
        for job in jobs
        if (job.block.name, job.simulator) == (block, "icarus")
        and all(value(job.config, key) == value(FLIGHT, key) for key in keys)
        for trial in reversed(job.trials)
    )
    assert any(all(lines.get(name, 0) >= n for name, n in least.items()) for lines in found)


def test_the_doppler_image_sums_as_many_pairs_as_flights_widest_pixel(jobs):
    job = next(job for job in jobs if job.name == "doppler_image-icarus-flight_counts")
    left = job.trials[0].script.keywords["lengths"][::2]
    assert job.config.mitigation.image_edges == (0, 281) and left == [281] * 1296


def test_the_system_stores_flights_pulses(jobs):
    job = next(job for job in jobs if job.name == "obp_system-icarus-hollow_lines")
    *_, pulses = job.block.segments("pulses", job.config)
    lengths = [columns["plus_y_i"].shape[-1] for columns in pulses.expected.values()]
    assert lengths == [FLIGHT.radar.samples, FLIGHT.calibration.samples]


def test_each_flag_of_the_top_has_a_trial_of_its_sources(jobs):
    labels = {trial.label for job in jobs if job.block.name == "obp" for trial in job.trials}
    assert labels >= {"overflow", "misframed", "busy", "cut", "counts"}


@pytest.mark.parametrize(
    ("name", "unit", "values"),
    [
        ("beamformer-icarus-flight", "bt_corner_turn", [11400**2 % 102599]),
        ("power_moments-icarus-flight_counts", "bt_saturation_counter", [2**32 - 3]),
        ("obp-icarus-hollow_counts", "bt_obp_control", [2**31 - 2]),
        ("obp-icarus-hollow_counts", "bt_obp_schedule", [2**47 - 2] * 2),
    ],
)
def test_a_preset_finds_its_registers_in_both_languages(jobs, name, unit, values, tmp_path):
    job, hdl = next(job for job in jobs if job.name == name), shutil.copytree(HDL, tmp_path / "hdl")
    job.edit(hdl, job.config)
    for language in LANGUAGES:
        (path,) = (hdl / language).rglob(f"{unit}.*")
        assert path.read_text().count(str(values[0])) == len(values)
