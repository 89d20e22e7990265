"""A cocotb test of your own, with a Predictor as its reference.

bittrue export range_compressor --config small -o design
python examples/own_testbench.py design/verilog      # or a folder with your own Verilog
"""

import sys
import tempfile
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from bittrue.config import load_config
from bittrue.predictor import Predictor


@cocotb.test(timeout_time=100, timeout_unit="us")
async def a_line_of_each_swath(dut):
    config, rng = load_config("small"), np.random.default_rng(1)
    model = Predictor("range_compressor", config)
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, port), dut.clk, dut.rst, byte_lanes=1)
        for kind, port in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    Clock(dut.clk, 10, "ns").start()
    dut.rst.value, dut.table_write.value = 1, 0
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    for address, data in model.table_writes:
        dut.table_write.value, dut.table_address.value, dut.table_data.value = 1, address, data
        await RisingEdge(dut.clk)
    dut.table_write.value = 0

    expected = []
    for i, q in rng.integers(-2048, 2048, (2, 2, config.radar.samples)):
        line = model.beats("s_axis", i=i, q=q)
        expected.append(model.push(line)["m_axis"].tdata)
        await source.send(line.tdata)
    model.finish()

    for words in expected:
        assert (await sink.recv()).tdata == words
    await ClockCycles(dut.clk, 100)
    assert sink.empty() and sink.idle(), "more beats than the model gives"
    assert dut.saturation_count.value == model.saturation_count


if __name__ == "__main__":
    folder, runner = Path(sys.argv[1]).resolve(), get_runner("icarus")
    with tempfile.TemporaryDirectory() as build:
        common = {"hdl_toplevel": "bt_range_compressor", "build_dir": build}
        sources = sorted(folder.glob("*.v"))
        runner.build(sources=sources, includes=[folder], timescale=("1ns", "1ps"), **common)
        # Otherwise cocotb rewrites the assertions of NumPy and Numba too, which is slow.
        env = {"COCOTB_REWRITE_ASSERTION_FILES": Path(__file__).name}
        tests, failed = get_results(runner.test(Path(__file__).stem, extra_env=env, **common))
    sys.exit(0 if tests and not failed else 1)
