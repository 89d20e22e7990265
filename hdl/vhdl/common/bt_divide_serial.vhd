-- bt_divide with one subtractor: it takes operands only while `in_ready` is high, which is once in
-- QUOTIENT_WIDTH + 1 clocks. Latency QUOTIENT_WIDTH + 1. A quotient that does not fit is all ones.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_divide_serial is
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
    in_ready    : out std_logic;
    numerator   : in  unsigned(NUMERATOR_WIDTH - 1 downto 0);
    denominator : in  unsigned(DENOMINATOR_WIDTH - 1 downto 0);
    out_valid   : out std_logic;
    quotient    : out unsigned(QUOTIENT_WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_divide_serial is
  constant D    : positive := DENOMINATOR_WIDTH;
  constant Q    : positive := QUOTIENT_WIDTH;
  constant WIDE : positive := larger(NUMERATOR_WIDTH, D + Q) + 1;

  signal steps              : natural range 0 to Q;  -- still to do
  signal remainder, divisor : unsigned(D - 1 downto 0);

  signal in_ready_int : std_logic;
  signal quotient_int : unsigned(quotient'range);
begin
  in_ready_int <= to_logic(steps = 0);

  -- The numerator's low bits leave `quotient` at the top as its own enter at the bottom.
  p_divide : process (clk)
    variable padded  : unsigned(WIDE - 1 downto 0);
    variable partial : unsigned(D downto 0);
    variable trial   : unsigned(D + 1 downto 0);
  begin
    if rising_edge(clk) then
      if en = '1' then
        out_valid <= to_logic(steps = 1);
        if in_ready_int = '0' then
          partial := remainder & quotient_int(Q - 1);
          trial   := minus('0' & partial, divisor);
          if trial(D + 1) = '1' then
            remainder <= partial(D - 1 downto 0);
          else
            remainder <= trial(D - 1 downto 0);
          end if;
          quotient_int <= quotient_int(Q - 2 downto 0) & not trial(D + 1);
          steps        <= steps - 1;
        elsif in_valid = '1' then
          padded       := resize(numerator, WIDE);
          remainder    <= padded(D + Q - 1 downto Q);
          quotient_int <= padded(Q - 1 downto 0);
          -- Zero goes into any remainder, so every quotient bit comes out set.
          if padded(WIDE - 1 downto Q) >= denominator then
            divisor <= (others => '0');
          else
            divisor <= denominator;
          end if;
          steps <= Q;
        end if;
      end if;
      if rst = '1' then
        steps     <= 0;
        out_valid <= '0';
      end if;
    end if;
  end process;

  in_ready <= in_ready_int;
  quotient <= quotient_int;
end architecture;
