-- The low OUT_WIDTH bits of (a*b) >> DROP, unsigned, for operands wider than one multiplier.
-- Latency 3: partial products, rows, total. Drive a and b from registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multiply_shift is
  generic (
    A_WIDTH   : positive             := 36;
    B_WIDTH   : positive             := 34;
    DROP      : natural              := 0;
    ROUND     : natural range 0 to 1 := 0;  -- 1 rounds to nearest, ties up; 0 truncates
    OUT_WIDTH : positive             := 70
  );
  port (
    clk    : in  std_logic;
    en     : in  std_logic;
    a      : in  unsigned(A_WIDTH - 1 downto 0);
    b      : in  unsigned(B_WIDTH - 1 downto 0);
    result : out unsigned(OUT_WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_multiply_shift is
  -- Unsigned limbs of these sizes fit one multiplier of either an ECP5 or a 7-series device.
  constant A_LIMB  : positive := 18;
  constant B_LIMB  : positive := 17;
  constant COLUMNS : positive := (A_WIDTH + A_LIMB - 1) / A_LIMB;
  constant ROWS    : positive := (B_WIDTH + B_LIMB - 1) / B_LIMB;
  constant PARTIAL : positive := A_LIMB + B_LIMB;
  constant ROW     : positive := COLUMNS * A_LIMB + B_LIMB;
  constant WIDE    : positive := larger(COLUMNS * A_LIMB + ROWS * B_LIMB + 1, DROP + OUT_WIDTH);
  constant HALF    : unsigned(WIDE - 1 downto 0) :=
    shift_right(shift_left(to_unsigned(ROUND, WIDE), DROP), 1);

  type partial_array is array (0 to ROWS * COLUMNS - 1) of unsigned(PARTIAL - 1 downto 0);
  type row_array is array (0 to ROWS - 1) of unsigned(ROW - 1 downto 0);
begin
  -- The stages are variables, so the last is written first. Each term is added only to the bits
  -- that it can change.
  p_multiply : process (clk)
    variable partials_1 : partial_array;
    variable rows_2     : row_array;
    variable a_limbs    : unsigned(COLUMNS * A_LIMB - 1 downto 0);
    variable b_limbs    : unsigned(ROWS * B_LIMB - 1 downto 0);
    variable total      : unsigned(WIDE - 1 downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      a_limbs := resize(a, a_limbs'length);
      b_limbs := resize(b, b_limbs'length);
      total   := HALF;
      for r in 0 to ROWS - 1 loop
        total(WIDE - 1 downto r * B_LIMB) := plus(total(WIDE - 1 downto r * B_LIMB), rows_2(r));
        rows_2(r)                         := resize(partials_1(r * COLUMNS), ROW);
        for c in 1 to COLUMNS - 1 loop
          rows_2(r)(c * A_LIMB + PARTIAL - 1 downto c * A_LIMB) := plus(
            rows_2(r)(c * A_LIMB + PARTIAL - 1 downto c * A_LIMB), partials_1(r * COLUMNS + c));
        end loop;
        for c in 0 to COLUMNS - 1 loop
          partials_1(r * COLUMNS + c) := multiply(
            a_limbs((c + 1) * A_LIMB - 1 downto c * A_LIMB),
            b_limbs((r + 1) * B_LIMB - 1 downto r * B_LIMB));
        end loop;
      end loop;
      result <= total(DROP + OUT_WIDTH - 1 downto DROP);
    end if;
  end process;
end architecture;
