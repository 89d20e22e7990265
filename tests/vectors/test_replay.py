"""The plain testbenches: they pass on every block, and no fault gets past them."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.config import load_config
from bittrue.fixed import Format
from bittrue.hardware.block import block_names
from bittrue.hardware.ports import Field
from bittrue.hardware.sources import HDL, LANGUAGES, SUFFIXES, with_dependencies
from bittrue.vectors.testbench import write_testbenches
from bittrue.vectors.write import Recipe, write_set
from tests.cosim.faulty import faults

FROZEN = Path(__file__).parents[2] / "vectors"
#: Lines of the frozen capture: as few as give an output, since the top runs at 700 clocks a second.
LINES = {"fft": 3, "range_compressor": 2, "beamformer": 9, "obp": 9, "multilook": 36}
LINES |= dict.fromkeys(["doppler_estimator", "cal_averager", "doppler_image"], 18)
LINES["obp_system"] = 9


class Bench:
    """A set's testbench, built and run with the commands in its own header."""

    def __init__(self, folder, language, sources=None, **parameters):
        self.folder, self.language, top = folder, language, f"tb_{folder.name}"
        sources = sources or (folder / f"{language}.f").read_text().split()
        header = (folder / f"{top}{SUFFIXES[language]}").read_text().split("\n")[2:5]
        if language == "verilog":
            given = [f"-P{top}.{name}={value}" for name, value in parameters.items()]
            self._build("iverilog", "-g2005", "-I", "hdl", "-o", "replay", *given, *sources)
            self.command = header[0].partition(" && ")[2]
        else:
            self._build("ghdl", "-a", "--std=08", *sources)
            self._build("ghdl", "-e", "--std=08", top)
            given = "".join(f" -g{name}={value}" for name, value in parameters.items())
            command = header[1][2:] + header[2][2:]
            self.command = command.replace("--elab-run", "-r").replace(top, top + given)

    def _build(self, *command):
        subprocess.run(command, cwd=self.folder, check=True, timeout=1200)

    def run(self):
        """What it printed, with "PASS" only if the commands' status says so too."""
        done = subprocess.run(
            self.command, shell=True, cwd=self.folder, capture_output=True, text=True, timeout=1200
        )
        output = done.stdout + done.stderr
        if "ERROR:" in output:
            output = output.replace("PASS", "")
        assert (done.returncode == 0) == ("PASS" in output), output
        assert done.returncode or "FAIL" not in output, output
        return output

    def run_with(self, name, change):
        """Run with one file changed, or with None, missing."""
        path = self.folder / name
        original = path.read_text()
        try:
            path.unlink()
            if change is not None:
                path.write_text("".join(f"{line}\n" for line in change(original.split())))
            return self.run()
        finally:
            path.write_text(original)


@pytest.fixture(scope="module")
def small_set(make_set):
    def small_set(block):
        options = "--capture", FROZEN / "short.nc", "--lines", LINES.get(block, 9)
        return make_set(block, *options, config=FROZEN / "flight_words/config.toml")

    return small_set


def flip(line):
    return line[:-1] + f"{int(line[-1], 16) ^ 1:x}"


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("block", block_names())
def test_each_block_passes_its_replay(bittrue, small_set, block, language):
    vectors = small_set(block)
    # The top is slow. The faulty designs show a false start with registers.
    bench = Bench(vectors.folder, language, RESET_PERCENT=0 if block.startswith("obp") else 50)
    beats = [stream["beats"] for stream in vectors.manifest["outputs"]]
    assert f"PASS: {sum(beats)} beats match" in bench.run()
    assert bittrue("compare", vectors.folder, vectors.folder / "actual.hex").exit_code == 0
    if block == "obp":
        # Reset, then a read that expects the wrong value; then one from no register at all.
        (read, *_) = vectors.manifest["phases"][-1]["reads"]
        for address, message in (read["address"], "mismatch: register"), (0xFFC, "with the error"):
            script = ["02" + "0" * 24, f"08{address:08x}{'f' * 16}", "09" + "0" * 24]
            assert message in bench.run_with("script.hex", lambda _, script=script: script)


@pytest.mark.parametrize("language", LANGUAGES)
def test_tables_are_uploaded_between_phases(make_set, language):
    config = FROZEN / "flight_words/config.toml"
    bench = Bench(make_set("range_compressor", "--case", "upload", config=config).folder, language)
    assert "PASS" in bench.run()
    assert "mismatch: m_axis line 0" in bench.run_with("table_left.hex", lambda w: w[::-1])


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_one_lsb_fault_in_our_hdl_fails_and_is_explained(bittrue, small_set, language):
    folder = small_set("sinc_interpolator").folder
    path = folder / "hdl" / ("bt_config.vh" if language == "verilog" else "bt_config_pkg.vhd")
    lines = path.read_text().splitlines()
    floor = [x.replace("3", "0") if "BT_COREGISTERED_ROUNDING" in x else x for x in lines]
    path.write_text("\n".join(floor))
    assert "mismatch: m_axis line 0" in Bench(folder, language).run()
    assert (
        "truncation instead of rounding" in bittrue("compare", folder, folder / "actual.hex").output
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_set_in_lanes_replays_and_wrong_padding_fails(make_set, language):
    vectors = make_set("geometry", "--lane-bits", 20)
    assert "PASS" in Bench(vectors.folder, language).run()
    wrapper = vectors.folder / "hdl" / f"bt_geometry_lanes{SUFFIXES[language]}"
    inverted = r"\1~" if language == "verilog" else r"\1not "
    wrapper.write_text(re.sub(r"(others => |\d\{)", inverted, wrapper.read_text()))
    assert "mismatch: m_axis line 0, sample 0" in Bench(vectors.folder, language).run()


def faulty_bench(folder, language, registers=False, ports=faults.PORTS, **parameters):
    """A replay of the design that co-simulation is held to as well."""
    block, config = faults.block(registers, ports), load_config("small")
    folder /= block.name
    manifest = write_set(block, config, folder, Recipe("sound", testbenches=False))
    write_testbenches(folder, block, block.ports(config), manifest.inputs + manifest.outputs)
    own = [Path(shutil.copy(path, folder)) for path in faults.files(language, registers)]
    sources = with_dependencies(own, language, [HDL / language])
    return Bench(folder, language, [*sources, f"tb_{block.name}{SUFFIXES[language]}"], **parameters)


def run_fault(bench, number):
    """The script's first command sets the port `fault`."""
    return bench.run_with("script.hex", lambda w: [f"{w[0][:-2]}{number:02x}", *w[1:]])


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("registers", [False, True], ids=["plain", "registers"])
def test_no_faulty_design_gets_past(language, registers, tmp_path):
    bench = faulty_bench(tmp_path, language, registers)
    for name, number in faults.SOUND.items():
        assert "PASS: 120 beats" in run_fault(bench, number), name
    own = faults.REGISTER_FAULTS if registers else faults.COUNT_FAULTS
    for name, fault in (faults.STREAM_FAULTS | faults.ENDINGS | own).items():
        output = run_fault(bench, fault.number)
        assert "PASS" not in output, name
        assert re.search(fault.replay, output), (name, output)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_design_can_be_held_to_a_rate(language, tmp_path):
    at_full_rate = {"IDLE_PERCENT": 0, "STALL_PERCENT": 0, "MAX_CLOCKS": 122}
    output = faulty_bench(tmp_path, language, **at_full_rate).run()
    assert "too slow: took 123 clocks, and 122 are allowed" in output


def test_a_port_of_the_wrong_width_fails(tmp_path):
    """VHDL would not even build."""
    ports = replace(faults.PORTS, settings=(Field("fault", Format(4, 0, signed=False)),))
    assert "port fault should have 4 bits" in faulty_bench(tmp_path, "verilog", ports=ports).run()


DAMAGE = [
    ("expected.hex", None, "cannot open"),
    ("stimulus.hex", None, "cannot open"),
    ("script.hex", None, "cannot open"),
    ("expected.hex", lambda w: [], "no good word"),
    ("stimulus.hex", lambda w: [], "no good word"),
    ("script.hex", lambda w: [], "no good word"),
    ("expected.hex", lambda w: w[:-1], "no good word"),
    ("expected.hex", lambda w: [*w, w[0]], "goes on after"),
    ("stimulus.hex", lambda w: [*w, w[0]], "goes on after"),
    ("expected.hex", lambda w: [*w[:-1], flip(w[-1])], "1 mismatches"),
    ("expected.hex", lambda w: [*w[:-1], w[-1][:-1] + "x"], "no good word"),
    ("expected.hex", lambda w: [*w[:-1], "1" + w[-1]], "no good word"),
    ("expected_last.hex", lambda w: [*w[:-1], "0"], "1 mismatches"),
    ("script.hex", lambda w: w[:-1], "no good word"),
    ("script.hex", lambda w: [w[1], w[-1]], "goes on after"),
]


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_damaged_file_gets_past(language, tmp_path):
    bench = faulty_bench(tmp_path, language)
    folder = bench.folder
    for name, change, message in DAMAGE:
        assert message in bench.run_with(name, change), (name, message)
    assert "PASS" in bench.run_with("expected.hex", lambda w: [f"{x.upper()}\r" for x in w])

    for path in folder.glob("*.hex"):
        path.write_text("")
    (folder / "script.hex").write_text(f"02{'0' * 24}\n09{'0' * 24}\n")
    assert "no beat was compared" in bench.run()
