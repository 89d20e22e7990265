-- Says whether any block is still in the core.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_drain is
  port (
    clk            : in  std_logic;
    rst            : in  std_logic;
    begins         : in  std_logic;
    inputs_working : in  std_logic;
    swath_formed   : in  std_logic;  -- a swath's last look has entered the averages
    block_sent     : in  std_logic;  -- a block's last packet has left
    busy           : out std_logic
  );
end entity;

architecture rtl of bt_obp_drain is
  -- The chain holds far fewer than these can count.
  signal unsent_blocks, unformed_swaths : unsigned(7 downto 0);
  -- The averages work on for a while after their last input.
  signal drain   : natural range 0 to BT_OBP_DRAIN_CLOCKS;
  signal working : std_logic;
begin
  working <= begins or any_set(unsent_blocks) or any_set(unformed_swaths) or inputs_working;

  p_drain : process (clk)
  begin
    if rising_edge(clk) then
      if (begins or block_sent or swath_formed) = '1' then
        unsent_blocks   <= unsent_blocks + unsigned'('0' & begins) - unsigned'('0' & block_sent);
        unformed_swaths <= unformed_swaths + unsigned'(begins & '0') - unsigned'('0' & swath_formed);
      end if;
      if working = '1' then
        drain <= BT_OBP_DRAIN_CLOCKS;
      elsif drain /= 0 then
        drain <= drain - 1;
      end if;
      busy <= working or to_logic(drain /= 0);

      if rst = '1' then
        unsent_blocks   <= (others => '0');
        unformed_swaths <= (others => '0');
        drain           <= 0;
        busy            <= '0';
      end if;
    end if;
  end process;
end architecture;
