-- Takes a reset from the core's clock to the ADC's, which may be slow or stopped.
--
-- The ADC's side enters reset at once, and leaves it after three of its own clocks. The core's side of
-- the crossing stays in reset until it has seen that, so the two always overlap.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;

entity bt_system_reset is
  port (
    clk      : in  std_logic;
    rst      : in  std_logic;
    core_rst : out std_logic;
    adc_clk  : in  std_logic;
    adc_rst  : out std_logic
  );
end entity;

architecture rtl of bt_system_reset is
  signal flush                       : std_logic;
  signal crossed_flush, crossed_back : std_logic_vector(2 downto 0);
  attribute async_reg of crossed_flush, crossed_back : signal is "TRUE";
begin
  adc_rst  <= crossed_flush(2);
  core_rst <= rst or crossed_back(2);

  p_adc : process (adc_clk, flush)
  begin
    if flush = '1' then
      crossed_flush <= "111";
    elsif rising_edge(adc_clk) then
      crossed_flush <= crossed_flush(1 downto 0) & '0';
    end if;
  end process;

  p_core : process (clk)
  begin
    if rising_edge(clk) then
      flush        <= rst;
      crossed_back <= crossed_back(1 downto 0) & crossed_flush(2);
      if rst = '1' then
        crossed_back <= "111";
      end if;
    end if;
  end process;
end architecture;
