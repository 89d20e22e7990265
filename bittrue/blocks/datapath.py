"""All that follows range compression and depends on one block alone, in one compiled call.

The arithmetic is in the blocks' own kernels. This only orders their calls so that each line is used
while it is in the cache, with no Python in between.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from bittrue.blocks.beamformer import Beamforming, derotate, form_beams
from bittrue.blocks.buffers import empty
from bittrue.blocks.common import Saturation, count, interleaved, planar, require_shape
from bittrue.blocks.doppler_image import Pairs, Run, add_pair
from bittrue.blocks.geometry import GeometryConstants, GeometryLine, locate
from bittrue.blocks.interferometer import FIELDS, Flattening, interfere
from bittrue.blocks.multilook import RangeWeights, average, weigh
from bittrue.blocks.power_moments import TERMS, Moments, sum_pixels
from bittrue.blocks.sinc_interpolator import Coregistration, choose_taps, coregister
from bittrue.blocks.sincos import sincos
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import kernel

_STAGES = (
    "geometry.limits",
    "doppler_image.pairs",
    "sinc_interpolator.output",
    "beamformer.derotated",
    "beamformer.beams",
    "interferometer.products",
    "interferometer.flattened",
    "multilook.range",
)
_PLUS_POWER = FIELDS.index("power_plus_y")


class Steering(NamedTuple):
    """What can change from one block to the next."""

    lengths: Codes  #: altitude, topography, window start
    beamforming: Beamforming
    transmit_channel: int
    mitigation_channel: int


class Reduced(NamedTuple):
    """What the averages along the track take from a block."""

    means: Codes  #: for `Multilook.push`
    moments: Codes  #: for `PowerMoments.push`
    pairs: Run  #: for `DopplerImage.push`


class _Blocks(NamedTuple):
    geometry: GeometryConstants
    pairs: Pairs
    coregistration: Coregistration
    flattening: Flattening
    weights: RangeWeights
    moments: Moments


class _Rooms(NamedTuple):
    """A first axis counts what is before the colon if the stage is tapped. Else it holds one."""

    geometry: Codes  #: [field, bin]
    coregistered: Codes  #: swath, channel, line: [iq, bin]
    derotated: Codes  #: swath, channel: [line, iq, bin]
    beams: Codes  #: swath: [channel, beam, iq, bin]
    looks: Codes  #: swath, beam: [field, bin]


@kernel
def _reduce(
    lines: Codes,
    steering: Steering,
    k: _Blocks,
    rooms: _Rooms,
    means: Codes,
    moments: Codes,
    pairs: Codes,
) -> tuple[int, ...]:
    lengths, beamforming, moved, mitigation = steering
    in_geometry = locate(lengths[0], lengths[1], lengths[2], k.geometry, rooms.geometry)
    delay, flatten_phase, ground_range = rooms.geometry[1], rooms.geometry[2], rooms.geometry[3]
    choose_taps(delay, k.coregistration)
    sincos(flatten_phase, k.flattening.circle, k.flattening.phasor)
    weigh(ground_range, k.weights)

    in_pairs = in_sinc = in_derotated = in_beams = in_products = in_flattened = in_means = 0
    for swath in range(2):
        beams = rooms.beams[swath % len(rooms.beams)]
        for channel in range(2):
            row = 2 * swath + channel
            derotated = rooms.derotated[row % len(rooms.derotated)]
            for m in range(PULSES):
                line = lines[m, swath, channel]
                if channel == mitigation and m > 0:
                    in_pairs += add_pair(lines[m - 1, swath, channel], line, k.pairs, pairs[swath])
                aligned = rooms.coregistered[(row * PULSES + m) % len(rooms.coregistered)]
                in_sinc += coregister(line, swath, channel, moved, k.coregistration, aligned)
                in_derotated += derotate(aligned, swath, m, beamforming, derotated[m])
            in_beams += form_beams(derotated, beamforming, beams[channel])
        for beam in range(BEAMS):
            look = rooms.looks[(swath * BEAMS + beam) % len(rooms.looks)]
            clipped = interfere(beams[0, beam], beams[1, beam], swath, k.flattening, look)
            in_products, in_flattened = in_products + clipped[0], in_flattened + clipped[1]
            in_means += average(look, k.weights, means[swath, beam])
            if beam == BEAMS // 2:
                sum_pixels(look[_PLUS_POWER + mitigation], ground_range, k.moments, moments[swath])
    front = in_geometry, in_pairs, in_sinc, in_derotated, in_beams
    return (*front, in_products, in_flattened, in_means)


class Datapath:
    """It works in its own arrays, so each thread needs one."""

    def __init__(self, config: Config, taps: Collection[str]) -> None:
        bins = self._bins = config.radar.bins
        self._taps = taps
        self._pixels = config.multilook.pixels
        self._blocks = _Blocks(
            GeometryConstants.of(config),
            Pairs.of(config),
            Coregistration.of(config),
            Flattening.of(config),
            RangeWeights.of(config),
            Moments.of(config),
        )

        def shape(name: str, if_tapped: int, *axes: int) -> tuple[int, ...]:
            return if_tapped if name in taps else 1, *axes, bins

        self._rooms = _Rooms(
            geometry=empty((len(GeometryLine._fields), bins), np.int64),
            coregistered=empty(shape("coregistered", 4 * PULSES, 2), np.int32),
            derotated=empty(shape("derotated", 4, PULSES, 2), np.int32),
            beams=empty(shape("beams", 2, 2, BEAMS, 2), np.int32),
            looks=empty(shape("looks", 2 * BEAMS, len(FIELDS)), np.int64),
        )

    def __call__(self, compressed: Codes, steering: Steering, saturation: Saturation) -> Reduced:
        """From [9, swath, channel, bin, iq]."""
        require_shape("compressed", compressed, PULSES, 2, 2, self._bins, 2)
        lines = planar(compressed)
        means = np.empty((2, BEAMS, self._pixels, len(FIELDS)), np.int64)
        moments = np.empty((2, TERMS, self._pixels), np.int64)
        pairs = np.zeros((2, len(self._blocks.pairs.edges) - 1, 2), np.int64)
        clipped = _reduce(lines, steering, self._blocks, self._rooms, means, moments, pairs)
        count(saturation, _STAGES, clipped)
        first, last = lines[:: PULSES - 1, :, steering.mitigation_channel].copy()
        return Reduced(means, moments, Run(PULSES, pairs, first, last))

    def taps(self) -> dict[str, Codes]:
        """Copies of the last block's tapped stages, with the axes of `stream.model.TAPS`."""
        rooms, bins = self._rooms, self._bins
        stages = GeometryLine(*rooms.geometry)._asdict()
        for name in {"coregistered", "derotated"}.intersection(self._taps):
            stages[name] = getattr(rooms, name).reshape(2, 2, -1, 2, bins).transpose(2, 0, 1, 4, 3)
        stages["beams"] = interleaved(rooms.beams.swapaxes(1, 2))
        if "looks" in self._taps:
            stages["looks"] = interleaved(rooms.looks.reshape(2, BEAMS, -1, bins))
        return {name: stages[name].copy("K") for name in self._taps if name in stages}
