-- Round and saturate both components of a sample, and carry its valid bit. Latency 1.
-- `clipped` is ready for bt_saturation_counter: it is set only beside out_valid.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bt_complex_resize is
  generic (
    IN_WIDTH  : positive := 16;
    OUT_WIDTH : positive := 12;
    SHIFT     : integer  := 2;
    ROUNDING  : natural  := 3
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    en        : in  std_logic;
    in_valid  : in  std_logic;
    in_i      : in  signed(IN_WIDTH - 1 downto 0);
    in_q      : in  signed(IN_WIDTH - 1 downto 0);
    out_valid : out std_logic;
    out_i     : out signed(OUT_WIDTH - 1 downto 0);
    out_q     : out signed(OUT_WIDTH - 1 downto 0);
    clipped   : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of bt_complex_resize is
  signal step  : std_logic;
  signal flags : std_logic_vector(1 downto 0);

  signal out_valid_int : std_logic;
begin
  step    <= en and in_valid;
  clipped <= flags when out_valid_int = '1' else "00";

  round_i : entity work.bt_round_saturate
    generic map (IN_WIDTH => IN_WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING)
    port map (clk => clk, en => step, value => in_i, result => out_i, clipped => flags(0));

  round_q : entity work.bt_round_saturate
    generic map (IN_WIDTH => IN_WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING)
    port map (clk => clk, en => step, value => in_q, result => out_q, clipped => flags(1));

  p_valid : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        out_valid_int <= '0';
      elsif en = '1' then
        out_valid_int <= in_valid;
      end if;
    end if;
  end process;

  out_valid <= out_valid_int;
end architecture;
