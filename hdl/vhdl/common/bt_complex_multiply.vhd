-- The exact a*b, or a*conj(b), with four multipliers. Latency 3: operands, products, sums.
-- The result has one bit more than a real product, which (-1 - j)^2 needs.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_complex_multiply is
  generic (
    A_WIDTH   : positive             := 25;
    B_WIDTH   : positive             := 18;
    CONJUGATE : natural range 0 to 1 := 0
  );
  port (
    clk       : in  std_logic;
    en        : in  std_logic;
    a_i       : in  signed(A_WIDTH - 1 downto 0);
    a_q       : in  signed(A_WIDTH - 1 downto 0);
    b_i       : in  signed(B_WIDTH - 1 downto 0);
    b_q       : in  signed(B_WIDTH - 1 downto 0);
    product_i : out signed(A_WIDTH + B_WIDTH downto 0);
    product_q : out signed(A_WIDTH + B_WIDTH downto 0)
  );
end entity;

architecture rtl of bt_complex_multiply is
  constant WIDTH : positive := A_WIDTH + B_WIDTH + 1;
begin
  -- The inner registers are variables, which simulate much faster than signals. The last stage is
  -- written first, so each one reads the values of the clock before.
  p_multiply : process (clk)
    variable a_i_1, a_q_1           : signed(A_WIDTH - 1 downto 0);
    variable b_i_1, b_q_1           : signed(B_WIDTH - 1 downto 0);
    variable ii_2, qq_2, iq_2, qi_2 : signed(WIDTH - 2 downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      if CONJUGATE = 1 then
        product_i <= plus(resize(ii_2, WIDTH), qq_2);
        product_q <= minus(resize(qi_2, WIDTH), iq_2);
      else
        product_i <= minus(resize(ii_2, WIDTH), qq_2);
        product_q <= plus(resize(qi_2, WIDTH), iq_2);
      end if;

      ii_2 := multiply(a_i_1, b_i_1);
      qq_2 := multiply(a_q_1, b_q_1);
      iq_2 := multiply(a_i_1, b_q_1);
      qi_2 := multiply(a_q_1, b_i_1);

      a_i_1 := a_i;
      a_q_1 := a_q;
      b_i_1 := b_i;
      b_q_1 := b_q;
    end if;
  end process;
end architecture;
