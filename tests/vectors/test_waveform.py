"""Waveforms that Icarus, GHDL and Verilator write of a design that plays a set's output."""

import random
import subprocess

import pytest

from bittrue.vectors import waveform

VERILOG = """
module player #(parameter FAULT = 0) (input clk, rst_n, m_axis_tready, output reg m_axis_tvalid,
    output [45:0] m_axis_tdata, output m_axis_tlast);
  reg [45:0] words [0:767];
  reg [9:0] n;
  initial $readmemh("expected.hex", words);
  assign m_axis_tdata = !m_axis_tvalid || FAULT == 2 && n == 200 ? 46'bx
                      : words[n] ^ {45'd0, FAULT == 1 && n == 200};
  assign m_axis_tlast = &n[6:0];
  always @(posedge clk)
    if (!rst_n) {n, m_axis_tvalid} <= 0;
    else if (!m_axis_tvalid) m_axis_tvalid <= n < 768;
    else if (m_axis_tready) {n, m_axis_tvalid} <= {n + 10'd1, n % 3 != 0 && n != 767};
endmodule
module wrapper (input clk, rst_n, i_ready, output o_valid, output [45:0] o_data);
  wire [45:0] inner;
  player core (clk, rst_n, i_ready, o_valid, inner, );
  assign o_data = inner | 1;
endmodule
module tb;
  reg clk = 0, rst_n = 0, go = 0;
  reg [8*9:1] file;
  always #5 clk = !clk;
  always @(posedge clk) {rst_n, go} <= {$time > 20, $time % 70 > 20};
  player good (clk, rst_n, go, , , );
`ifndef VERILATOR
  player #(1) flipped (clk, rst_n, go, , , );
  player #(2) unknown (clk, rst_n, go, , , );
  wrapper wrapped (clk, rst_n, go, , );
`endif
  initial begin
    if ($value$plusargs("file=%s", file)) $dumpfile(file);
    $dumpvars;
    #20000 $finish;
  end
endmodule
"""
VHDL = """
library ieee; use ieee.std_logic_1164.all; use std.textio.all;
entity tb is generic (unknown : integer := -1); end;
architecture a of tb is
  signal aclk, m_axis_tready : std_logic := '0';
  signal rst : std_logic := '1';
  signal m_axis_tvalid : std_logic;
  signal m_axis_tdata : std_logic_vector(45 downto 0);
begin
  aclk <= not aclk after 5 ns when now < 20 us;
  rst <= '0' after 22 ns;
  m_axis_tready <= not m_axis_tready when rising_edge(aclk);
  process
    file words : text open read_mode is "expected.hex";
    variable row : line;
    variable word : std_logic_vector(47 downto 0);
  begin
    wait until rising_edge(aclk) and rst = '1';
    m_axis_tvalid <= '0';
    wait until rising_edge(aclk) and rst = '0';
    for n in 0 to 767 loop
      readline(words, row);
      hread(row, word);
      if n = unknown then word(7) := 'U'; end if;
      m_axis_tdata <= word(45 downto 0);
      m_axis_tvalid <= '1';
      wait until rising_edge(aclk) and m_axis_tready = '1';
    end loop;
    m_axis_tvalid <= '0';
    wait;
  end process;
end;
"""


@pytest.fixture(scope="module")
def waves(fft, tmp_path_factory):
    folder = tmp_path_factory.mktemp("waves")
    for name, text in ("tb.v", VERILOG), ("tb.vhd", VHDL), ("expected.hex", "\n".join(fft.hex())):
        (folder / name).write_text(text + "\n")
    ghdl = "ghdl -r --std=08 tb --wave={0}.ghw --fst={0}.fst --vcd={0}.vcd".format
    commands = [
        *("iverilog tb.v", "vvp a.out +file=i.vcd", "vvp a.out -fst +file=i.fst"),
        *(
            "ghdl -a --std=08 tb.vhd",
            "ghdl -e --std=08 tb",
            ghdl("g"),
            ghdl("u") + " -gunknown=200",
        ),
    ]
    for command in commands:
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def check(compare, waves):
    return lambda name, *options: compare((waves / name).read_bytes(), *options, name=name)


@pytest.mark.parametrize("kind", ["vcd", "fst", "ghw"])
def test_ghdl(check, kind):
    result = check(f"g.{kind}")
    assert result.exit_code == 0, result.output
    report = check(f"u.{kind}").report
    assert (report["unknown"], report["first_mismatch"]["beat"]) == (1, 200)
    assert report["first_mismatch"]["dump_time"] == "4035000000 fs"


@pytest.mark.parametrize("kind", ["vcd", "fst"])
def test_icarus(check, kind):
    result = check(f"i.{kind}", "--scope", "good")
    assert (result.exit_code, result.report["framing_checked"]) == (0, True), result.output
    report = check(f"i.{kind}", "--scope", "tb.flipped").report
    assert (report["mismatches"], report["first_mismatch"]["beat"]) == (1, 200)
    assert check(f"i.{kind}", "--column", "tdata=unknown.m_axis_tdata").report["unknown"] == 1


def test_several_instances_are_refused_by_name(check):
    result = check("i.vcd")
    assert result.exit_code == 2
    assert "--scope tb.good" in result.output
    assert "--scope tb.wrapped" in result.output
    assert "tb.wrapped.core" not in result.output


def test_a_wrapper_is_judged_by_its_own_ports(check):
    assert check("i.vcd", "--scope", "wrapped").report["causes"][0]["kind"] == "stuck_bit"
    assert check("i.vcd", "--scope", "wrapped.core").exit_code == 0


def nested(words, outer, inner, flip):
    """A VCD with right words as `outer`, and those of a unit inside as `inner`."""
    lines = [
        "$scope module tb $end $var wire 1 c clk $end $var wire 1 v valid $end",
        f"$var wire 46 a {outer} $end $scope module u $end $var wire 1 v m_axis_tvalid $end",
        f"$var wire 46 b {inner} $end $upscope $end $upscope $end $enddefinitions $end",
    ]
    for n, word in enumerate(words):
        lines += [f"#{2 * n}", "0c", "1v", f"b{word:b} a", f"b{word ^ flip:b} b"]
        lines += [f"#{2 * n + 1}", "1c"]
    return lines


def test_a_testbenchs_own_data_is_not_taken_for_the_designs(fft, compare):
    assert compare(nested(fft.words, "data", "m_axis_tdata", 0)).exit_code == 0
    assert compare(nested(fft.words, "dout", "m_axis_tdata", 1)).exit_code == 0
    wrong = nested(fft.words, "data", "m_axis_tdata", 1)
    assert "choose with --scope tb or --scope tb.u" in compare(wrong).output
    assert compare(wrong, "--scope", "tb.u").exit_code == 1


@pytest.mark.parametrize(
    ("old", "new", "option"),
    [
        (b"aclk", b"tick", "clock=tick"),
        (b"m_axis_tvalid", b"go", "tvalid=go"),
        (b"m_axis_tdata", b"expected", "tdata=expected"),
        (b"m_axis_tready", b"sink_ready", "tready=sink_ready"),
    ],
)
def test_a_name_in_doubt_is_settled_by_an_option(compare, waves, old, new, option):
    data = (waves / "g.vcd").read_bytes().replace(old, new)
    result = compare(data)
    assert result.exit_code == 2
    assert f"--column {option.partition('=')[0]}=" in result.output
    assert compare(data, "--column", option).exit_code == 0


@pytest.mark.parametrize("name", ["g.vcd", "g.fst", "g.ghw"])
def test_a_cut_or_damaged_file_gets_a_message(compare, waves, name, capfd, monkeypatch):
    monkeypatch.setattr(waveform, "_SECONDS", 10)
    data, rng = (waves / name).read_bytes(), random.Random(0)
    middle = len(data.rpartition(b" ")[0]) if name == "g.vcd" else len(data) // 2
    for damaged in b"", data[:100], data[:middle], data[:400] + rng.randbytes(999) + data[1399:]:
        result = compare(damaged, name=name)
        assert result.exit_code == 2, result.output
        assert result.output.count("\n") == 1
    assert "panic" not in capfd.readouterr().err


def test_verilator(check, waves):
    build = "verilator --binary --trace -Wno-fatal --top tb tb.v"
    build += " -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0"
    for command in build, "obj_dir/Vtb +file=v.vcd":
        subprocess.run(command.split(), cwd=waves, check=True, capture_output=True)
    result = check("v.vcd")
    assert result.exit_code == 0, result.output
