"""`bittrue sim`, run as a user runs it."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from bittrue.config import load_config
from bittrue.hardware.sources import HDL
from bittrue.scenes import Scene, simulate

# Each flips the lowest bit of the last bin of every line.
FAULTS = {
    "icarus": ("verilog/bt_fft.v", "{bin_q, bin_i}", "{bin_q, bin_i ^ line_written}"),
    "ghdl": (
        "vhdl/bt_fft.vhd",
        "& bin_i)",
        "& (bin_i xor resize(signed'('0' & line_written), WIDTH)))",
    ),
}


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "données de test"
    path.mkdir()
    return path


def bittrue(folder, *arguments):
    command = [sys.executable, "-m", "bittrue", *map(str, arguments), "--build-dir", "build"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("simulator", FAULTS)
def test_a_one_lsb_fault_in_the_hdl_fails_the_run(simulator, folder):
    shutil.copytree(HDL, folder / "hdl")
    command = ["sim", "fft", "--simulator", simulator, "--config", "small", "--case", "scene"]
    command += ["--hdl", "hdl", "--junit", "out.xml", "--json", "out.json"]
    done = bittrue(folder, *command)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines()[-1].split() == ["fft", simulator, "768", "0", "pass"]
    (test,) = ElementTree.parse(folder / "out.xml").iter("testcase")
    assert f"fft-{simulator}-small-scene" in test.get("name")
    assert not list((folder / "build").iterdir())

    # The same command again, so a stale build would pass.
    name, right, wrong = FAULTS[simulator]
    source = folder / "hdl" / name
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    done = bittrue(folder, *command)
    assert done.returncode == 1
    place = r"m_axis line 0, sample 127, field i: expected (-?\d+), actual (-?\d+)"
    expected, actual = map(int, re.search(place, done.stdout).groups())
    assert abs(expected - actual) == 1
    assert len(list(ElementTree.parse(folder / "out.xml").iter("failure"))) == 1
    result = json.loads((folder / "out.json").read_text())
    assert not result["passed"]
    assert result["results"][0]["mismatches"] == 6

    rerun = shlex.split(re.search("rerun with waveforms: bittrue (.*)", done.stdout)[1])
    again = bittrue(folder, *rerun)
    assert again.returncode == 1
    assert re.search(place, again.stdout)[0] == re.search(place, done.stdout)[0]
    (waves,) = (path for path in folder.rglob("bt_fft.*") if path.suffix in (".fst", ".ghw"))
    assert waves.stat().st_size > 10_000


def test_a_users_own_block_runs_a_users_capture(folder):
    simulate(folder / "écho.nc", load_config("small"), Scene(), lines=9, seed=1)
    text = (HDL / "verilog" / "bt_range_compressor.v").read_text()
    (folder / "my block.v").write_text(text.replace("module bt_range_compressor", "module mine"))
    command = ["sim", "range_compressor", "--source", "my block.v", "--top", "mine"]
    command += ["--capture", "écho.nc"]
    done = bittrue(folder, *command, "--config", "small", "--lines", "2")
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines()[-1].split()[1:] == ["icarus", str(2 * 2 * 97), "0", "pass"]

    done = bittrue(folder, *command)
    assert done.returncode == 2
    assert re.fullmatch(r"error: écho\.nc: .*radar\.samples is 7619.*\n", done.stderr)


# Our cal_averager as a vendor would give it: 12-bit inputs and 24-bit outputs in lanes of 32 bits.
VENDOR = {
    "v": """
module core (input aclk, aresetn, aclken, input [127:0] in_tdata, input in_tvalid, in_tlast,
             output in_tready, output [127:0] out_tdata, output out_tvalid, busy);
  wire [47:0] packed_in;
  wire [95:0] data;
  for (genvar n = 0; n < 4; n = n + 1) begin
    assign packed_in[12*n+:12] = in_tdata[32*n+:12];
    assign out_tdata[32*n+:32] = {{8{data[24*n+23] & SIGN}}, data[24*n+:24]};
  end
  bt_cal_averager inner (aclk, !aresetn, packed_in, in_tvalid && aclken, in_tready, in_tlast,
                         data, out_tvalid, 1'b1, , );
endmodule
""",
    "vhd": """
library ieee;
use ieee.std_logic_1164.all;
entity Core is
  port (ACLK, AResetN, aclken, in_tvalid, in_tlast : in std_logic;
        in_tdata : in std_logic_vector(127 downto 0); in_tready, out_tvalid, busy : out std_logic;
        out_tdata : out std_logic_vector(127 downto 0));
end;
architecture a of core is
  signal packed_in : std_logic_vector(47 downto 0);
  signal data : std_logic_vector(95 downto 0);
  signal rst, valid : std_logic;
begin
  lanes : for n in 0 to 3 generate
    packed_in(12 * n + 11 downto 12 * n) <= in_tdata(32 * n + 11 downto 32 * n);
    out_tdata(32 * n + 23 downto 32 * n) <= data(24 * n + 23 downto 24 * n);
    out_tdata(32 * n + 31 downto 32 * n + 24) <= (others => data(24 * n + 23) and SIGN);
  end generate;
  rst <= not aresetn;
  valid <= in_tvalid and aclken;
  inner : entity work.bt_cal_averager port map (
    clk => aclk, rst => rst, s_axis_tdata => packed_in, s_axis_tvalid => valid,
    s_axis_tready => in_tready, s_axis_tlast => in_tlast, m_axis_tdata => data,
    m_axis_tvalid => out_tvalid, m_axis_tready => '1');
end;
""",
}


@pytest.mark.parametrize(("suffix", "bit"), [("v", "1'b{}"), ("vhd", "'{}'")])
def test_a_vendors_core_runs_with_its_own_ports(suffix, bit, folder):
    source = folder / f"my core.{suffix}"
    source.write_text(VENDOR[suffix].replace("SIGN", bit.format(1)))
    (folder / "ports").write_text("clk=aclk\ns_axis=in\nm_axis=out\nm_axis_tlast=\n")
    command = [
        "sim",
        "cal_averager",
        "--config",
        "small",
        "--case",
        "noise",
        "--source",
        source.name,
    ]
    command += [
        "--port-file",
        "ports",
        "--port",
        "rst=aresetn",
        "--reset-active-low",
        "--tie",
        "aclken=1",
    ]
    command += ["--lane-bits", 32, "--no-backpressure", "--line-clocks", 20]
    done = bittrue(folder, *command, "--json", "out.json", "--junit", "out.xml")
    assert done.returncode == 0, done.stdout + done.stderr
    (row,) = json.loads((folder / "out.json").read_text())["results"]
    assert (row["unit"], str(source) in row["files"]) == ("core", True)
    assert "tested core in " in done.stdout
    for said in done.stdout, str(row), (folder / "out.xml").read_text():
        for words in source.name, row["version"], "saturation count", "back-pressure", "busy":
            assert words in said
    if suffix == "vhd":
        return

    source.write_text(VENDOR[suffix].replace("SIGN", bit.format(0)))
    done = bittrue(folder, *command)
    wrong = re.search("m_axis line 0, .*only the padding of its lane is wrong", done.stdout)[0]
    again = bittrue(folder, *shlex.split(re.search("waveforms: bittrue (.*)", done.stdout)[1]))
    assert (done.returncode, again.returncode) == (1, 1)
    assert wrong in again.stdout


def test_only_a_job_that_passed_as_it_is_may_be_skipped(folder):
    shutil.copytree(HDL, folder / "hdl")
    command = ["sim", "fft", "--simulator", "icarus", "--config", "small", "--case", "scene"]
    command += ["--hdl", "hdl", "--history", "passed", "--junit", "out.xml", "--json", "out.json"]

    def verdict(*options):
        done = bittrue(folder, *command, *options)
        return done.returncode, done.stdout.split()[-1]

    assert verdict() == (0, "pass")
    assert verdict("--changed") == (0, "skipped")
    assert len(list(ElementTree.parse(folder / "out.xml").iter("skipped"))) == 1
    assert json.loads((folder / "out.json").read_text())["results"][0]["passed"] is None
    assert verdict() == (0, "pass")
    name, right, wrong = FAULTS["icarus"]
    (folder / "hdl" / name).write_text((HDL / name).read_text().replace(right, wrong))
    assert verdict("--changed") == (1, "FAIL")
    assert len(list((folder / "passed").iterdir())) == 1
