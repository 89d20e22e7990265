-- The CRC-32 of zlib and Ethernet, of 8 little-endian bytes a clock. Latency 1.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_crc is
  port (
    clk     : in  std_logic;
    restart : in  std_logic;
    valid   : in  std_logic;
    beat    : in  std_logic_vector(63 downto 0);
    crc     : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_system_crc is
  signal state : std_logic_vector(31 downto 0);
begin
  crc <= not state;

  p_step : process (clk)
    variable mixed : std_logic_vector(63 downto 0);
  begin
    if rising_edge(clk) then
      if restart = '1' then
        state <= (others => '1');
      elsif valid = '1' then
        mixed := beat xor (x"00000000" & state);
        for n in 0 to 31 loop
          state(n) <= odd_set(BT_CRC_MATRIX(64 * n + 63 downto 64 * n) and mixed);
        end loop;
      end if;
    end if;
  end process;
end architecture;
