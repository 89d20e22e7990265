"""The harness of `make sim-full` on a tiny top: that it passes, and that it fails."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from bittrue.config import load_config
from cosim.benches.obp_system import TINY
from cosim.full import __main__ as full
from cosim.full import play
from cosim.full.build import build
from cosim.full.netlist import repaired
from cosim.verilator import build_folder

CONFIG = load_config("small").replace(TINY)


@pytest.fixture(scope="module")
def program():
    with build_folder() as folder:
        yield build(CONFIG, "verilog", Path(folder), optimise="-O0")


def test_it_passes_only_the_right_words_at_a_clock_that_keeps_up(program, tmp_path, monkeypatch):
    monkeypatch.setattr(full, "build", lambda *_: program)

    def run(changes, *clocks_mhz):
        (tmp_path / "config.toml").write_text(CONFIG.replace(changes).to_toml())
        arguments = ["--language", "verilog", "--lines", "54", "--config", tmp_path / "config.toml"]
        arguments += ["--json", tmp_path / "runs.json", *(f"--clock-mhz={f}" for f in clocks_mhz)]
        status = CliRunner().invoke(full.main, list(map(str, arguments))).exit_code
        return status, *json.loads((tmp_path / "runs.json").read_text())

    status, right = run({}, 1.6)
    assert (status, right["result"], right["mismatches"], right["failures"]) == (0, "pass", 0, [])
    assert all(right["packets"].values()) and right["marked"]
    assert right["clocks"] > 2 * 54 * right["clocks_per_pulse"]

    with monkeypatch.context() as patch:
        pulses = play._pulses
        patch.setattr(play, "_pulses", lambda columns, period: pulses(columns, period // 2))
        status, hurried = run({}, 1.6)
    assert (status, hurried["result"]) == (1, "FAIL") and hurried["mismatches"]

    status, wrong = run({"words.beam.rounding": "floor"}, 1.6)
    assert status == 1
    assert wrong["mismatches"] > 100
    assert re.match(r"packet \d+ \((interferogram|power_moments)\), beat", wrong["failures"][0])


# Each output meets one of the mistakes that GHDL makes in printing Verilog.
PROBE = """
library ieee; use ieee.std_logic_1164.all;
entity inverter is port (a : in std_logic; y : out std_logic); end;
architecture rtl of inverter is begin y <= not a; end;

library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity probe is
  port (a : in signed(39 downto 0); shifted, masked, chosen : out signed(39 downto 0);
        inverted : out std_logic);
end;
architecture rtl of probe is
begin
  shifted <= shift_right(a, 2);
  masked <= a xor x"0f00000001";
  with a(1 downto 0) select chosen <= a when "00", -a when "01", a + 7 when others;
  output : entity work.inverter port map (a(0), inverted);
end;
"""
BENCH = """
module bench;
  wire signed [39:0] shifted, masked, chosen;
  wire inverted;
  probe p (.a(-40'd21), .shifted(shifted), .masked(masked), .chosen(chosen), .inverted(inverted));
  initial #1 $display("%0d %0d %0d %0d", shifted, masked, chosen, inverted);
endmodule
"""


def test_a_repaired_netlist_does_what_its_vhdl_says(tmp_path):
    def tool(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True, timeout=120)

    (tmp_path / "probe.vhd").write_text(PROBE)
    printed = [
        tool("ghdl", "--synth", "--std=08", f"--out={language}", "probe.vhd", "-e", "probe")
        for language in ("verilog", "vhdl")
    ]
    (tmp_path / "bench.v").write_text(repaired(*printed) + BENCH)
    tool("iverilog", "-o", "bench", "bench.v")
    assert list(map(int, tool("vvp", "bench").split())) == [-21 >> 2, -21 ^ 0xF00000001, -14, 0]
