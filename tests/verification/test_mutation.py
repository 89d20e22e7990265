"""The mutants, their sample, and what counts as catching one."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.errors import InputError, ToolError
from bittrue.hardware.block import block_names
from bittrue.hardware.sources import HDL, LANGUAGES
from cosim.jobs import Options
from cosim.plan import Request, plan
from verification.counters import flight_counts
from verification.mutation.campaign import (
    LEAST_MUTANTS,
    Finding,
    complaints,
    in_order,
    read_listed,
    shortfalls,
)
from verification.mutation.faults import KINDS, LOST_TOP_BITS, Mutant, mutants
from verification.mutation.runs import Runs
from verification.mutation.sample import SHARED, drawn, parts
from verification.mutation.views import Edit

VERILOG = """\
module bt_x #(
    parameter integer W = 2 + 1
) (
    input wire [W-1:0] a
);
  generate
    if (W < 1 || W > 9) begin : g_check
      bt_error_width error ();
    end
  endgenerate
  always @(posedge clk) begin  // a + b
    if (in_valid && ready) sum[W+1:0] <= {{(W - 1) {a[W-1]}}, a} + HALF;
    if (rst) begin
      sum <= 0;
    end
  end
endmodule
"""
VHDL = """\
entity bt_x is
  port (a : in signed(W - 1 downto 0); b : in unsigned(W - 1 downto 0));
end entity;
architecture rtl of bt_x is
  signal total : signed(W + 1 downto 0);
begin
  assert W > 1 and W < 9 severity failure;
  total(W + 1 downto 0) <= resize(a, W + 2) when count = LAST else resize(b, W + 2);  -- a + b
end architecture;
"""


def changes(text, language):
    return {
        (m.kind, text[m.edit.start : m.edit.end], m.edit.text) for m in mutants("x", text, language)
    }


def test_only_logic_is_mutated():
    assert changes(VERILOG, "verilog") == {
        ("operator", "&&", "||"),
        ("operator", "+", "-"),
        ("rounding constant", "HALF", "(HALF >> 1)"),
        ("sign extension", "a[W-1]", "1'b0"),
        ("dropped reset", "sum <= 0;", ";"),
        ("dropped handshake", "in_valid && ", ""),
        ("dropped handshake", " && ready", ""),
    }
    assert changes(VHDL, "vhdl") == {
        ("operator", "=", "/="),
        ("sign extension", "resize(a, W + 2)", "signed(resize(unsigned(a), W + 2))"),
        ("index or bound", "", " - 1"),
    }


def becomes(kind, file, body):
    """The mutants of one kind, in a unit that holds only `body`."""
    head = ");\n" if file.endswith(".v") else "architecture rtl of x is\nbegin\n"
    language = "verilog" if file.endswith(".v") else "vhdl"
    return {m.becomes for m in mutants(file, head + body, language) if m.kind == kind}


def test_a_counter_and_its_comparison_lose_the_top_bit_that_flight_needs():
    assert becomes(LOST_TOP_BITS, "bt_cal_averager.v", "if (line == LAST) line <= line + 1;") == {
        "if ((line) % 2048 == (LAST) % 2048) line <= line + 1;",
        "if (line == LAST) line <= (line + 1) % 2048;",
    }
    assert becomes(LOST_TOP_BITS, "bt_obp_schedule.vhd", "due <= cal_block = CAL - 1 and x;") >= {
        "due <= (cal_block) mod 256 = (CAL - 1) mod 256 and x;"
    }
    # It counts to 2, so a step down never needs the top bit.
    assert not becomes(LOST_TOP_BITS, "bt_corner_turn.vhd", "swaths <= swaths - 1;")


def test_each_term_of_an_or_is_dropped():
    assert becomes("dropped OR term", "x.v", "assign f = a || (b && c[1]) || d != 0 ? g : h;") == {
        "assign f = (b && c[1]) || d != 0 ? g : h;",
        "assign f = a || d != 0 ? g : h;",
        "assign f = a || (b && c[1]) ? g : h;",
    }
    assert becomes("dropped OR term", "x.vhd", "if e and (a = 1 or f(b, c)) then") == {
        "if e and (a = 1) then",
        "if e and (f(b, c)) then",
    }


def test_every_counter_of_the_hdl_has_its_flight_range(every):
    counts, counted = flight_counts(), set()
    for path in HDL.rglob("bt_*.v*"):
        steps = re.findall(
            r"\b([a-z]\w*?)(_int)? +<= [^;]*\b\1(?:_int)?\)? [-+] 1\b", path.read_text()
        )
        counted |= {(path.stem, name) for name, _ in steps}
    listed = {(unit, name) for unit, names in counts.items() for name in names}
    assert counted <= listed
    lost = [m for part in every for m in part.mutants if m.kind == LOST_TOP_BITS]
    for unit, name in listed:
        assert any(Path(m.file).stem == unit and name in m.line for m in lost), (unit, name)


def test_an_edit_elsewhere_keeps_the_order_and_a_seed_changes_it():
    text = (HDL / "verilog/bt_fft.v").read_text()
    before = drawn(mutants("x", text, "verilog"), 0)
    after = drawn(
        mutants("x", "// More.\n" + text.replace("  wire en,", "\n  wire en,"), "verilog"), 0
    )
    assert before == after and len(set(before)) == len(before)
    assert before != drawn(before, 1)


@pytest.fixture(scope="module")
def every():
    return parts(HDL, 0)


def test_the_sample_has_every_block_and_kind_in_both_languages(every):
    assert sum(len(part.mutants[: part.quota]) for part in every) >= LEAST_MUTANTS
    for language in LANGUAGES:
        taken = {p.name: p.mutants[: p.quota] for p in every if p.language == language}
        assert set(taken) == {*block_names(), SHARED} and all(taken.values())
        assert {mutant.kind for some in taken.values() for mutant in some} == set(KINDS)


def test_each_listed_mutant_still_exists(every):
    assert not list(complaints([], read_listed(), every))


@pytest.mark.parametrize("entry", ['reason = " "', "", 'reason = "x"\nlines = 1', "reason = "])
def test_an_entry_needs_its_keys_and_a_reason(entry, tmp_path):
    path = tmp_path / "list.toml"
    path.write_text(f'[[mutant]]\nfile = "a"\nline = "b"\nbecomes = "c"\n{entry}')
    with pytest.raises(InputError, match=r"list\.toml"):
        read_listed(path)


def test_what_fails_a_campaign(every):
    part, mutant = every[0], every[0].mutants[0]

    def found(**counts):
        return [Finding(part, mutant, v, "") for v, count in counts.items() for _ in range(count)]

    assert not list(shortfalls(found(caught=190, equivalent=10, refused=50)))
    assert "below 95%" in next(shortfalls(found(caught=189, equivalent=11)))
    assert "only 199 mutants" in next(shortfalls(found(caught=199, refused=50)))
    assert "survived" in next(complaints(found(survived=1), {}, every))
    assert "but was caught" in next(complaints(found(caught=1), {mutant: "why"}, every))
    assert "no such mutant" in next(complaints([], {replace(mutant, line="x"): "why"}, every))
    assert not list(complaints(found(equivalent=1), {mutant: "why"}, every))


def one_trial(simulator):
    job = in_order(plan(Request(["power_moments"], [simulator])))[0]
    return replace(job, trials=job.trials[:1])


def edited(old, new, file="verilog/bt_power_moments.v"):
    start = (HDL / file).read_text().index(old)
    return Mutant(file, old, new, edit=Edit(start, start + len(old), new))


WRONG = edited(".b      (power_3)", ".b      (~power_3)")


def test_only_a_failed_trial_is_a_catch(tmp_path):
    job, runs = one_trial("icarus"), Runs(tmp_path, Options(), tmp_path / "results")
    verdict, detail, _ = runs.result(job, WRONG)
    assert verdict == "caught" and "field power_squared: expected" in detail
    assert runs.result(job, edited("wire en =", "wire en ==")).verdict == "refused"
    assert runs.result(job, edited("wire en =", "wire en = 1 &&")).verdict == "passed"


def test_a_unit_test_excuses_only_a_mutant_that_fails_it(tmp_path):
    test = "tests/hardware/test_primitives.py::test_delay_moves_only_when_enabled[icarus]"
    runs = Runs(tmp_path, Options(), tmp_path / "results")
    assert not runs.fails_test(test, WRONG)


def test_a_range_check_of_vhdl_is_no_catch(tmp_path):
    too_long = edited("& s_axis_tvalid;", "& s_axis_tvalid & '0';", "vhdl/bt_power_moments.vhd")
    result = Runs(tmp_path, Options(), tmp_path / "results").result(one_trial("ghdl"), too_long)
    assert result.verdict == "refused"


def test_a_result_is_kept_until_the_hdl_changes_and_the_baseline_must_pass(tmp_path, monkeypatch):
    job, hdl = one_trial("icarus"), shutil.copytree(HDL, tmp_path / "hdl")

    def run(name):
        return Runs(tmp_path / name, Options(hdl=hdl), tmp_path / "results").result(job, WRONG)

    first = run("first")
    with monkeypatch.context() as patch:
        patch.delattr(Runs, "_simulate")
        assert run("again") == first
    path = hdl / "verilog/common/bt_mean.v"
    path.write_text(path.read_text().replace("? -sum : sum", "? sum : 0"))
    with pytest.raises(ToolError, match="fails with no fault in it"):
        run("broken")
