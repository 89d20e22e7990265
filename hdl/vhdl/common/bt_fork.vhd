-- The handshake that gives each beat of one stream to several takers, each in its own time.
-- The data is wired straight to them all. Latency 0.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;

entity bt_fork is
  generic (
    WAYS : positive := 2
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    in_valid  : in  std_logic;
    in_ready  : out std_logic;
    out_valid : out std_logic_vector(WAYS - 1 downto 0);
    out_ready : in  std_logic_vector(WAYS - 1 downto 0)
  );
end entity;

architecture rtl of bt_fork is
  signal taken : std_logic_vector(WAYS - 1 downto 0);

  signal in_ready_int : std_logic;
begin
  out_valid    <= not taken when in_valid = '1' else (others => '0');
  in_ready_int <= all_set(out_ready or taken);

  p_taken : process (clk)
  begin
    if rising_edge(clk) then
      if in_valid = '1' then
        if in_ready_int = '1' then
          taken <= (others => '0');
        else
          taken <= taken or out_ready;
        end if;
      end if;
      if rst = '1' then
        taken <= (others => '0');
      end if;
    end if;
  end process;

  in_ready <= in_ready_int;
end architecture;
