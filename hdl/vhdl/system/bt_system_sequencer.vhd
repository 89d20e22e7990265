-- Locks on to the radar, and settles each place in its order: by line, then swath, then loopback,
-- calRx or calHB, and echo. A place gets its pulse if that comes whole, and zeros once a later pulse
-- comes or its time has passed. Any other pulse is a stray, and is dropped.
--
-- It makes one decision in four clocks: read a notice, subtract, compare, act. Its orders and
-- reports follow from registers, a clock later.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_sequencer is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    live         : in  std_logic;
    calibration  : in  std_logic;
    stopping     : in  std_logic;
    pulse_clocks : in  std_logic_vector(19 downto 0);
    longest_gap  : in  std_logic_vector(15 downto 0);
    locked       : out std_logic;
    in_block     : out std_logic;
    broken       : out std_logic;  -- this run cannot go on: it ends with its block
    overflowed   : out std_logic;
    strayed      : out std_logic;

    notice_ready : in  std_logic;
    notice_read  : out std_logic;
    notice       : in  std_logic_vector(36 downto 0);
    notice_pop   : out std_logic;

    word_ready : in  std_logic;
    word_line  : in  std_logic_vector(31 downto 0);  -- the first of its block
    word_drop  : out std_logic;
    may_begin  : in  std_logic;
    begins     : out std_logic;
    stale      : out std_logic;  -- the block that begins has no word

    -- To the players of echoes (0) and calibration pulses (1).
    order_ready   : in  std_logic;
    players_idle  : in  std_logic;
    order_valid   : out std_logic_vector(1 downto 0);
    order_stored  : out std_logic;
    order_settles : out std_logic;  -- a place, which is otherwise a drop
    order_swath   : out std_logic;
    block_ends    : out std_logic;
    lost          : out std_logic_vector(53 downto 0)  -- a bit for each place of the block, once it has ended
  );
end entity;

architecture rtl of bt_system_sequencer is
  subtype place is unsigned(1 downto 0);
  constant LOOPBACK : place := "00";
  constant SECOND   : place := "01";
  constant ECHO     : place := "10";
  -- A live source's losses are filled as they happen, so its next pulse is never further ahead.
  constant LIVE_REACH : natural := 2;

  signal phase                               : std_logic_vector(3 downto 0);  -- one-hot
  signal line, next_block, ahead, word_ahead : unsigned(31 downto 0);
  signal row                                 : unsigned(3 downto 0);  -- of the line, in its block
  signal slot, its_slot, first_slot          : place;
  signal reach                               : unsigned(15 downto 0);
  -- Clocks until the next echo is overdue.
  signal patience, period, with_margin : signed(25 downto 0);
  -- Echoes that were overdue or strays, since one came in its place.
  signal silence : unsigned(17 downto 0);

  signal has_pulse, has_word, here, later, early, just_late, word_strays, expired : std_logic;
  signal is_echo, seeks, odd_word, too_soon, locks, passed, acts, heard           : std_logic;
  signal stray_pulse, stray_word, due, taken, echo_settles, timed, on_time        : std_logic;
  signal overflows, beginning, settles, stored, swath                             : std_logic;

  alias number is notice(31 downto 0);
  alias its_swath is notice(32);
  alias path is notice(34 downto 33);
  alias whole is notice(35);
  alias overflow is notice(36);

  signal locked_int, in_block_int, broken_int, notice_pop_int, begins_int, block_ends_int : std_logic;
  signal lost_int : std_logic_vector(lost'range);
begin
  is_echo     <= to_logic(unsigned(path) = BT_PATH_ECHO);
  its_slot    <= ECHO when is_echo = '1' else LOOPBACK when unsigned(path) = BT_PATH_LOOPBACK else SECOND;
  first_slot  <= LOOPBACK when calibration = '1' else ECHO;
  reach       <= to_unsigned(LIVE_REACH, 16) when live = '1' else unsigned(longest_gap);
  period      <= signed(resize(unsigned(pulse_clocks), 26));
  with_margin <= period + shift_right(period, 4) + 16;

  -- Before the lock, the word in hand names the line to wait for. calRx is on even lines, so with
  -- calibration that must be an even one.
  seeks    <= phase(3) and order_ready and not locked_int and not stopping;
  odd_word <= has_word and calibration and line(0);
  too_soon <= seeks and has_pulse and not odd_word and ((has_word and early) or (not has_word and live));
  locks    <= seeks and has_pulse and has_word and not odd_word and here and whole;
  passed   <= seeks and (odd_word or (has_pulse and has_word and not early and not (here and whole)));

  acts         <= phase(3) and order_ready and locked_int;
  heard        <= has_pulse and not broken_int;
  stray_pulse  <= acts and heard and not overflow and not here and not later;
  stray_word   <= acts and has_word and word_strays;
  due          <= acts and (broken_int or (has_pulse and (here or later) and not overflow)
                            or (not has_pulse and expired));
  taken        <= settles and heard and here;
  echo_settles <= settles and to_logic(slot = ECHO);

  overflows      <= acts and heard and overflow;
  beginning      <= due and not in_block_int and not broken_int and not stopping and may_begin
                    and not stray_word and (has_word or live);
  settles        <= due and in_block_int;
  stored         <= notice_pop_int and whole;
  block_ends_int <= echo_settles and swath and to_logic(row = 8);
  word_drop      <= passed or stray_word;
  notice_read    <= phase(0) and notice_ready;
  notice_pop_int <= too_soon or stray_pulse or taken;

  -- A source that can wait has no deadline until a stop, and none while the core holds it up.
  timed   <= locked_int and (live or (stopping and players_idle));
  on_time <= whole and is_echo and (taken or (stray_pulse and just_late));

  p_decide : process (clk)
    variable usable : boolean;
  begin
    if rising_edge(clk) then
      phase <= phase(2 downto 0) & phase(3);
      if phase(0) = '1' then
        has_pulse <= notice_ready;
        has_word  <= word_ready and not begins_int;  -- which takes it
        if locked_int = '0' then
          line       <= unsigned(word_line);
          next_block <= unsigned(word_line);
          slot       <= first_slot;
        end if;
      end if;
      if phase(1) = '1' then
        ahead      <= minus(unsigned(number), line);
        word_ahead <= minus(unsigned(word_line), next_block);
      end if;
      if phase(2) = '1' then
        usable := has_pulse = '1'
                  and unsigned(path) /= choose(number(0) = '1', BT_PATH_CAL_RX, BT_PATH_CAL_HYPERBOX);
        here   <= to_logic(usable and ahead = 0 and (its_swath & its_slot) = (swath & slot));
        if ahead = 0 then
          later <= to_logic(usable and (its_swath & its_slot) > (swath & slot));
        else
          later <= to_logic(usable and ahead <= reach);
        end if;
        early       <= to_logic((not ahead) < unsigned(longest_gap));
        just_late   <= not any_set(ahead) or all_set(ahead);
        word_strays <= to_logic(word_ahead > unsigned(longest_gap));
        stale       <= not has_word or any_set(word_ahead);
        expired     <= patience(25);
        if silence(17 downto 1) > unsigned(longest_gap) then
          broken_int <= '1';
        end if;
      end if;

      overflowed    <= overflows and not rst;
      strayed       <= (stray_pulse or stray_word) and not rst;
      begins_int    <= beginning and not rst;
      order_settles <= settles and not rst;
      if rst = '1' then
        order_valid <= "00";
      elsif settles = '1' then
        order_valid <= not echo_settles & echo_settles;
      else
        order_valid <= (stored and not is_echo) & (stored and is_echo);
      end if;
      if phase(3) = '1' then
        order_stored <= stored;
        order_swath  <= swath;
      end if;
      if locks = '1' then
        locked_int <= '1';
      end if;
      if overflows = '1' then
        broken_int <= '1';
      end if;
      if beginning = '1' then
        in_block_int   <= '1';
        next_block <= next_block + 9;
      end if;
      if settles = '1' then
        slot <= slot + 1;
        if calibration = '1' then
          lost_int <= not stored & lost_int(53 downto 1);
        else
          lost_int <= not stored & "00" & lost_int(53 downto 3);
        end if;
      end if;
      if echo_settles = '1' then
        slot  <= first_slot;
        swath <= not swath;
        if swath = '1' then
          line <= line + 1;
          row  <= row + 1;
        end if;
      end if;
      if block_ends_int = '1' then
        in_block_int <= '0';
        row      <= (others => '0');
      end if;

      if (not timed or on_time) = '1' then
        patience <= with_margin;
      elsif echo_settles = '1' then
        patience <= patience + period - 1;
      elsif (not patience(25) or patience(8)) = '1' then  -- it stops when long overdue
        patience <= minus(patience, to_signed(1, 2));
      end if;
      if (echo_settles and taken) = '1' then
        silence <= (others => '0');
      elsif ((echo_settles and not has_pulse) or (not echo_settles and stray_pulse and is_echo)) = '1' then
        silence <= silence + 1;
      end if;

      if rst = '1' then
        phase    <= "0001";
        locked_int   <= '0';
        in_block_int <= '0';
        broken_int   <= '0';
        swath        <= '0';
        row      <= (others => '0');
        silence  <= (others => '0');
      end if;
    end if;
  end process;

  locked       <= locked_int;
  in_block     <= in_block_int;
  broken       <= broken_int;
  notice_pop   <= notice_pop_int;
  begins       <= begins_int;
  block_ends   <= block_ends_int;
  lost         <= lost_int;
end architecture;
