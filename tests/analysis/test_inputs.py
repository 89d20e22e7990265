import weakref

import numpy as np
import pytest

from bittrue.analysis import DEFAULT_SCENE, inputs
from bittrue.golden import GoldenModel
from bittrue.scenes import chunks
from bittrue.stream.chunk import Chunk


def numbered(first, blocks):
    index = np.arange(first, first + blocks, dtype=float)
    return Chunk(np.repeat(index, 9), index, index, index)


@pytest.mark.parametrize(("first", "end"), [(0, 12), (0, 1), (3, 4), (4, 8), (2, 11)])
def test_an_excerpt_holds_exactly_its_blocks(first, end):
    pieces = list(inputs.excerpt(lambda: (numbered(at, 4) for at in (0, 4, 8)), first, end)())
    assert np.concatenate([p.altitude for p in pieces]).tolist() == list(range(first, end))
    assert sum(piece.lines for piece in pieces) == 9 * (end - first)


def test_shared_chunks_are_freed_once_every_reader_has_passed():
    alive = weakref.WeakValueDictionary()

    def play():
        for index in range(100):
            alive[index] = chunk = numbered(index, 1)
            yield chunk

    seen = []
    for one, other in zip(*inputs.shared(play(), 2), strict=True):
        assert one is other and len(alive) <= 3
        seen.append(one.altitude[0])
    assert seen == list(range(100))


def test_digitizing_gives_the_simulators_codes_with_clipping(small):
    scene = DEFAULT_SCENE.replace({"level_dbfs": -3})
    codes = inputs.digitized(inputs.simulated(small, scene, 54, 2, 1), small)
    (ours,), (theirs,) = codes(), chunks(small, scene, 54, 2)
    assert (ours.echo.min(), ours.echo.max()) == (-2048, 2047)
    np.testing.assert_array_equal(ours.echo, theirs.echo)


def test_the_lead_in_applies_a_real_doppler_from_the_third_block(small):
    config = small.replace({"doppler.ocean.lines": 3240, "doppler.land.lines": 3240})
    codes = inputs.digitized(inputs.simulated(config, DEFAULT_SCENE, 108, 0, 1), config)
    out = GoldenModel(inputs.lead_in_config(config)).process(*codes())
    assert out["doppler_first_line"].tolist() == [0, 18]
    offset, slope = out["doppler_applied"][1].T
    # A squint of 0.03 degrees is 921 Hz.
    assert offset + slope * 6500 == pytest.approx([921, 921], abs=200)
