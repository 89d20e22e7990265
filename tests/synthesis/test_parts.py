"""A top is counted from its parts, and timed with stand-ins for them."""

from dataclasses import replace

import pytest

from bittrue.config import load_config
from bittrue.errors import ToolError
from bittrue.hardware.block import find_block
from bittrue.synthesis import ecp5, targets, xilinx
from bittrue.synthesis.design import Design, parts_of
from bittrue.synthesis.tools import Runner

PART = b"""
module part #(parameter integer SHIFT = -1, parameter [3:0] MASK = 9) (
    input clk, input [17:0] a, output reg [17:0] y);
  always @(posedge clk) y <= (a * a * a * a * a) >> 1 ^ MASK;
endmodule
"""
TOP = b"""
module top #(parameter integer TWICE = 0, parameter integer SHIFT = -1) (
    input aclk, input adc_clk, input [17:0] a, input [7:0] adc_a,
    output [17:0] y, output [17:0] z, output reg [7:0] adc_sum);
  part #(.SHIFT(SHIFT), .MASK(4'd9)) first (.clk(aclk), .a(a), .y(y));
  if (TWICE) part second (.clk(aclk), .a(y), .y(z));
  else assign z = 0;
  always @(posedge adc_clk) adc_sum <= adc_sum + adc_a;
endmodule
"""
part = Design("part", "part", {"part.v": PART}, {})
top = Design("top", "top", {"part.v": PART, "top.v": TOP}, {}, {"TWICE": 1})


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(tmp_path_factory.mktemp("parts"))


def test_each_instance_of_a_part_counts(runner):
    one, whole = xilinx.synthesize(part, runner), xilinx.synthesize(top, runner, [part])
    assert whole.resources.dsp == 2 * one.resources.dsp > 0
    assert (whole.own.dsp, whole.own.flip_flops) == (0, 8)


def test_a_part_with_other_parameters_is_refused(runner):
    with pytest.raises(ToolError, match="cannot count a part whose SHIFT is 2"):
        xilinx.synthesize(replace(top, parameters={"SHIFT": 2}), runner, [part])


def test_a_hollow_top_is_timed_on_both_clocks_without_its_parts(runner):
    rates = ecp5.clock_rates(ecp5.hollowed(top, [part], runner), runner)
    assert [sorted(placed) for placed in rates.values()] == [["aclk", "adc_clk"]] * 2
    # The part's own four multipliers in a row would take over 12 ns.
    assert ecp5.lowest(rates) == min(placed["aclk"] for placed in rates.values()) > 150


def test_a_top_shares_its_parts_with_the_blocks():
    config = load_config("small")

    def parts(name):
        block = find_block(name)
        return {part.unit: part for part in parts_of(Design.of(block, config), block, config)}

    (core,) = parts("beamformer").values()
    in_top = parts("obp_system")
    assert in_top["bt_beamformer_core"] == core and len(in_top) == 10
    assert not parts("geometry")


def test_the_second_widths_all_differ_from_flights():
    flight = load_config("flight")
    first, second = flight.words.all(), targets.with_second_widths(flight).words.all()
    assert all(first[word].width != second[word].width for word in targets.SECOND_WIDTHS)
