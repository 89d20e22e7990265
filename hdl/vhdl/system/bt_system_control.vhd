-- Begins and ends runs, and counts what happens in them.
--
-- A run that the intake cannot keep up ends as if it were stopped, and another begins by itself.
-- While no run is on, all but the registers, the tables and the output is held in reset.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bt_system_control is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    start    : in  std_logic;
    stop     : in  std_logic;
    abort    : in  std_logic;
    running  : out std_logic;
    stopping : out std_logic;
    clear    : out std_logic;  -- for one clock, as a run begins or is aborted
    halted   : out std_logic;  -- that, and between runs
    ended    : out std_logic;
    again    : out std_logic;

    broken         : in  std_logic;
    begins         : in  std_logic;
    intake_working : in  std_logic;
    swath_formed   : in  std_logic;
    block_sent     : in  std_logic;
    busy           : out std_logic;
    finishing      : out std_logic;
    finished       : in  std_logic;  -- the end packet has gone to the framer
    framer_idle    : in  std_logic;

    losses      : in  std_logic_vector(3 downto 0);
    blocks      : out std_logic_vector(31 downto 0);
    loss_counts : out std_logic_vector(127 downto 0);
    runs        : out std_logic_vector(15 downto 0)
  );
end entity;

architecture rtl of bt_system_control is
  type counts is array (0 to 3) of unsigned(31 downto 0);

  signal closing, closed : std_logic;
  signal block_count     : unsigned(blocks'range);
  signal run_count       : unsigned(runs'range);
  signal lost            : counts;

  signal running_int, stopping_int, clear_int, ended_int, again_int, busy_int : std_logic;
begin
  closed    <= closing and framer_idle;
  clear_int     <= rst or start or abort or again_int;
  halted    <= clear_int or not running_int;
  finishing <= running_int and (stopping_int or broken) and not busy_int and not begins and not closing;
  ended_int     <= running_int and (abort or (closed and stopping_int));

  blocks      <= std_logic_vector(block_count);
  runs        <= std_logic_vector(run_count);
  loss_counts <= std_logic_vector(unsigned'(lost(3) & lost(2) & lost(1) & lost(0)));

  in_flight : entity work.bt_obp_drain
    port map (
      clk => clk, rst => clear_int, begins => begins, inputs_working => intake_working,
      swath_formed => swath_formed, block_sent => block_sent, busy => busy_int
    );

  p_runs : process (clk)
  begin
    if rising_edge(clk) then
      if stop = '1' then
        stopping_int <= '1';
      end if;
      if finished = '1' then
        closing <= '1';
      end if;
      if (closed or clear_int) = '1' then
        closing <= '0';
      end if;
      if ended_int = '1' then
        running_int <= '0';
      end if;
      again_int <= closed and not stopping_int and not clear_int;
      if again_int = '1' then
        run_count <= run_count + 1;
      end if;
      if begins = '1' then
        block_count <= block_count + 1;
      end if;
      if (start or again_int or rst) = '1' then
        block_count <= (others => '0');
      end if;
      for n in lost'range loop
        if losses(n) = '1' then
          lost(n) <= lost(n) + 1;
        end if;
      end loop;
      if (start or rst) = '1' then
        running_int   <= not rst;
        stopping_int  <= '0';
        run_count <= (others => '0');
        lost      <= (others => (others => '0'));
      end if;
    end if;
  end process;

  running  <= running_int;
  stopping <= stopping_int;
  clear    <= clear_int;
  ended    <= ended_int;
  again    <= again_int;
  busy     <= busy_int;
end architecture;
