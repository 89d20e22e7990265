"""Points against ranges worked out here, and the sea's shortcut against those points."""

from decimal import Decimal

import numpy as np
import pytest

from bittrue.config import load_config, tables
from bittrue.golden import stages
from bittrue.scenes import FULL_SCALE_DBFS, Scene, chunks
from bittrue.scenes.beam import Beam
from bittrue.scenes.echo import point_echo
from bittrue.scenes.sea import CELLS, HOP, Frame
from bittrue.scenes.track import Track

FLIGHT, SMALL = load_config("flight"), load_config("small")
RADIUS, ALTITUDE, C = 6_388_838.29, 906e3, 299_792_458


def analogue(config, scene, lines, seed=0):
    parts = [chunk.echo for chunk in chunks(config, scene, lines, seed, quantize=False)]
    return np.concatenate(parts) @ [1, 1j]


def compress(config, echo):
    spectrum = np.fft.fft(echo, config.range_compression.fft_size)
    return np.fft.ifft(spectrum * tables.reference_functions(config))[..., : config.radar.bins]


@pytest.mark.parametrize("antenna", ["plus_y", "minus_y"])
@pytest.mark.parametrize("pulse", [6.4e-6, 4.5e-6])
def test_a_point_is_the_chirp_at_its_exact_ranges(antenna, pulse):
    config = FLIGHT.replace({"radar": {"transmit_antenna": antenna, "pulse_s": pulse}})
    scene = Scene(kind="point", target_cross_m=41e3, target_along_m=700, height_m=3.25)
    echo = analogue(config, scene, 3)[2]
    turned = 7372 * 2 / 4420 / (RADIUS + ALTITUDE)
    platform = (RADIUS + ALTITUDE) * np.array([0, np.sin(turned), np.cos(turned)])
    for swath, side in enumerate((-1, 1)):
        cross, along = side * 41e3 / RADIUS, 700 / RADIUS
        plane = np.cos(cross) * np.array([np.sin(along), np.cos(along)])
        sight = (RADIUS + 3.25) * np.array([np.sin(cross), *plane]) - platform
        ranges = {
            name: sum(Decimal(v) ** 2 for v in sight - [right, 0, 0]).sqrt()
            for name, right in (("plus_y", 5), ("minus_y", -5))
        }
        ahead = sight @ [0, np.cos(turned), -np.sin(turned)] / np.linalg.norm(sight)
        gain = 0.5 ** ((np.degrees(ahead) / 0.05) ** 2)
        for channel, receive in enumerate(ranges.values()):
            path = ranges[antenna] + receive
            time = np.arange(7619) / 300e6 - float(path - 2 * Decimal(ALTITUDE)) / C
            chirp = np.exp(1j * np.pi * 200e6 / pulse * (time - pulse / 2) ** 2)
            carrier = np.exp(-2j * np.pi * float(path * Decimal("35.75e9") / C % 1))
            expected = gain * carrier * chirp * (time >= 0) * (time < pulse)
            amplitude = 2047 * 2**0.5 * 10 ** (-15 / 20)
            assert np.abs(echo[swath, channel] / amplitude - expected).max() < 1e-5


@pytest.mark.parametrize(
    ("cross", "peak", "phase"), [(10e3, 126.1, 82.6945), (30e3, 1134.7, 247.9448)]
)
def test_a_point_has_the_tabulated_bin_and_phase(cross, peak, phase):
    echo = analogue(FLIGHT, Scene(kind="point", target_cross_m=cross), 1)[0]
    spectrum = np.fft.fft(echo, 8192) * np.fft.fft(tables.chirp(FLIGHT), 8192).conj()
    bins = peak + np.arange(-50, 51) / 100
    fine = spectrum @ np.exp(2j * np.pi * np.outer(np.fft.fftfreq(8192), bins))
    for side, (plus, minus) in zip((-1, 1), fine, strict=True):
        assert bins[np.abs(minus).argmax()] == pytest.approx(peak, abs=0.06)
        assert abs(np.angle(plus[50] * minus[50].conj() * np.exp(-1j * side * phase))) < 2e-3


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_a_full_scale_point_reaches_the_largest_code_and_is_not_clipped(bits):
    config = FLIGHT.replace({"radar.adc_bits": bits})
    scene = Scene(kind="point", level_dbfs=FULL_SCALE_DBFS, calibration=False)
    (chunk,) = chunks(config, scene, 1)
    assert chunk.echo.max() == -chunk.echo.min() == 2 ** (bits - 1) - 1
    assert np.abs(analogue(config, scene, 1) - chunk.echo @ [1, 1j]).max() <= 0.5**0.5


@pytest.mark.parametrize("climb", [0, 23.5])
@pytest.mark.parametrize(("cross", "cell"), [(10e3, 0), (-35e3, 38), (60e3, -70)])
def test_one_scatterer_of_the_sea_matches_the_exact_point(tmp_path, climb, cross, cell):
    (tmp_path / "orbit").write_text(f"0 {ALTITUDE}\n100 {ALTITUDE + 100 * climb}\n")
    scene = Scene(orbit=tmp_path / "orbit", azimuth_beamwidth_deg=1, yaw_deg=0.1)
    beam, track = Beam(scene), Track(FLIGHT, scene, 200)
    time, sphere = HOP / 4420, RADIUS + 2.5
    orbit = RADIUS + ALTITUDE + climb * time
    # Put the point where its Doppler is that of the cell.
    right, forward = sphere * np.sin(cross / RADIUS), 0.0
    for _ in range(3):
        down = orbit - np.sqrt(sphere**2 - right**2 - forward**2)
        closing = cell / CELLS * 4420 * FLIGHT.radar.wavelength_m / 2
        forward = (closing * np.linalg.norm([right, forward, down]) + climb * down) / 7372
    along = track.ground_speed * time + RADIUS * np.arctan2(forward, orbit - down)
    exact = point_echo(FLIGHT, beam, track, HOP + np.arange(-4, 5), (cross, along, 2.5))

    frame = Frame(FLIGHT, beam, track, HOP)
    point = tuple(np.full((1, 1), v) for v in (right, forward, down))
    frame.add(np.array([cell]), point, np.abs(exact[4]).max(keepdims=True).astype("f4"))
    fast = frame.echo(slice(HOP - 4, HOP + 5))
    # The climb's own Doppler is in the cell, and its delay is applied line by line.
    exact, fast = (compress(FLIGHT, echo[:, None])[:, int(cross > 0)] for echo in (exact, fast))
    # Sampling a chirp's hard edges aliases about one sample's energy, all along the pulse.
    assert np.linalg.norm(fast[4] - exact[4]) / np.linalg.norm(exact[4]) < 1920**-0.5
    near = np.abs(exact[4, 0]).argmax() + np.arange(-30, 31)
    assert np.linalg.norm((fast - exact)[4, :, near]) / np.linalg.norm(exact[4]) < 0.005
    # Off the middle line, what is left is the curve of the phase history and the range walk,
    # which is 2 cm at the ends for a point that the climb has moved into this cell.
    assert np.linalg.norm(fast - exact) / np.linalg.norm(exact) < 0.06
    ours, theirs = (np.vdot(echo[:, 1], echo[:, 0]) for echo in (fast, exact))
    assert abs(np.angle(ours / theirs)) < 5e-4


def beam_sums(echo, weights=1.0):
    """[swath, beam] coherence and power over 5.3 to 7.7 km, from [block, line, swath, …]."""
    geometry = stages.geometry(SMALL, ALTITUDE, 0, ALTITUDE)
    lines = compress(SMALL, echo.reshape(-1, *echo.shape[2:]))
    lines = stages.coregister(SMALL, lines, geometry.delay).reshape(*echo.shape[:-1], -1)
    beams = stages.form_beams(SMALL, lines.transpose(1, 2, 3, 0, 4))[..., 35:75]
    plus, minus = beams[:, :, 0], beams[:, :, 1]
    flatten = np.exp(-2j * np.pi * np.outer([-1, 1], geometry.flatten_phase[35:75]))
    cross, first, second = (
        np.sum(weights * product, axis=(2, 3))
        for product in (
            plus * minus.conj() * flatten[:, None, None],
            abs(plus) ** 2,
            abs(minus) ** 2,
        )
    )
    return cross / np.sqrt(first * second), first / first.sum(axis=1, keepdims=True)


def test_the_sea_has_the_statistics_of_a_carpet_of_exact_points():
    scene = Scene(height_m=0.4, pitch_deg=0.01, yaw_deg=0.2, calibration=False)
    beam, track = Beam(scene), Track(SMALL, scene, 9)
    # Independent points add in power, so a grid of them gives the expectation with no speckle.
    edges = 8770 * np.sqrt(np.arange(4, 125) / 97)
    cross, along = (v.ravel() for v in np.meshgrid(edges[1:] - np.diff(edges) / 2, range(-11, 14)))
    echoes = np.array(
        [
            [point_echo(SMALL, beam, track, np.arange(9), (s * x, 190 * y, 0.4)) for s in (-1, 1)]
            for x, y in zip(cross, along, strict=True)
        ]
    ).swapaxes(1, 2)
    elevation = 0.5 ** ((np.degrees(cross / ALTITUDE) - 2.65) ** 2 / 1.35**2)
    expected, expected_power = beam_sums(echoes, (elevation**2 / cross)[:, None])
    measured, power = beam_sums(analogue(SMALL, scene, 9000).reshape(1000, 9, 2, 2, -1))
    assert np.ptp(np.angle(expected)) > 0.7
    assert np.abs(measured) == pytest.approx(np.abs(expected), abs=0.006)
    assert np.abs(np.angle(measured / expected)).max() < 0.008
    assert power == pytest.approx(expected_power, rel=0.025)
