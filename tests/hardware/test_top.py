"""The register map in C, the cases of the top, and that its checks find and name a fault."""

import shutil
import subprocess

import numpy as np
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.hardware.block import find_block
from bittrue.hardware.sources import HDL
from bittrue.hardware.top import packets, registers
from bittrue.vectors.decoding import decode
from cosim.benches._obp_scripts import plain
from cosim.benches.obp import TINY
from cosim.jobs import Builds, Job, Options
from cosim.trials import Trial

SMALL = load_config("small")

PROGRAM = r"""
#include <stdio.h>
#include <string.h>
#include "bittrue_obp.h"
int main(void) {
  struct obp_header h;
  while (fread(&h, sizeof h, 1, stdin) == 1) {
    uint64_t check[4], beat[4];
    if (h.magic != OBP_PACKET_MAGIC || h.signature != OBP_SIGNATURE) return 1;
    memcpy(check, &h, sizeof h);
    for (uint32_t n = 0; n < h.beats; n++) {
      if (fread(beat, sizeof beat, 1, stdin) != 1) return 2;
      for (int k = 0; k < 4; k++) check[k] = (check[k] << 1 | check[k] >> 63) ^ beat[k];
    }
    if (fread(beat, sizeof beat, 1, stdin) != 1 || memcmp(beat, check, sizeof beat)) return 3;
    if (h.kind == OBP_KIND_INTERFEROGRAM && h.swath == OBP_SWATH_RIGHT) printf("%d ", (int)h.line);
  }
  printf("%u %u %u %zu", OBP_REG_CONTROL, OBP_CONTROL_START | OBP_CONTROL_LIVE,
         OBP_TABLE_GROUND_RANGE_ENTRIES, sizeof(struct obp_block));
}
"""


def test_a_c_program_reads_the_packets_with_the_generated_header(tmp_path):
    arguments = ["registers", "--config", "small", "-o", str(tmp_path / "bittrue_obp.h")]
    assert CliRunner().invoke(cli, arguments).exit_code == 0
    (tmp_path / "main.c").write_text(PROGRAM)
    compiler = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([*compiler, "main.c"], cwd=tmp_path, check=True)
    sent = [s.expected.get("m_axis") for s in find_block("obp").segments("scene", SMALL)]
    beats = np.concatenate([np.column_stack(list(c.values()))[:, :4] for c in sent if c])
    done = subprocess.run(
        tmp_path / "a.out", input=beats.tobytes(), capture_output=True, check=True
    )
    # The rows end in blocks 7 and 9.
    assert list(map(int, done.stdout.split())) == [63, 81, 0x0C, 0b101, 97, 64]

    (tmp_path / "packets.bin").write_bytes(beats.tobytes())
    assert decode(tmp_path / "packets.bin", tmp_path / "product.nc", SMALL).rows == 2


def test_no_two_registers_share_an_address_and_the_parameters_have_no_gap():
    words = [r.address + 4 * n for r in registers.REGISTERS for n in range(r.words)]
    assert len(set(words)) == len(words)
    assert max(words) < 1 << registers.ADDRESS_WIDTH
    assert [address for address, _ in registers.parameter_words(SMALL)] == [*range(0x80, 0x100, 4)]


def test_an_upload_leaves_out_only_the_tables_that_are_loaded():
    changed = SMALL.replace({"multilook.azimuth_window": [1.0] * 8})
    tables = registers.upload(changed, SMALL)[len(registers.parameter_words(SMALL)) :]
    eighth = 1 << SMALL.words.azimuth_weight.frac - 3
    assert tables == [(0x20, 5), *[(0x2C, eighth)] * 8]


def test_the_corners_tell_every_saturation_counter_from_the_others():
    *_, end = find_block("obp").segments("corners", SMALL.replace(TINY))
    counts = [read.value for read in end.reads if read.name.startswith("saturation")]
    assert len(set(counts) - {0}) == len(packets.COUNTED)


def test_the_scene_has_three_intervals_of_both_modes_and_a_moving_geometry():
    blocks = [s for s in find_block("obp").segments("scene", SMALL) if s.inputs]
    assert [n for n, s in enumerate(blocks) if "chain.estimate" in s.expected] == [3, 5, 9]
    for name in "altitude", "topography", "window_start", "land", "left_offset":
        assert len({s.inputs["s_axis_block"][name] for s in blocks}) > 1


def test_a_fault_in_an_inner_block_is_named(tmp_path):
    hdl = shutil.copytree(HDL, tmp_path / "hdl")
    source = hdl / "verilog" / "bt_sinc_interpolator.v"
    source.write_text(source.read_text().replace("`BT_COREGISTERED_ROUNDING", "0"))
    trials = [Trial("noise", script=plain)]
    job = Job(find_block("obp"), "icarus", "tiny", SMALL.replace(TINY), trials)
    (outcome,) = Builds(tmp_path, Options(hdl=hdl)).run(job)
    assert outcome.failures[0] == "the first block whose output diverged: sinc_interpolator"
    assert outcome.failures[1].startswith("chain.coregistered line 0")
