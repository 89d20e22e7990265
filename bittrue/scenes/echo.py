"""Echoes of single points from their exact ranges, sample by sample."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import CHANNELS, Radar
from bittrue.config.tables import pulse
from bittrue.fixed import portable
from bittrue.scenes.beam import Beam, gain
from bittrue.scenes.track import Track

Floats = NDArray[np.float64]
#: Right, forward and down from the middle of the baseline, m.
Vector = tuple[Floats, Floats, Floats]

#: The sign of cross-track in the left and right swaths.
SIDES = (-1, 1)


def paths(radar: Radar, beam: Beam, point: Vector) -> list[Floats]:
    """For each channel, the distance from the transmitting antenna to `point` and back, m."""
    right, forward, down = point
    squared = right * right + forward * forward + down * down + np.square(radar.baseline_m / 2)
    baseline = radar.baseline_m * beam.baseline
    along_baseline = right * baseline[0] + forward * baseline[1] + down * baseline[2]
    ranges = np.sqrt(squared - along_baseline), np.sqrt(squared + along_baseline)
    transmit = ranges[CHANNELS.index(radar.transmit_antenna)]
    return [transmit + receive for receive in ranges]


def azimuth_sine(beam: Beam, point: Vector, distance: Any) -> Floats:
    """The sine of the angle by which `point` is ahead of the antenna's boresight."""
    right, forward, down = point
    x, y, z = beam.forward
    return np.asarray((right * x + forward * y + down * z) / distance)


def point_echo(
    config: Config,
    beam: Beam,
    track: Track,
    lines: NDArray[np.int64],
    position: tuple[float, float, float],
) -> NDArray[np.complex128]:
    """[line, channel, sample] from a point at (cross, along, height), of amplitude 1 on boresight.

    The platform stands still while a pulse is in flight.
    """
    radar, radius = config.radar, config.orbit.radius_m
    cross, along, height = position
    time = lines / radar.prf_hz
    ahead = (along - track.ground_speed * time) / radius
    in_plane = (radius + height) * portable.cos(cross / radius)
    point = (
        np.full(len(lines), (radius + height) * portable.sin(cross / radius)),
        in_plane * portable.sin(ahead),
        radius + track.altitude(time) - in_plane * portable.cos(ahead),
    )
    distance = np.sqrt(sum(part * part for part in point))
    amplitude = gain(beam.azimuth, portable.arcsin(azimuth_sine(beam, point, distance)))
    path = np.stack(paths(radar, beam, point), axis=1)
    delay = (path / 2 - track.window_start(lines)[:, None]) / radar.bin_m
    phasor = amplitude[:, None] * portable.phasor(-path / radar.wavelength_m)
    chirps = pulse(radar, np.arange(radar.samples) - delay[..., None])
    return portable.multiply(phasor[..., None], chirps)
