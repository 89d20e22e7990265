"""Each way in which a block can be wrong fails its trial, with a message that says where."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.config import load_config
from bittrue.fixed import Format
from bittrue.hardware.ports import Field
from cosim.jobs import Builds, Job, Options
from cosim.simulators import LANGUAGE
from cosim.trials import Trial
from tests.cosim.faulty import faults
from tests.cosim.faulty.faults import Fault

FAULTS = faults.STREAM_FAULTS | faults.COUNT_FAULTS
#: Trials that a sound design cannot pass.
UNMET = {
    "took 122 clocks, and 121 are allowed": Trial("sound", max_clocks=121),
    "must saturate": Trial("sound", must_saturate=True),
    "no word was compared": Trial("empty"),
}
SOUND = [
    Trial("sound", max_clocks=122),
    Trial("sound", idle=0.3, stall=0.8, resets=(0.2, 0.7)),
    Trial("sound", line_clocks={"s_axis": 100}, label="paced"),
    Trial("warnings and notes"),
]
simulators = pytest.mark.parametrize("simulator", ["icarus", "ghdl"])


def run(simulator, trials, folder, block=None, sources=None, **options):
    block, config = block or faults.block(), load_config("small")
    sources = sources or faults.files(LANGUAGE[simulator], block.ports(config).registers)
    builds = Builds(folder, Options(own_sources=sources, **options))
    return builds.run(Job(block, simulator, "small", config, trials))


def with_statement(folder, statement):
    """The Verilog with something more in it."""
    (source,) = faults.files("verilog")
    text = source.read_text().replace("endmodule", f"  {statement}\nendmodule")
    (folder / source.name).write_text(text)
    return [folder / source.name]


def trials_of(listed):
    return [Trial(name, **fault.traffic) for name, fault in listed.items()]


def assert_named(listed: dict[str, Fault], outcomes):
    for (name, fault), outcome in zip(listed.items(), outcomes, strict=True):
        assert not outcome.passed, name
        assert re.search(fault.sim, outcome.failures[0]), (name, outcome.failures)
        assert Path(outcome.failures[-1].removeprefix("log: ")).stat().st_size


@simulators
def test_a_sound_block_passes_and_each_fault_is_named(simulator, tmp_path):
    # The sound trials come last, so no error of an earlier one may be laid to them.
    trials = [*trials_of(FAULTS), *UNMET.values(), *SOUND]
    *others, plain, troubled, paced, warned = run(simulator, trials, tmp_path / "é and space")
    assert [plain.passed, troubled.passed, paced.passed, warned.passed] == [True] * 4
    assert (plain.words, plain.clocks, plain.latency) == (120, 122, 2)
    assert paced.clocks == 242
    assert others[0].mismatches == 1
    assert_named(FAULTS, others[: len(FAULTS)])
    for message, outcome in zip(UNMET, others[len(FAULTS) :], strict=True):
        assert not outcome.passed
        assert message in outcome.failures[0]


@simulators
def test_each_fault_of_a_register_port_is_named(simulator, tmp_path):
    trials = [Trial("sound", **faults.PAUSES), *trials_of(faults.REGISTER_FAULTS)]
    sound, *others = run(simulator, trials, tmp_path, faults.block(registers=True))
    assert sound.passed, sound.failures
    assert_named(faults.REGISTER_FAULTS, others)


@simulators
@pytest.mark.parametrize("name", faults.ENDINGS)
def test_a_design_that_ends_its_simulator_fails_the_later_trials_too(simulator, name, tmp_path):
    first, second = run(simulator, [Trial(name), SOUND[0]], tmp_path)
    assert_named({name: faults.ENDINGS[name]}, [first])
    assert not second.passed


def test_errors_at_time_zero_and_at_the_very_end_are_seen(tmp_path):
    statements = 'initial begin $write("no newline"); assert (0); end final $error("the end");'
    sources = with_statement(tmp_path, statements)
    first, second, third = run("icarus", SOUND[:3], tmp_path / "build", sources=sources)
    assert re.match(r"the design reported ERROR: .*bt_faulty\.v:\d+:$", first.failures[0])
    assert second.passed
    assert third.failures[0].endswith(": the end")


def test_a_port_of_the_wrong_width_is_named(tmp_path):
    ports = replace(faults.PORTS, settings=(Field("fault", Format(6, 0)),))
    (outcome,) = run("icarus", SOUND[:1], tmp_path, faults.block(ports=ports))
    assert outcome.failures[0] == "port fault has 5 bits, not 6"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("while (1) odd = !odd;", "vvp was killed after 4 s without progress"),
        ("nonsense nonsense nonsense", "(?s)iverilog exited with .*syntax error"),
    ],
    ids=["hang", "syntax"],
)
def test_a_simulator_that_hangs_or_cannot_build_fails_every_trial(statement, message, tmp_path):
    sources = with_statement(tmp_path, f"always @(posedge clk) if (here) {statement}")
    timeout = 4 if "while" in statement else 300
    first, second = run("icarus", SOUND[:2], tmp_path / "build", sources=sources, timeout=timeout)
    assert not first.passed
    assert not second.passed
    assert re.search(message, first.failures[0])
    assert first.failures[-1].endswith("sim.log")


def test_the_shell_cannot_pick_other_tests_or_another_simulator(tmp_path, monkeypatch):
    for name, value in ("COCOTB_TEST_FILTER", "none"), ("SIM", "ghdl"), ("COCOTB_TOPLEVEL", "x"):
        monkeypatch.setenv(name, value)
    assert run("icarus", SOUND[:1], tmp_path)[0].passed


def test_a_job_can_stop_at_its_first_mismatch(tmp_path):
    first, second = run("icarus", [Trial("one LSB"), SOUND[0]], tmp_path, stop_early=True)
    assert (first.words, first.mismatches) == (46, 1)
    assert (second.words, second.passed) == (0, False)


def test_verilator_tells_right_from_wrong(tmp_path):
    listed = {name: FAULTS[name] for name in ("one LSB", "late extra beat", "error")}
    trials = [SOUND[1], SOUND[3], *trials_of(listed)]
    troubled, warned, *others = run("verilator", trials, tmp_path / "é and space")
    assert [troubled.passed, warned.passed] == [True, True], troubled.failures
    assert_named(listed, others)
