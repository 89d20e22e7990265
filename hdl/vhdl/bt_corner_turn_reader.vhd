-- The reading half of bt_corner_turn_axi: it fetches tiles, and gives out their words by bin.
--
-- The buffer holds two tiles as they came, in a RAM for each of a beat's eight lanes, so a word that
-- lies across two beats is still read in one clock. Words are fetched one ahead of `read`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_corner_turn_reader is
  generic (
    WIDTH   : positive := 16;
    BINS    : positive := 16;
    TILE    : positive := 8;  -- words in a burst: a power of two, 8 or more
    LATENCY : natural  := 56
  );
  port (
    clk         : in std_logic;
    rst         : in std_logic;
    discard     : in std_logic;  -- ask for no further tile, and offer no word
    tile_stored : in std_logic;

    available  : out std_logic;
    claim      : in  std_logic;
    read_ready : out std_logic;
    read       : in  std_logic;
    read_data  : out std_logic_vector(WIDTH - 1 downto 0);

    busy       : out std_logic;  -- a tile is asked for, and has not all come
    late       : out std_logic;
    block_read : out std_logic;

    slot    : out unsigned(clog2(36 * ((BINS + TILE - 1) / TILE)) - 1 downto 0);
    arvalid : out std_logic;
    arready : in  std_logic;
    rdata   : in  std_logic_vector(127 downto 0);
    rvalid  : in  std_logic
  );
end entity;

architecture rtl of bt_corner_turn_reader is
  constant LANES    : positive := (WIDTH + 15) / 16;
  constant BEATS    : positive := TILE * LANES / 8;
  constant TILES    : positive := (BINS + TILE - 1) / TILE;
  -- A memory that never waits gives a tile's last beat 9 * BEATS clocks after the first request.
  constant DEADLINE : positive := 9 * BEATS + LATENCY;
  -- A word in the last row also reads the row after it, in lanes that it does not use.
  constant DEPTH    : positive := 18 * BEATS + 1;
  constant ROW_BITS : positive := clog2(DEPTH);

  type pieces is array (0 to 7) of std_logic_vector(15 downto 0);

  -- Tiles in the memory that are not yet asked for.
  signal stored       : unsigned(clog2(4 * TILES + 1) - 1 downto 0);
  signal asked, whole : unsigned(1 downto 0);  -- tiles in the buffer: all, and those that have come
  signal burst        : unsigned(3 downto 0);
  signal row          : unsigned(ROW_BITS - 1 downto 0);
  signal waited       : unsigned(clog2(DEADLINE + 1) - 1 downto 0);  -- for the oldest tile
  signal ask, arrived, overdue, emptied, fetch, last_bin : std_logic;

  signal line                       : unsigned(3 downto 0);
  signal bin                        : unsigned(clog2(BINS) - 1 downto 0);
  signal right, second              : std_logic;  -- the swath, and the tile of the buffer
  signal position                   : unsigned(ROW_BITS + 2 downto 0);  -- in lanes
  signal this_row, next_row         : unsigned(row'range);
  signal first_lane_1, first_lane_2 : natural range 0 to 7;
  signal lanes_1, lanes_2           : pieces;
  signal rotated_2                  : std_logic_vector(16 * LANES - 1 downto 0);

  signal read_ready_int, busy_int, arvalid_int : std_logic;
  signal slot_int                              : unsigned(slot'range);
begin
  ---- Tiles in

  ask      <= not arvalid_int and any_set(stored) and to_logic(asked /= 2) and not discard;
  arrived  <= rvalid and to_logic(row = 9 * BEATS - 1 or row = 18 * BEATS - 1);
  overdue  <= to_logic(waited = DEADLINE);
  busy_int <= to_logic(asked /= whole);
  late     <= overdue and not arrived;

  p_tiles : process (clk)
  begin
    if rising_edge(clk) then
      if tile_stored /= ask then
        if ask = '1' then
          stored <= stored - 1;
        else
          stored <= stored + 1;
        end if;
      end if;
      if ask /= emptied then
        if ask = '1' then
          asked <= asked + 1;
        else
          asked <= asked - 1;
        end if;
      end if;
      if arrived /= emptied then
        if arrived = '1' then
          whole <= whole + 1;
        else
          whole <= whole - 1;
        end if;
      end if;
      if ask = '1' then
        arvalid_int <= '1';
        burst       <= (others => '0');
      end if;
      if arvalid_int = '1' and arready = '1' then
        arvalid_int <= to_logic(burst /= 8);
        burst       <= burst + 1;
        if burst /= 8 then
          slot_int <= slot_int + 2 * TILES;
        elsif slot_int = 36 * TILES - 1 then
          slot_int <= (others => '0');
        elsif slot_int = 18 * TILES - 1 then
          slot_int <= slot_int + 1;
        else
          slot_int <= slot_int - (16 * TILES - 1);
        end if;
      end if;
      if rvalid = '1' then
        if row = 18 * BEATS - 1 then
          row <= (others => '0');
        else
          row <= row + 1;
        end if;
      end if;
      if busy_int = '1' and overdue = '0' then
        waited <= waited + 1;
      end if;
      if rst = '1' or arrived = '1' then
        waited <= (others => '0');
      end if;
      if rst = '1' then
        stored      <= (others => '0');
        asked       <= (others => '0');
        whole       <= (others => '0');
        arvalid_int <= '0';
        slot_int    <= (others => '0');
        row         <= (others => '0');
      end if;
    end if;
  end process;

  ---- Words out

  fetch      <= any_set(whole) and (read or not read_ready_int);
  last_bin   <= to_logic(bin = BINS - 1);
  emptied    <= fetch and to_logic(line = 8)
                and (last_bin or all_set(bin(clog2(TILE) - 1 downto 0)));
  block_read <= emptied and last_bin and right;

  p_words : process (clk)
  begin
    if rising_edge(clk) then
      if claim = '1' then
        available <= '0';
      end if;
      if fetch = '1' then
        first_lane_1 <= to_integer(position(2 downto 0));
        if line = 0 and bin = 0 then
          available <= '1';
        end if;
        if line /= 8 then
          line     <= line + 1;
          position <= position + 8 * BEATS;
        else
          line     <= (others => '0');
          position <= position - (64 * BEATS - LANES);
          if last_bin = '1' then
            bin   <= (others => '0');
            right <= not right;
          else
            bin <= bin + 1;
          end if;
        end if;
      end if;
      if emptied = '1' then
        second <= not second;
        if second = '1' then
          position <= (others => '0');
        else
          position <= to_unsigned(72 * BEATS, position'length);
        end if;
      end if;
      if read = '1' then
        first_lane_2 <= first_lane_1;
        lanes_2      <= lanes_1;
      end if;
      read_ready_int <= fetch or (read_ready_int and not read);
      if rst = '1' or discard = '1' then
        available      <= '0';
        read_ready_int <= '0';
      end if;
      if rst = '1' then
        line     <= (others => '0');
        bin      <= (others => '0');
        right    <= '0';
        second   <= '0';
        position <= (others => '0');
      end if;
    end if;
  end process;

  g_piece : for piece in 0 to LANES - 1 generate
    rotated_2(16 * piece + 15 downto 16 * piece) <= lanes_2((first_lane_2 + piece) mod 8);
  end generate;

  read_data <= rotated_2(WIDTH - 1 downto 0);

  this_row <= position(ROW_BITS + 2 downto 3);
  next_row <= this_row + 1;

  g_lane : for lane in 0 to 7 generate
    signal address : unsigned(row'range);
  begin
    -- The lanes below a word's first are in the next beat.
    address <= next_row when position(2 downto 0) > lane else this_row;

    store : entity work.bt_ram
      generic map (WIDTH => 16, DEPTH => DEPTH)
      port map (
        clk => clk, write => rvalid, write_address => row,
        write_data => rdata(16 * lane + 15 downto 16 * lane),
        read => fetch, read_address => address, read_data => lanes_1(lane)
      );
  end generate;

  read_ready <= read_ready_int;
  busy       <= busy_int;
  slot       <= slot_int;
  arvalid    <= arvalid_int;
end architecture;
