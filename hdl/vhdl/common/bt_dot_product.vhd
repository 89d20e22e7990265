-- The exact sum of eight signed products, a[n] * b[n], with term 0 at bit 0 of each vector.
-- Latency 3: products, two sums of four, total. Drive a and b from registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_dot_product is
  generic (
    A_WIDTH : positive := 25;
    B_WIDTH : positive := 18
  );
  port (
    clk   : in  std_logic;
    en    : in  std_logic;
    a     : in  std_logic_vector(8 * A_WIDTH - 1 downto 0);
    b     : in  std_logic_vector(8 * B_WIDTH - 1 downto 0);
    total : out signed(A_WIDTH + B_WIDTH + 2 downto 0)
  );
end entity;

architecture rtl of bt_dot_product is
  -- Every stage has the width of the total. Synthesis removes the repeated sign bits.
  type terms is array (0 to 7) of signed(total'range);
begin
  -- The stages are variables, so the last is written first.
  p_sum : process (clk)
    variable p_1           : terms;
    variable low_2, high_2 : signed(total'range);
  begin
    if rising_edge(clk) and en = '1' then
      total <= plus(low_2, high_2);

      low_2  := plus(plus(p_1(0), p_1(1)), plus(p_1(2), p_1(3)));
      high_2 := plus(plus(p_1(4), p_1(5)), plus(p_1(6), p_1(7)));

      for n in p_1'range loop
        p_1(n) := resize(multiply(
          signed(a((n + 1) * A_WIDTH - 1 downto n * A_WIDTH)),
          signed(b((n + 1) * B_WIDTH - 1 downto n * B_WIDTH))), total'length);
      end loop;
    end if;
  end process;
end architecture;
