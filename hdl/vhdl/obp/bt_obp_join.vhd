-- The handshake that puts a beat of a side stream beside each TIMES beats of a main stream.
-- Latency 0.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;

entity bt_obp_join is
  generic (
    TIMES : positive range 1 to 16 := 1
  );
  port (
    clk        : in  std_logic;
    rst        : in  std_logic;
    main_valid : in  std_logic;
    main_ready : out std_logic;
    side_valid : in  std_logic;
    side_ready : out std_logic;
    out_valid  : out std_logic;
    out_ready  : in  std_logic;
    turn       : out natural range 0 to 15  -- main beats that this side beat has served
  );
end entity;

architecture rtl of bt_obp_join is
  signal last : std_logic;

  signal out_valid_int : std_logic;
  signal turn_int      : natural range 0 to 15;
begin
  last          <= to_logic(turn_int = TIMES - 1);
  out_valid_int <= main_valid and side_valid;
  main_ready    <= out_ready and side_valid;
  side_ready    <= out_ready and main_valid and last;

  p_turn : process (clk)
  begin
    if rising_edge(clk) then
      if out_valid_int = '1' and out_ready = '1' then
        if last = '1' then
          turn_int <= 0;
        else
          turn_int <= turn_int + 1;
        end if;
      end if;
      if rst = '1' then
        turn_int <= 0;
      end if;
    end if;
  end process;

  out_valid <= out_valid_int;
  turn      <= turn_int;
end architecture;
