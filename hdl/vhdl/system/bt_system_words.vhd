-- Holds one block word in advance, gives the chain a word for each block that begins, and follows
-- the Doppler intervals: `Filler` and `Ledger._doppler` in bittrue/stream/losses.py.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_words is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    s_axis_tdata  : in  std_logic_vector(639 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;

    in_hand      : out std_logic;
    hand_line    : out std_logic_vector(31 downto 0);
    drop         : in  std_logic;
    begins       : in  std_logic;
    lacks_word   : in  std_logic;
    echo_settles : in  std_logic;
    echo_stored  : in  std_logic;
    swath        : in  std_logic;

    opens  : out std_logic;  -- the block that begins opens an interval
    blocks : in  std_logic_vector(2 * BT_DOPPLER_BLOCKS_WIDTH - 1 downto 0);  -- in one, from two clocks after that

    block_lengths : out std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    block_doppler : out std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
    block_held    : out std_logic_vector(1 downto 0);
    block_tvalid  : out std_logic;
    block_tready  : in  std_logic;

    -- Of the newest block: number, time, land, stale, steered for each swath, began_stale, adrift.
    block_record : out std_logic_vector(101 downto 0)
  );
end entity;

architecture rtl of bt_system_words is
  constant BITS : positive := BT_DOPPLER_BLOCKS_WIDTH;

  -- For each swath: the interval's lines, less four for each that was filled.
  type balances is array (0 to 1) of signed(BITS + 5 downto 0);

  signal hand_lengths          : std_logic_vector(block_lengths'range);
  signal hand_doppler          : std_logic_vector(block_doppler'range);
  signal hand_number, number   : unsigned(31 downto 0);
  signal hand_time, block_time : std_logic_vector(63 downto 0);
  signal remaining             : unsigned(BITS - 1 downto 0);  -- blocks of the interval, after the newest
  signal touched, steered      : std_logic_vector(1 downto 0);
  signal excess                : balances;

  signal begun_at                                                : std_logic_vector(2 downto 1);
  signal first, stale, began_stale, in_doubt, adrift, land, uses : std_logic;

  function lane(beat : std_logic_vector; n, width : natural) return std_logic_vector is
  begin
    return beat(64 * n + width - 1 downto 64 * n);
  end function;

  signal in_hand_int, opens_int : std_logic;
  signal block_doppler_int : std_logic_vector(block_doppler'range);
begin
  land          <= block_doppler_int(0);
  uses          <= begins and not lacks_word;
  s_axis_tready <= not rst and not in_hand_int;
  opens_int     <= begins and not any_set(remaining);
  block_record  <= adrift & began_stale & steered & stale & land & block_time
                   & std_logic_vector(number);

  p_words : process (clk)
    alias beat     : std_logic_vector(639 downto 0) is s_axis_tdata;
    variable given : unsigned(31 downto 0);
  begin
    if rising_edge(clk) then
      if (s_axis_tvalid and not in_hand_int) = '1' then  -- reset undoes it
        in_hand_int  <= '1';
        hand_lengths <= lane(beat, 2, BT_LENGTH_WIDTH) & lane(beat, 1, BT_TOPOGRAPHY_WIDTH)
                        & lane(beat, 0, BT_LENGTH_WIDTH);
        hand_doppler <= lane(beat, 7, BT_DOPPLER_WIDTH) & lane(beat, 6, BT_DOPPLER_WIDTH)
                        & lane(beat, 5, BT_DOPPLER_WIDTH) & lane(beat, 4, BT_DOPPLER_WIDTH)
                        & lane(beat, 3, 1);
        given        := unsigned(lane(beat, 8, 32));
        hand_number  <= given;
        hand_line    <= std_logic_vector(given + shift_left(given, 3));
        hand_time    <= lane(beat, 9, 64);
      end if;
      if (drop or uses) = '1' then
        in_hand_int <= '0';
      end if;

      begun_at <= begun_at(1) & begins;
      if begins = '1' then
        first  <= opens_int;
        stale  <= lacks_word;
        number <= number + 1;
      end if;
      if uses = '1' then
        block_lengths <= hand_lengths;
        block_doppler_int <= hand_doppler;
        block_time    <= hand_time;
        number        <= hand_number;
        adrift        <= adrift or (in_doubt and (hand_doppler(0) xor land));
        in_doubt      <= '0';
      end if;
      for n in 0 to 1 loop
        if echo_settles = '1' and swath = to_logic(n = 1) then
          if echo_stored = '1' then
            excess(n) <= excess(n) + 1;
          else
            excess(n)  <= excess(n) - 3;
            touched(n) <= '1';
          end if;
        end if;
        if opens_int = '1' then
          block_held(n) <= excess(n)(BITS + 5);
          steered(n)    <= touched(n) or began_stale or lacks_word;
        end if;
      end loop;
      if opens_int = '1' then
        began_stale <= lacks_word;
        in_doubt    <= lacks_word;
      end if;
      if (opens_int or rst) = '1' then
        touched <= "00";
        excess  <= (others => (others => '0'));
      end if;

      if block_tready = '1' then
        block_tvalid <= '0';
      end if;
      if begun_at(2) = '1' then
        block_tvalid <= '1';
        if first = '0' then
          remaining <= remaining - 1;
        elsif land = '1' then
          remaining <= unsigned(blocks(2 * BITS - 1 downto BITS)) - 1;
        else
          remaining <= unsigned(blocks(BITS - 1 downto 0)) - 1;
        end if;
      end if;
      if rst = '1' then
        in_hand_int      <= '0';
        begun_at     <= "00";
        block_tvalid <= '0';
        remaining    <= (others => '0');
        began_stale  <= '0';
        in_doubt     <= '0';
        adrift       <= '0';
      end if;
    end if;
  end process;

  in_hand       <= in_hand_int;
  opens         <= opens_int;
  block_doppler <= block_doppler_int;
end architecture;
