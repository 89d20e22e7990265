"""`bittrue export obp_system`: its C files against a mock of the core, and its constraints."""

import fnmatch
import re
import subprocess

import pytest
import yaml
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.hardware.constraints import CROSSINGS, constraint_files
from bittrue.hardware.sources import HDL, LANGUAGES, contents, unit_file
from bittrue.hardware.system import packets, registers
from bittrue.hardware.top.registers import ID

SMALL = load_config("small")
# The mock prints each write. Its arguments are what `id`, `version` and `signature` read, and the
# address of a write to refuse.
MOCK = r"""
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include "software/bittrue_obp_driver.h"
static uint32_t map[128], refused;
int obp_read(void *bus, uint32_t address, uint32_t *value) {
  *value = ((uint32_t *)bus)[address / 4];
  return 0;
}
int obp_write(void *bus, uint32_t address, uint32_t value) {
  uint32_t *core = bus;
  printf("%u %u\n", address, value);
  if (address == refused) return address != 0x30; /* a seal fails in silence */
  if (address == 0x30) core[0x34 / 4] |= 1u << core[0x20 / 4];
  else if (address == 0x18) core[0x18 / 4] &= ~value;
  else if (address == 0x0c) core[0x10 / 4] = value & 1, core[0x18 / 4] |= value & 3;
  else core[address / 4] = value;
  return 0;
}
int main(int argc, char **argv) {
  uint32_t first, second;
  enum obp_result result;
  if (argc != 5) return 9;
  for (int n = 0; n < 3; n++) map[n] = strtoul(argv[n + 1], NULL, 10);
  refused = strtoul(argv[4], NULL, 10);
  if ((result = obp_load(map))) return result;
  if ((result = obp_start(map, 8192, OBP_CONTROL_CALIBRATION, OBP_EVENTS_LOCKED))) return result;
  if (obp_take_events(map, &first) || obp_stop(map) || obp_take_events(map, &second)) return 8;
  return first == OBP_EVENTS_LOCKED && second == OBP_EVENTS_ENDED ? 0 : 7;
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "system"
    result = CliRunner().invoke(cli, ["export", "obp_system", "--config=small", f"-o{folder}"])
    assert result.exit_code == 0, result.output
    return folder


def test_the_driver_runs_a_mock_and_the_structures_are_the_packets(folder, tmp_path):
    checks = ["sizeof(struct obp_block) == 80"]
    for name, fields in ("header", packets.HEADER), ("trailer", packets.TRAILER):
        checks.append(f"sizeof(struct obp_{name}) == {fields.itemsize}")
        checks += [f"offsetof(struct obp_{name}, {n}) == {f[1]}" for n, f in fields.fields.items()]
    (tmp_path / "main.c").write_text(MOCK + "".join(f'_Static_assert({c}, "");\n' for c in checks))
    compiler = ["gcc", "-std=c11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-I", folder]
    subprocess.run([*compiler, "main.c"], cwd=tmp_path, check=True)

    def run(*numbers):
        done = subprocess.run([tmp_path / "a.out", *map(str, numbers)], capture_output=True)
        lines = done.stdout.splitlines()
        return done.returncode, [tuple(map(int, line.split())) for line in lines]

    identity, at = (ID, registers.VERSION, packets.signature(SMALL)), registers.ADDRESS
    assert run(*identity, 1) == (
        0,
        [
            *registers.upload(SMALL),
            *[(at["pulse_clocks"], 8192), registers.control("start", "live", "calibration")],
            *[(at["event_mask"], 3), (at["events"], 1), registers.control("stop")],
            (at["events"], 2),
        ],
    )
    for n in range(3):
        assert run(*(value ^ (m == n) for m, value in enumerate(identity)), 1) == (2, [])
    refusals = [run(*identity, at[name])[0] for name in ("table_data", "control", "table_crc")]
    assert refusals == [1, 1, 3]


def test_registers_writes_the_same_header_and_the_tables_are_there(folder, tmp_path):
    arguments = ["registers", "obp_system", "--config=small", f"-o{tmp_path / 'obp.h'}"]
    assert CliRunner().invoke(cli, arguments).exit_code == 0
    assert (tmp_path / "obp.h").read_bytes() == (folder / "software/bittrue_obp.h").read_bytes()
    assert {path.stem for path in (folder / "tables").iterdir()} == set(registers.table_crcs(SMALL))


def test_the_core_file_lists_the_constraints(folder):
    core = yaml.safe_load((folder / "bt_obp_system.core").read_text().partition("\n")[2])
    listed = re.findall(r"constraints/[\w.]+", str(core["filesets"]))
    assert set(listed) == {f"constraints/{p.name}" for p in (folder / "constraints").iterdir()}
    assert {"tool_vivado? (vivado)", "tool_quartus? (quartus)"} < set(
        core["targets"]["default"]["filesets"]
    )


def test_flights_constraints():
    files = {name: data.decode() for name, data in constraint_files(load_config("flight"))}
    # 8192 clocks for each of 8840 pulses a second, and 300 MHz.
    assert re.findall(r"-name (\w+) -period (\S+)", files["constraints/clocks.sdc"]) == [
        ("aclk", "13.808"),
        ("adc_clk", "3.333"),
    ]
    xdc, sdc = files["constraints/crossing.xdc"], files["constraints/crossing.sdc"]
    for text in xdc, sdc:
        assert re.findall(r"set_max_delay \D*([\d.]+)", text) == ["3.333", "3.333", "13.808"]
    assert '{NAME =~ "*intake/*/crossed_head_1_reg*"}' in xdc
    assert "{*intake|*reset|crossed_flush*}" in sdc


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_constrained_register_exists_and_every_synchroniser_is_constrained(language):
    def code(unit):
        return contents(unit_file(unit, language), language).code

    def instances(unit):
        pattern = r"\b(bt_\w+)\s+(?:#\(.*\)\s+)?(\w+) \(\n"
        if language == "vhdl":
            return dict(re.findall(r"(\w+) : entity work\.(\w+)", code(unit)))
        return {name: inner for inner, name in re.findall(pattern, code(unit))}

    for group in filter(None, (g for c in CROSSINGS for g in (c.sources, c.targets))):
        units = {"bt_obp_system"}
        for step in group.instance.split("/"):
            inside = [pair for unit in units for pair in instances(unit).items()]
            units = {unit for name, unit in inside if fnmatch.fnmatch(name, step)}
        assert group.unit in units, group
        targets = re.findall(r"(\{[^{};]*\}|\w+)(?:[\[(].*[\])])?\s+<=", code(group.unit))
        assigned = re.findall(r"\w+", " ".join(targets))
        for name in group.names:
            assert fnmatch.filter(assigned, name), (group, name)

    named = {name for crossing in CROSSINGS if crossing.targets for name in crossing.targets.names}
    text = "".join(path.read_text() for path in (HDL / language).rglob("bt_*"))
    assert {name for name in re.findall(r"\bcrossed_\w+", text) if name[-2:] != "_2"} < named
