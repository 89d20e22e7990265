-- i*i + q*q, rounded and saturated. Latency 6. The outputs mean nothing unless the operands were
-- valid.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_power is
  generic (
    IN_WIDTH  : positive             := 24;
    OUT_WIDTH : positive             := 36;
    SHIFT     : integer              := 10;
    ROUNDING  : natural range 0 to 3 := 3
  );
  port (
    clk     : in  std_logic;
    en      : in  std_logic;
    valid   : in  std_logic;
    i       : in  signed(IN_WIDTH - 1 downto 0);
    q       : in  signed(IN_WIDTH - 1 downto 0);
    result  : out signed(OUT_WIDTH - 1 downto 0);
    clipped : out std_logic
  );
end entity;

architecture rtl of bt_power is
  constant WIDTH : positive := 2 * IN_WIDTH;

  signal ii_4, qq_4 : signed(WIDTH - 1 downto 0);
  signal sum_5      : signed(WIDTH downto 0);
  signal moving     : std_logic_vector(5 downto 1);  -- stages that hold valid operands
  signal move_5     : std_logic;
begin
  square_i : entity work.bt_multiply
    generic map (A_WIDTH => IN_WIDTH, B_WIDTH => IN_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => i, b => i, product => ii_4);

  square_q : entity work.bt_multiply
    generic map (A_WIDTH => IN_WIDTH, B_WIDTH => IN_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => q, b => q, product => qq_4);

  p_sum : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      moving <= moving(4 downto 1) & valid;
      if moving(4) = '1' then
        sum_5 <= plus(resize(ii_4, WIDTH + 1), qq_4);
      end if;
    end if;
  end process;

  move_5 <= en and moving(5);

  quantize : entity work.bt_round_saturate
    generic map (
      IN_WIDTH => WIDTH + 1, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING
    )
    port map (clk => clk, en => move_5, value => sum_5, result => result, clipped => clipped);
end architecture;
