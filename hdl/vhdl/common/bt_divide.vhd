-- floor(numerator / denominator), unsigned, by restoring division: one result each clock.
-- Latency QUOTIENT_WIDTH + 1. If the quotient does not fit, or the denominator is zero, it is all
-- ones and `overflow` is set. For fraction bits, append zeros to the numerator.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_divide is
  generic (
    NUMERATOR_WIDTH   : positive                        := 16;
    DENOMINATOR_WIDTH : positive                        := 8;
    QUOTIENT_WIDTH    : integer range 2 to integer'high := 8
  );
  port (
    clk         : in  std_logic;
    rst         : in  std_logic;
    en          : in  std_logic;
    in_valid    : in  std_logic;
    numerator   : in  unsigned(NUMERATOR_WIDTH - 1 downto 0);
    denominator : in  unsigned(DENOMINATOR_WIDTH - 1 downto 0);
    out_valid   : out std_logic;
    quotient    : out unsigned(QUOTIENT_WIDTH - 1 downto 0);
    overflow    : out std_logic
  );
end entity;

architecture rtl of bt_divide is
  constant D : positive := DENOMINATOR_WIDTH;
  constant Q : positive := QUOTIENT_WIDTH;

  type remainders is array (0 to Q) of unsigned(D - 1 downto 0);
  type quotients is array (0 to Q) of unsigned(Q - 1 downto 0);

  signal valid, overflows : std_logic_vector(Q downto 0);
begin
  -- The stages are variables, so the last is written first.
  p_divide : process (clk)
    -- The numerator's low bits leave `bits` at the top as the quotient's enter at the bottom.
    variable bits               : quotients;
    variable remainder, divisor : remainders;
    variable wide               : unsigned(larger(NUMERATOR_WIDTH, D + Q) - 1 downto 0);
    variable partial            : unsigned(D downto 0);
    variable trial              : unsigned(D + 1 downto 0);
    variable too_large          : std_logic;
  begin
    if rising_edge(clk) then
      if en = '1' then
        for n in Q downto 1 loop
          if valid(n - 1) = '1' then
            partial := remainder(n - 1) & bits(n - 1)(Q - 1);
            trial   := minus('0' & partial, divisor(n - 1));
            if trial(D + 1) = '1' then
              remainder(n) := partial(D - 1 downto 0);
            else
              remainder(n) := trial(D - 1 downto 0);
            end if;
            bits(n)      := bits(n - 1)(Q - 2 downto 0) & not trial(D + 1);
            divisor(n)   := divisor(n - 1);
          end if;
        end loop;
        if valid(Q - 1) = '1' then
          quotient <= bits(Q);
        end if;

        too_large := '0';
        if in_valid = '1' then
          wide         := resize(numerator, wide'length);
          too_large    := to_logic(wide(wide'high downto Q) >= denominator);
          remainder(0) := wide(D + Q - 1 downto Q);
          bits(0)      := wide(Q - 1 downto 0);
          -- Zero goes into any remainder, so every quotient bit comes out set.
          if too_large = '1' then
            divisor(0) := (others => '0');
          else
            divisor(0) := denominator;
          end if;
        end if;
        valid     <= valid(Q - 1 downto 0) & in_valid;
        overflows <= overflows(Q - 1 downto 0) & too_large;
      end if;
      if rst = '1' then
        valid <= (others => '0');
      end if;
    end if;
  end process;

  out_valid <= valid(Q);
  overflow  <= overflows(Q);
end architecture;
