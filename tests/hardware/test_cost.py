import pytest

from bittrue.analysis import hardware_cost
from bittrue.config import load_config
from bittrue.hardware.block import block_names
from bittrue.hardware.cost import slices

FLIGHT = load_config()


@pytest.mark.parametrize(
    ("a", "b", "count"),
    [(25, 18, 1), (18, 25, 1), (26, 18, 2), (25, 19, 2), (35, 25, 2), (35, 35, 4)],
)
def test_slices(a, b, count):
    assert slices(a, b) == count


def test_every_block_has_a_cost():
    assert sorted(hardware_cost(FLIGHT)) == sorted(block_names())


def test_flight_by_hand():
    costs = hardware_cost(FLIGHT)
    # Six twiddle products in each transform, and the reference.
    assert (costs["fft"].dsp, costs["range_compressor"].dsp) == (24, 52)
    assert costs["sinc_interpolator"].ram_bits == 2048 * 8 * 18
    assert costs["cal_averager"].ram_bits == 5 * 2048 * 4 * 24


@pytest.mark.parametrize(
    ("changes", "dsp", "ram_bits"),
    [
        ({"words.coregistered.width": 21}, 0, 18 * 5700 * 2 * 2),
        ({"words.product.width": 41}, 0, 4 * 2 * 9 * 240 * 4),
        ({"words.reference.width": 19}, 2 * 4, 2 * 2 * 8192 * 2),
    ],
)
def test_what_one_more_bit_costs(changes, dsp, ram_bits):
    before, after = (hardware_cost(config)["obp"] for config in (FLIGHT, FLIGHT.replace(changes)))
    assert (after.dsp - before.dsp, after.ram_bits - before.ram_bits) == (dsp, ram_bits)
