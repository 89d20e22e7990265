"""`bittrue synth` with the real tools, on small designs. Each check is shown to fail."""

import json
import re
import shutil
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from bittrue.analysis import Cost, hardware_cost
from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError, ToolError
from bittrue.hardware.block import block_names, find_block
from bittrue.hardware.sources import HDL
from bittrue.synthesis import ceilings, ecp5, targets, tools, xilinx
from bittrue.synthesis.design import Design, read_cells
from bittrue.synthesis.survey import Row, Survey, shortened, vhdl_failures
from bittrue.synthesis.xilinx import Resources

FLIGHT = load_config("flight")

# One of each thing that is counted, and of each fault, under the name and ports of a real block.
VERILOG = """
module bt_cal_averager (
    input clk, input rst, input [47:0] s_axis_tdata, input s_axis_tvalid, input s_axis_tlast,
    input m_axis_tready, output s_axis_tready, output reg m_axis_tvalid, output m_axis_tlast,
    output reg [95:0] m_axis_tdata, output [31:0] saturation_count);
  wire [47:0] d = s_axis_tdata;
  reg [17:0] block[0:1023];
  reg [31:0] shift;
  assign m_axis_tlast = shift[31], s_axis_tready = 1;
  always @(posedge clk) begin
    m_axis_tdata[35:0] <= $signed(d[17:0]) * $signed(d[35:18]);
    m_axis_tdata[53:36] <= block[d[9:0]];
    if (s_axis_tvalid) block[d[19:10]] <= d[37:20];
    shift <= {shift[30:0], s_axis_tlast};
  end
  // REST
endmodule
"""
TIED = "assign saturation_count = 0; always @* {m_axis_tvalid, m_axis_tdata[95:54]} = 0;"
FAULTS = """
  always @* if (rst) m_axis_tvalid = d[0];
  (* ram_style = "logic" *) reg [31:0] registers[0:16];
  always @(posedge clk) registers[d[4:0]] <= d[36:5];
  assign saturation_count = registers[d[41:37]];
  reg signed [19:0] too_wide, also;
  always @(posedge clk) if (s_axis_tvalid) begin
    too_wide <= $signed(d[8:1]) * $signed(d[16:9]);
    also <= $signed(d[28:21]) * $signed(d[36:29]);
    m_axis_tdata[75:56] <= too_wide + also;
  end
  (* rom_style = "logic" *) reg [19:0] rom[0:31];
  initial begin rom[0] = 20'hfffff; rom[1] = 0; rom[2] = 20'h12345; rom[3] = 20'hedcba; end
  always @(posedge clk) m_axis_tdata[95:76] <= rom[d[4:0]];
  reg [1:0] cleared[0:1];
  always @(posedge clk) begin cleared[d[0]] = d[2:1]; m_axis_tdata[55:54] <= cleared[d[3]]; end
"""
VHDL_LATCH = b"""
entity latch is port (gate, d : in bit; q : out bit); end;
architecture rtl of latch is begin q <= d when gate = '1'; end;
"""


def synth(*arguments):
    return CliRunner().invoke(cli, ["synth", *map(str, arguments)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("synthèse à part")


def seeded(folder, name, rest):
    shutil.copytree(HDL, folder / name)
    (folder / name / "verilog/bt_cal_averager.v").write_text(VERILOG.replace("// REST", rest))
    return "cal_averager", "--hdl", folder / name, "--build-dir", folder / "build"


def test_a_known_design_is_counted_timed_cached_and_held_to_its_ceilings(folder):
    limits, result, fast = (folder / name for name in ("limits.toml", "result.json", "fast.toml"))
    design = seeded(folder, "clean", TIED)
    small = *design, "--config", "small", "--ceilings", limits
    run = synth(*small, "--record", "--json", result)
    assert run.exit_code == 0, run.output
    (row,) = json.loads(result.read_text())["results"]
    assert row["netlist"]["resources"] == {"luts": 1, "flip_flops": 0, "dsp": 1, "block_ram": 0.5}
    assert row["netlist"]["memory_luts"] == 1
    assert list(row["placements"]) == ["static", "heap"]
    assert 50 < row["mhz"] == min(rates["clk"] for rates in row["placements"].values()) < 400

    again = synth(*small)
    assert (again.exit_code, again.stderr) == (0, "")

    limits.write_text(limits.read_text().replace("dsp = 1", "dsp = 0"))
    grown = synth(*small)
    assert grown.exit_code == 1
    assert "FAIL cal_averager: dsp is 1; its ceiling is 0" in grown.output

    limits.write_text("format_version = 1")
    assert "FAIL cal_averager: has no ceiling" in synth(*small).output

    fast.write_text('profile = "small"\nradar.prf_hz = 4e6')
    slow = synth(*design, "--config", fast)
    assert slow.exit_code == 1
    # multilook is the slowest here: (9 * 97 bins + 36 * 12 pixels + 1) / 9 clocks a pulse.
    assert "real time needs 1160.9" in slow.output


def test_a_latch_a_lost_wire_and_memories_of_flip_flops_fail(folder):
    design = seeded(folder, "faulty", FAULTS)
    run = synth(*design, "--timing", "none")
    assert run.exit_code == 1, run.output
    assert re.search(r"DSP slices are packed: Wire \S*\$(add|mul)\S* .* has no driver", run.output)
    assert "has 1 bits of latch: m_axis_tvalid" in run.output
    assert "the memory registers, 17 words of 32 bits, is made of flip-flops" in run.output
    assert "the memory rom" not in run.output
    assert "the memory cleared is made of flip-flops" in run.output
    assert "block_ram is 0.5, but the optimiser's cost model gives 26.7" in run.output
    assert "on the second widths, block_ram is 0.5, but the optimiser's" in run.output


@pytest.mark.parametrize(
    ("most", "placed"),
    [
        (5700 * 8192, (80, None, None)),
        (1024 * 8192, (80, 1024, None)),
        (512 * 4096, (80, 512, 4096)),
        (0, (None, None, None)),
    ],
)
def test_a_row_that_does_not_fit_is_shortened_and_then_fails(folder, monkeypatch, most, placed):
    def rates(_, name, block, config):
        fits = config.radar.bins * config.range_compression.fft_size <= most
        return {"heap": {"clk": 80}} if fits else {}

    monkeypatch.setattr(Survey, "_rates", rates)
    row = Row("fft", SimpleNamespace(resources=Resources(1, 1, 1, 1)))
    Survey(FLIGHT, tools.Runner(folder))._place(row, find_block("fft"))
    assert (row.mhz, row.placed_bins, row.placed_fft_size) == placed
    assert ["has no clock rate" in failure for failure in row.failures] == [True] * (not most)


def test_shortening_keeps_the_words():
    sizes = [(c.radar.bins, c.range_compression.fft_size, c.words) for c in shortened(FLIGHT)]
    assert sizes == [(1024, 8192, FLIGHT.words), (512, 4096, FLIGHT.words)]
    assert not list(shortened(load_config("small")))


def test_a_table_with_two_ports_is_not_copied_on_a_lattice_device(folder):
    units = "common/bt_ram.v", "system/bt_system_table.v"
    files = {unit.split("/")[1]: (HDL / "verilog" / unit).read_bytes() for unit in units}
    script = (
        f"read_verilog -defer {' '.join(files)}; "
        "hierarchy -top bt_system_table -chparam WIDTH 9 -chparam DEPTH 2048; "
        "synth_ecp5 -run :map_ffram; tee -q -o cells.json stat -json"
    )
    done = tools.Runner(folder / "build").run("table", files, ["yosys", "-p", script], "cells.json")
    assert read_cells(done)["DP16KD"] == 2  # the entries, and their parities


def test_a_vhdl_latch_fails(folder):
    design = Design("latch", "latch", {}, {"latch.vhd": VHDL_LATCH})
    (failure,) = vhdl_failures(design, tools.Runner(folder / "build"))
    assert "latch infer" in failure


def test_a_changed_source_is_run_again_and_an_unchanged_one_is_not(tmp_path):
    started = []
    runner = tools.Runner(tmp_path, announce=started.append)
    for text in b"module a; endmodule", b"module a; endmodule", b"module b; endmodule":
        runner.run("read", {"a.v": text}, ["yosys", "a.v"])
    assert len(started) == 2


def test_broken_verilog_is_an_error_that_names_its_log(tmp_path):
    design = Design("broken", "a", {"a.v": b"module a; wire; endmodule"}, {})
    with pytest.raises(ToolError, match=r"syntax error.*tools\.log"):
        xilinx.synthesize(design, tools.Runner(tmp_path))


def test_a_hung_tool_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(tools, "find", lambda _: tools.Tool(sys.executable, "1"))
    command = ["python", "-c", "import time; time.sleep(600)"]
    with pytest.raises(ToolError, match=r"killed after 0.1 s; see .*tools\.log"):
        tools.Runner(tmp_path, timeout=0.1).run("hang", {}, command)


def test_a_missing_tool_exits_with_2(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    tools.find.cache_clear()
    run = synth("geometry", "--config", "small", "--build-dir", tmp_path)
    assert run.exit_code == 2
    assert run.output == "error: yosys is not installed; get it with: apt-get install yosys\n"


def test_every_flight_row_has_a_ceiling_that_meets_the_targets():
    limits = ceilings.read_ceilings(ceilings.FLIGHT)
    assert set(limits) == {*block_names(), *targets.BUILDS}
    for name, ceiling in limits.items():
        assert not list(ceiling.beyond(targets.DEVICES[targets.build(name).device])), name
    assert not list(targets.external_failures(limits[targets.EXTERNAL]))
    sqnr_db = targets.fft_sqnr_db(FLIGHT.replace(targets.NARROW_WORDS))
    # A ceiling has a margin of LUTs, so only `make synth` can hold them to the target.
    narrow = replace(limits[targets.NARROW_FFT], luts=0)
    assert not list(targets.narrow_fft_failures(narrow, sqnr_db))


def test_the_cost_model_agrees_with_the_recorded_counts():
    limits = ceilings.read_ceilings(ceilings.FLIGHT)
    for name, cost in hardware_cost(FLIGHT).items():
        assert not list(targets.cost_model_failures(limits[name], cost)), name


def test_each_target_can_be_missed():
    dblclockfft = Resources(luts=3410, flip_flops=0, dsp=38, block_ram=37.5)
    assert len(list(targets.narrow_fft_failures(dblclockfft, 53))) == 4
    assert len(list(targets.cost_model_failures(dblclockfft, Cost(24, 0)))) == 2
    assert not list(targets.external_failures(Resources(0, 0, dsp=280, block_ram=280)))
    assert len(list(targets.external_failures(Resources(0, 0, dsp=281, block_ram=280.5)))) == 2
    assert ecp5.may_fit(dblclockfft)
    assert not ecp5.may_fit(replace(dblclockfft, block_ram=104.5))
    assert targets.real_time_mhz(FLIGHT) == pytest.approx(8192 * 8840e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fft", "is not valid TOML"),
        ("", "needs format_version = 1"),
        ("format_version = 2", "needs a newer release"),
        ("format_version = 1\nfft = {luts = 1}", "fft: must be a table of just luts"),
        (
            "format_version = 1\nfft = {luts = 1, flip_flops = 1, dsp = nan, block_ram = 1}",
            "fft.dsp",
        ),
    ],
)
def test_a_bad_file_of_ceilings_is_refused(tmp_path, text, message):
    (tmp_path / "limits.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        ceilings.read_ceilings(tmp_path / "limits.toml")
