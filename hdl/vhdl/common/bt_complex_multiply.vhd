-- The exact a*b, or a*conj(b), with four multipliers. Latency 3: operands, products, sums.
-- The result has one bit more than a real product, which (-1 - j)^2 needs.
-- For multipliers of 18 x 18, a wider a is cut in two, so that no adder shares their clock.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_complex_multiply is
  generic (
    A_WIDTH          : positive             := 25;
    B_WIDTH          : positive             := 18;
    CONJUGATE        : natural range 0 to 1 := 0;
    MULTIPLIER_WIDTH : positive             := BT_MULTIPLIER_WIDTH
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
  -- The bits of a that are cut off.
  constant LOW   : natural  := choose(MULTIPLIER_WIDTH > 18 or A_WIDTH <= 18, 0, 17);

  function combined(x, y : signed; subtract : boolean) return signed is
  begin
    if subtract then
      return minus(resize(x, x'length + 1), y);
    end if;
    return plus(resize(x, x'length + 1), y);
  end function;
begin
  assert MULTIPLIER_WIDTH = 18 or MULTIPLIER_WIDTH = 25
    report "MULTIPLIER_WIDTH must be 18 or 25" severity failure;

  -- The inner registers are variables, which simulate much faster than signals. The last stage is
  -- written first, so each one reads the values of the clock before.
  p_multiply : process (clk)
    variable a_i_1, a_q_1                           : signed(A_WIDTH - LOW - 1 downto 0);
    variable low_i_1, low_q_1                       : signed(LOW downto 0);
    variable b_i_1, b_q_1                           : signed(B_WIDTH - 1 downto 0);
    variable ii_2, qq_2, iq_2, qi_2                 : signed(WIDTH - LOW - 2 downto 0);
    variable low_ii_2, low_qq_2, low_iq_2, low_qi_2 : signed(LOW + B_WIDTH downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      if LOW = 0 then
        product_i <= combined(ii_2, qq_2, CONJUGATE = 0);
        product_q <= combined(qi_2, iq_2, CONJUGATE = 1);
      else
        product_i <= plus(shift_left(resize(combined(ii_2, qq_2, CONJUGATE = 0), WIDTH), LOW),
                          combined(low_ii_2, low_qq_2, CONJUGATE = 0));
        product_q <= plus(shift_left(resize(combined(qi_2, iq_2, CONJUGATE = 1), WIDTH), LOW),
                          combined(low_qi_2, low_iq_2, CONJUGATE = 1));

        low_ii_2 := multiply(low_i_1, b_i_1);
        low_qq_2 := multiply(low_q_1, b_q_1);
        low_iq_2 := multiply(low_i_1, b_q_1);
        low_qi_2 := multiply(low_q_1, b_i_1);

        low_i_1 := '0' & a_i(LOW - 1 downto 0);
        low_q_1 := '0' & a_q(LOW - 1 downto 0);
      end if;

      ii_2 := multiply(a_i_1, b_i_1);
      qq_2 := multiply(a_q_1, b_q_1);
      iq_2 := multiply(a_i_1, b_q_1);
      qi_2 := multiply(a_q_1, b_i_1);

      a_i_1 := a_i(A_WIDTH - 1 downto LOW);
      a_q_1 := a_q(A_WIDTH - 1 downto LOW);
      b_i_1 := b_i;
      b_q_1 := b_q;
    end if;
  end process;
end architecture;
