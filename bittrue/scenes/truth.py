"""What the simulator knew, for the `truth` group of a capture."""

import numpy as np

from bittrue.config.schema import PULSES
from bittrue.io.capture import CaptureWriter
from bittrue.scenes.echo import SIDES
from bittrue.scenes.simulator import Simulator


def write_truth(writer: CaptureWriter, simulator: Simulator) -> None:
    """Store the settings, and the surface and Doppler on the grid of the product."""
    config, track, surface = simulator.config, simulator.track, simulator.surface
    scene, grid = simulator.scene, config.multilook
    writer.set_attributes(
        {
            "configuration": config.to_toml(),
            "scene": scene.model_dump_json(),
            "seed": str(simulator.seed),
        }
    )
    blocks = np.arange(-(-simulator.lines // PULSES))
    time = (blocks * PULSES + PULSES // 2) / config.radar.prf_hz
    writer.write_truth("altitude", track.altitude(time), ("block",), "m")
    nadir = surface.mean_height(0.0, time * track.ground_speed)
    writer.write_truth("nadir_height", nadir, ("block",), "m")
    writer.write_truth("noise_rms", simulator.noise_rms, (), "1")

    first_lines = np.arange(0, simulator.lines - config.row_lines + 1, grid.posting_blocks * PULSES)
    if len(first_lines):
        time = (first_lines + (config.row_lines - 1) / 2)[:, None, None] / config.radar.prf_hz
        sides = np.array(SIDES)[:, None]
        cross = sides * (grid.first_pixel_m + grid.posting_m * np.arange(grid.pixels))
        along = time * track.ground_speed
        radius = config.orbit.radius_m
        down = radius + track.altitude(time) - radius * np.cos(cross / radius)
        look = np.arctan2(radius * np.abs(np.sin(cross / radius)), down)
        beams = map(simulator.beam.at, time.ravel())
        squint = [beam.squint(sides, row) for beam, row in zip(beams, look, strict=True)]
        closing = config.orbit.speed_m_s * np.array(squint)
        closing -= track.climb(time) * np.cos(look)
        axes = "row", "swath", "pixel"
        writer.write_truth("along_track", along[:, 0, 0], axes[:1], "m")
        writer.write_truth("cross_track", cross, axes[1:], "m")
        writer.write_truth("height", surface.mean_height(cross, along), axes, "m")
        writer.write_truth("doppler", 2 * closing / config.radar.wavelength_m, axes, "Hz")
    if simulator.targets:
        writer.write_truth("target", simulator.targets, ("swath", "cross_along_height"), "m")
    if surface.waves is not None:
        writer.write_truth("waves", surface.waves, ("wave_along", "wave_cross"), "m")
        writer.write_truth("wave_spacing", surface.wave_spacing, (), "m")
