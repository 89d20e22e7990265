"""All that follows range compression and depends on one block alone, in one compiled call.

The arithmetic is in the blocks' own kernels. This only orders their calls so that each line is used
while it is in the cache, with no Python in between.

A block of quiet samples (see `bounds.quiet_magnitude`) is computed in doubles up to its looks, with
no tests for saturation. Any other is computed by the same source in integers.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from bittrue.blocks.beamformer import Beamforming, beam_factors, derotate, form_beams
from bittrue.blocks.common import (
    MARGIN,
    Saturation,
    count,
    interleaved,
    new_counts,
    require_shape,
    whole_vectors,
)
from bittrue.blocks.doppler_image import Pairs, Run, add_pair
from bittrue.blocks.geometry import GeometryLine, locate
from bittrue.blocks.interferometer import FIELDS, Flattening, choose_phasors, interfere
from bittrue.blocks.multilook import RangeWeights, average, weigh
from bittrue.blocks.power_moments import TERMS, Moments, find_pixels, sum_pixels
from bittrue.blocks.sinc_interpolator import Coregistration, choose_taps, coregister
from bittrue.config import Config
from bittrue.config.bounds import quiet_magnitude
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.system.buffers import empty
from bittrue.tables.geometry import GeometryConstants

_PLUS_POWER = FIELDS.index("power_plus_y")
# Bins that go from their lines to their beams together. Rows of a power of two would collide in
# the cache.
_STRETCH = 1008


class Steering(NamedTuple):
    """What can change from one block to the next."""

    lengths: Codes  #: altitude, topography, window start
    beamforming: Beamforming
    directions: Codes  #: of co-registration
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
    """For one kind of lanes.

    A first axis counts what is before the colon if the stage is tapped. Else it holds one.
    """

    factors: Codes  #: for `form_beams`
    near: Codes  #: for `coregister`
    coregistered: Codes  #: stretch, swath, channel, line: [iq, bin]
    derotated: Codes  #: stretch, swath, channel: [line, iq, bin]
    beams: Codes  #: swath: [channel, beam, iq, bin]


@kernel
def _form_beams(
    lines: Codes, swath: int, steering: Steering, k: Coregistration, rooms: _Rooms, counts: Codes
) -> None:
    beamforming, clipped = steering.beamforming, counts[0]
    beams, stretch = rooms.beams[swath % len(rooms.beams)], rooms.derotated.shape[-1]
    for start in range(0, beams.shape[-1], stretch):
        bins = start, min(beams.shape[-1] - start, stretch)
        for channel in range(2):
            row = 4 * (start // stretch) + 2 * swath + channel
            way = steering.directions[swath, channel]
            derotated = rooms.derotated[row % len(rooms.derotated)]
            for m in range(PULSES):
                aligned = rooms.coregistered[(row * PULSES + m) % len(rooms.coregistered)]
                in_sinc = coregister(lines[m, swath, channel], bins, way, k, rooms.near, aligned)
                in_derotated = derotate(aligned, bins, swath, m, beamforming, derotated)
                clipped["sinc_interpolator.output"] += in_sinc
                clipped["beamformer.derotated"] += in_derotated
            in_beams = form_beams(derotated, bins, rooms.factors, beamforming, beams[channel])
            clipped["beamformer.beams"] += in_beams


@inlined
def _look(rooms: _Rooms, swath: int, beam: int, k: Flattening, out: Codes, counts: Codes) -> bool:
    beams = rooms.beams[swath % len(rooms.beams)]
    return interfere(beams[0, beam], beams[1, beam], swath, k, out, counts)


@kernel
def _reduce(
    lines: Codes,
    quiet: bool,
    steering: Steering,
    k: _Blocks,
    doubles: _Rooms,
    integers: _Rooms,
    geometry: Codes,
    looks: Codes,
    means: Codes,
    moments: Codes,
    pairs: Codes,
    counts: Codes,
) -> None:
    lengths, mitigation, clipped = steering.lengths, steering.mitigation_channel, counts[0]
    clipped["geometry.limits"] += locate(lengths[0], lengths[1], lengths[2], k.geometry, geometry)
    delay, flatten_phase, ground_range = geometry[1], geometry[2], geometry[3]
    choose_taps(delay, k.coregistration)
    choose_phasors(flatten_phase, k.flattening)
    weigh(ground_range, k.weights)
    find_pixels(ground_range, k.moments)

    for swath in range(2):
        for m in range(1, PULSES):
            early, late = lines[m - 1, swath, mitigation], lines[m, swath, mitigation]
            clipped["doppler_image.pairs"] += add_pair(early, late, k.pairs, pairs[swath])
        if quiet:
            _form_beams(lines, swath, steering, k.coregistration, doubles, counts)
        else:
            _form_beams(lines, swath, steering, k.coregistration, integers, counts)
        for beam in range(BEAMS):
            look = looks[(swath * BEAMS + beam) % len(looks)]
            if quiet:
                wide = _look(doubles, swath, beam, k.flattening, look, counts)
            else:
                wide = _look(integers, swath, beam, k.flattening, look, counts)
            clipped["multilook.range"] += average(look, wide, k.weights, means[swath, beam])
            if beam == BEAMS // 2:
                sum_pixels(look[_PLUS_POWER + mitigation], k.moments, moments[swath])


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

        tap_sum = int(np.abs(self._blocks.coregistration.table).sum(axis=1, dtype=np.int64).max())
        self._quiet_below = quiet_magnitude(config, tap_sum)

        width = whole_vectors(bins)
        rows = 4 * -(-width // _STRETCH)

        def room(name: str, if_tapped: int, *axes: int, dtype: type[np.number[Any]]) -> Codes:
            return empty((if_tapped if name in taps else 1, *axes), dtype)

        def rooms(kind: type[np.number[Any]], stored: type[np.number[Any]]) -> _Rooms:
            return _Rooms(
                factors=beam_factors(config, kind),
                near=empty((2, _STRETCH + 2 * MARGIN), kind),
                coregistered=room("coregistered", rows * PULSES, 2, _STRETCH, dtype=stored),
                derotated=room("derotated", rows, PULSES, 2, _STRETCH, dtype=stored),
                beams=room("beams", 2, 2, BEAMS, 2, width, dtype=stored),
            )

        self._doubles, self._integers = rooms(np.float64, np.float64), rooms(np.int64, np.int32)
        self._geometry = empty((len(GeometryLine._fields), bins), np.int64)
        self._looks = room("looks", 2 * BEAMS, len(FIELDS), width, dtype=np.int64)
        #: Whether the last block was.
        self.quiet = False

    def __call__(
        self, lines: Codes, peak: float, steering: Steering, saturation: Saturation
    ) -> Reduced:
        """From a block's [9, swath, channel] of `RangeCompressor.rows`, and their peak."""
        require_shape("lines", lines, PULSES, 2, 2, 2, whole_vectors(self._bins) + 2 * MARGIN)
        means = np.empty((2, BEAMS, self._pixels, len(FIELDS)), np.int64)
        moments = np.empty((2, TERMS, self._pixels), np.int64)
        pairs = np.zeros((2, len(self._blocks.pairs.edges) - 1, 2), np.int64)
        self.quiet, counts = peak < self._quiet_below, new_counts()
        rooms = self._doubles, self._integers, self._geometry, self._looks
        _reduce(lines, self.quiet, steering, self._blocks, *rooms, means, moments, pairs, counts)
        if any(counts.item()):
            count(saturation, counts)
        first, last = lines[:: PULSES - 1, :, steering.mitigation_channel]
        return Reduced(means, moments, Run(PULSES, pairs, first, last))

    def taps(self) -> dict[str, Codes]:
        """Copies of the last block's tapped stages, with the axes of `stream.model.TAPS`."""
        rooms, bins = self._doubles if self.quiet else self._integers, self._bins
        stages = GeometryLine(*self._geometry.copy())._asdict()
        for name in {"coregistered", "derotated"}.intersection(self._taps):
            stretches = getattr(rooms, name).reshape(-1, 2, 2, PULSES, 2, _STRETCH)
            rows = stretches.transpose(3, 1, 2, 4, 0, 5).reshape(PULSES, 2, 2, 2, -1)
            stages[name] = interleaved(rows, bins).astype(np.int32)
        if "beams" in self._taps:
            stages["beams"] = interleaved(rooms.beams, bins).swapaxes(1, 2).astype(np.int32)
        if "looks" in self._taps:
            stages["looks"] = interleaved(self._looks, bins).reshape(2, BEAMS, bins, -1).copy("K")
        return {name: stages[name] for name in self._taps if name in stages}
