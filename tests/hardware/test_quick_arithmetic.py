"""The functions that the testbench puts into bt_pkg equal numeric_std's operators."""

import subprocess
from pathlib import Path

import cosim

# Every pair of values up to 3 bits, in all the kinds of bit, and then random wide ones.
CHECK = """
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use work.bt_quick_multiply_pkg.all;
entity check is end;
architecture test of check is begin process
  constant KINDS : std_ulogic_vector(0 to 4) := "01UHL";
  variable pairs : natural := 0;
  variable seed_1, seed_2 : positive := 1;

  procedure same(a, b : std_ulogic_vector) is
    constant BOTH : string := to_string(a) & " " & to_string(b);
  begin
    assert to_string(sum(signed(a), signed(b)) & difference(signed(a), signed(b))
                     & product(signed(a), signed(b)))
      = to_string((signed(a) + signed(b)) & (signed(a) - signed(b)) & (signed(a) * signed(b)))
      report "signed " & BOTH severity failure;
    assert to_string(sum(unsigned(a), unsigned(b)) & difference(unsigned(a), unsigned(b))
                     & product(unsigned(a), unsigned(b)))
      = to_string((unsigned(a) + unsigned(b)) & (unsigned(a) - unsigned(b))
                  & (unsigned(a) * unsigned(b)))
      report "unsigned " & BOTH severity failure;
    pairs := pairs + 1;
  end;

  function nth(n, width : natural) return std_ulogic_vector is
    variable bits : std_ulogic_vector(width + 4 downto 5);
  begin
    for k in 0 to width - 1 loop bits(k + 5) := KINDS(n / 5 ** k mod 5); end loop;
    return bits;
  end;

  -- The lowest code, all ones, the highest code, an unknown low bit, or random.
  impure function wide(kind, width : natural) return std_ulogic_vector is
    variable bits : std_ulogic_vector(1 to width);
    variable chance : real;
  begin
    for k in bits'range loop
      uniform(seed_1, seed_2, chance);
      bits(k) := '1' when kind = 1 or (kind = 0 and k = 1) or (kind = 2 and k > 1)
                          or (kind > 2 and chance > 0.5) else '0';
    end loop;
    if kind = 3 then bits(width) := 'X'; end if;
    return bits;
  end;
  constant WIDTHS : integer_vector := (1, 18, 29, 30, 31, 42, 59, 60, 109);
begin
  for m in 1 to 3 loop for n in 1 to 3 loop
    for a in 0 to 5 ** m - 1 loop for b in 0 to 5 ** n - 1 loop
      same(nth(a, m), nth(b, n));
    end loop; end loop;
  end loop; end loop;
  for m in WIDTHS'range loop for n in WIDTHS'range loop
    for a in 0 to 5 loop for b in 0 to 5 loop
      same(wide(a, WIDTHS(m)), wide(b, WIDTHS(n)));
    end loop; end loop;
  end loop; end loop;
  report to_string(pairs) & " pairs agree";
  wait;
end process; end;
"""


def test_sums_differences_and_products_agree_with_numeric_std(tmp_path):
    (tmp_path / "check.vhd").write_text(CHECK)
    package = Path(cosim.__file__).with_name("bt_quick_multiply_pkg.vhd")
    for command in (
        ["-a", "--std=08", package, "check.vhd"],
        ["--elab-run", "--std=08", "check", "--ieee-asserts=disable"],
    ):
        done = subprocess.run(["ghdl", *command], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    assert f"{155**2 + 54**2} pairs agree" in done.stdout + done.stderr
