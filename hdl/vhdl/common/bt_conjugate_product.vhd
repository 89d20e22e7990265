-- a * conj(b), rounded and saturated, from three wide products. Latency 6. The outputs mean nothing
-- unless the operands were valid.
--
--   i = b_i (a_i + a_q) + a_q (b_q - b_i)
--   q = b_i (a_i + a_q) - a_i (b_q + b_i)
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_conjugate_product is
  generic (
    A_WIDTH   : positive             := 24;
    B_WIDTH   : positive             := 24;
    B_GROWTH  : natural range 0 to 1 := 1;  -- 0 if |b_i| + |b_q| always fits B_WIDTH
    OUT_WIDTH : positive             := 36;
    SHIFT     : integer              := 10;
    ROUNDING  : natural range 0 to 3 := 3
  );
  port (
    clk      : in  std_logic;
    en       : in  std_logic;
    valid    : in  std_logic;
    a_i      : in  signed(A_WIDTH - 1 downto 0);
    a_q      : in  signed(A_WIDTH - 1 downto 0);
    b_i      : in  signed(B_WIDTH - 1 downto 0);
    b_q      : in  signed(B_WIDTH - 1 downto 0);
    result_i : out signed(OUT_WIDTH - 1 downto 0);
    result_q : out signed(OUT_WIDTH - 1 downto 0);
    clipped  : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of bt_conjugate_product is
  constant B_SUM_WIDTH : positive := B_WIDTH + B_GROWTH;
  constant WIDTH       : positive := A_WIDTH + B_WIDTH + 1;

  signal a_sum               : signed(A_WIDTH downto 0);
  signal b_sum, b_difference : signed(B_SUM_WIDTH - 1 downto 0);
  signal shared_4, i_5, q_5  : signed(WIDTH - 1 downto 0);
  signal for_i_4, for_q_4    : signed(A_WIDTH + B_SUM_WIDTH - 1 downto 0);
  signal moving              : std_logic_vector(5 downto 1);  -- stages that hold valid operands
  signal move_5              : std_logic;
begin
  -- x + y is written not (not x - y). Yosys 0.23 would move an adder into one DSP slice, and lose it for
  -- the others that share its register.
  a_sum        <= not minus(not resize(a_i, A_WIDTH + 1), a_q);
  b_sum        <= not minus(not resize(b_q, B_SUM_WIDTH), b_i);
  b_difference <= minus(resize(b_q, B_SUM_WIDTH), b_i);

  for_both : entity work.bt_multiply
    generic map (A_WIDTH => A_WIDTH + 1, B_WIDTH => B_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => a_sum, b => b_i, product => shared_4);

  for_i : entity work.bt_multiply
    generic map (A_WIDTH => A_WIDTH, B_WIDTH => B_SUM_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => a_q, b => b_difference, product => for_i_4);

  for_q : entity work.bt_multiply
    generic map (A_WIDTH => A_WIDTH, B_WIDTH => B_SUM_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => a_i, b => b_sum, product => for_q_4);

  p_sums : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      moving <= moving(4 downto 1) & valid;
      if moving(4) = '1' then
        i_5 <= plus(shared_4, for_i_4);
        q_5 <= minus(shared_4, for_q_4);
      end if;
    end if;
  end process;

  move_5 <= en and moving(5);

  round_i : entity work.bt_round_saturate
    generic map (IN_WIDTH => WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING)
    port map (clk => clk, en => move_5, value => i_5, result => result_i, clipped => clipped(0));

  round_q : entity work.bt_round_saturate
    generic map (IN_WIDTH => WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING)
    port map (clk => clk, en => move_5, value => q_5, result => result_q, clipped => clipped(1));
end architecture;
