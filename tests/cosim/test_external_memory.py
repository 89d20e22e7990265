"""`bt_corner_turn_axi` at flight size, which only Verilator is quick enough for, and its guards."""

import subprocess
from pathlib import Path

import pytest

from bittrue.config import load_config
from bittrue.errors import ToolError
from bittrue.hardware.external_memory import layout
from bittrue.hardware.sources import LANGUAGES, sources
from cosim.full.memory import Bench
from cosim.verilator import build_folder

FLIGHT = load_config("flight")
BLOCK_CLOCKS = 18 * 8192


def test_flight_by_hand():
    sizes = layout(FLIGHT)
    assert (sizes.words, sizes.beats, sizes.tiles) == (128, 128 * 80 // 128, 45)
    assert (sizes.bytes, sizes.latency) == (36 * 45 * 2048, 896)


@pytest.mark.parametrize("language", LANGUAGES)
def test_flight_size(language):
    with build_folder() as folder:
        bench = Bench(FLIGHT, language, Path(folder), optimise="-O1")
        try:
            within = bench.run(896, read_group=9)
            # With no Doppler the memory fills, and then the input must wait.
            beyond = bench.run(897, first_doppler=5 * BLOCK_CLOCKS // 2)
        except ToolError as error:
            raise AssertionError(error) from None
    assert (within.mismatches, within.slow, within.error, within.held) == (0, 0, 0, 0)
    assert within.lag < BLOCK_CLOCKS
    assert (beyond.mismatches, beyond.slow, beyond.error) == (0, 1, 0)
    assert beyond.held > BLOCK_CLOCKS // 2
    assert list(bench.complaints(within)) == []
    for change in {"slow": 1}, {"held": 1}, {"lag": BLOCK_CLOCKS}, {"mismatches": 1}:
        assert list(bench.complaints(within._replace(**change)))


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("width", "base", "accepted"),
    [
        (32, 2**32 - 810 * 4096, True),
        (32, 2**32 - 809 * 4096, False),
        (40, 2**39, True),
        (32, 2048, False),
        (21, 0, False),
    ],
)
def test_the_buffer_must_be_aligned_and_addressable(language, width, base, accepted, tmp_path):
    unit = "bt_corner_turn_axi"
    files = sources(unit, language, tmp_path)
    values = ["WIDTH=80", "BINS=5700", f"ADDRESS_WIDTH={width}"]
    if language == "verilog":
        values.append(f"BASE_ADDRESS=64'd{base}")
        command = ["iverilog", "-tnull", *(f"-P{unit}.{value}" for value in values), *files]
    else:
        values.append(f"BASE_ADDRESS={base:064b}")
        command = ["ghdl", "--synth", "--out=none", *(f"-g{v}" for v in values), *files, "-e", unit]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    said = (done.stdout + done.stderr).lower().replace("_", " ")
    assert (done.returncode == 0, "needs a base on 4 kb" in said) == (accepted, not accepted), said
