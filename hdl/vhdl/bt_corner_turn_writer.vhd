-- The writing half of bt_corner_turn_axi: it packs lines into bursts, and offers each when whole.
--
-- The buffer has a RAM for each of a beat's eight lanes, so a word that lies across two beats is
-- still written in one clock. A burst keeps its place there until it is answered.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_corner_turn_writer is
  generic (
    WIDTH   : positive := 16;
    TILE    : positive := 8;  -- words in a burst: a power of two, 8 or more
    TILES   : positive := 2;  -- bursts in a line
    LATENCY : natural  := 56
  );
  port (
    clk    : in std_logic;
    rst    : in std_logic;
    accept : in std_logic;  -- the memory has room for a line

    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    busy        : out std_logic;  -- a burst is owed to the memory, or an answer by it
    late        : out std_logic;
    tile_stored : out std_logic;  -- a burst of a swath's ninth line is answered

    slot    : out unsigned(clog2(36 * TILES) - 1 downto 0);
    awvalid : out std_logic;
    awready : in  std_logic;
    wdata   : out std_logic_vector(127 downto 0);
    wlast   : out std_logic;
    wvalid  : out std_logic;
    wready  : in  std_logic;
    bvalid  : in  std_logic
  );
end entity;

architecture rtl of bt_corner_turn_writer is
  constant LANES    : positive := (WIDTH + 15) / 16;
  constant BEATS    : positive := TILE * LANES / 8;
  constant BURSTS   : positive := 12;
  constant DEPTH    : positive := BURSTS * BEATS;
  -- A memory that never waits answers BEATS + 2 clocks after the burst is whole.
  constant DEADLINE : positive := BEATS + 2 + LATENCY;
  constant ROW_BITS : positive := clog2(DEPTH);

  type pieces is array (0 to 7) of std_logic_vector(15 downto 0);

  signal padding, full, push, whole, whole_1 : std_logic;
  signal word                                : unsigned(clog2(TILE) - 1 downto 0);
  signal position                            : unsigned(ROW_BITS + 2 downto 0);  -- in lanes
  signal unanswered, unaddressed, unsent     : unsigned(3 downto 0);             -- whole bursts
  signal write_1, wrapped_1                  : std_logic_vector(0 to 7);
  signal lanes_1                             : pieces;
  signal row, row_1, next_row_1              : unsigned(ROW_BITS - 1 downto 0);

  signal addressed, advance, fetch, sent, overdue : std_logic;
  signal beat     : unsigned(6 downto 0);
  signal answered : unsigned(clog2(18 * TILES) - 1 downto 0);  -- in this block
  signal waited   : unsigned(clog2(DEADLINE + 1) - 1 downto 0);   -- for the oldest burst

  signal s_axis_tready_int, awvalid_int, wvalid_int : std_logic;
  signal slot_int                                   : unsigned(slot'range);
begin
  ---- Words in. A line's last burst is filled with zeros.

  full              <= to_logic(unanswered = BURSTS);
  s_axis_tready_int <= accept and not padding and not full;
  push              <= padding or (s_axis_tvalid and s_axis_tready_int);
  whole             <= push and all_set(word);

  p_pack : process (clk)
    variable bits  : std_logic_vector(127 downto 0);
    variable piece : pieces;
    variable which : unsigned(2 downto 0);
  begin
    if rising_edge(clk) then
      write_1 <= (others => '0');
      -- The wide registers need not wait for s_axis_tready.
      if (padding or s_axis_tvalid) = '1' then
        bits := (others => '0');
        if padding = '0' then
          bits(WIDTH - 1 downto 0) := s_axis_tdata;
        end if;
        for lane in 0 to 7 loop
          piece(lane) := bits(16 * lane + 15 downto 16 * lane);
        end loop;
        for lane in 0 to 7 loop
          which           := to_unsigned(lane, 3) - position(2 downto 0);
          lanes_1(lane)   <= piece(to_integer(which));
          write_1(lane)   <= push and to_logic(which <= LANES - 1);
          -- The lanes below a word's first are in the next beat.
          wrapped_1(lane) <= to_logic(position(2 downto 0) > lane);
        end loop;
        row_1 <= position(ROW_BITS + 2 downto 3);
      end if;
      if push = '1' then
        if position = 8 * DEPTH - LANES then
          position <= (others => '0');
        else
          position <= position + LANES;
        end if;
        word    <= word + 1;
        padding <= (padding or s_axis_tlast) and not whole;
      end if;
      whole_1 <= whole;
      if rst = '1' then
        padding  <= '0';
        word     <= (others => '0');
        position <= (others => '0');
        whole_1  <= '0';
      end if;
    end if;
  end process;

  ---- Bursts out. Neither the address nor the data waits for the other.

  addressed   <= awvalid_int and awready;
  advance     <= wready or not wvalid_int;
  fetch       <= advance and any_set(unsent);
  sent        <= fetch and to_logic(beat = BEATS - 1);
  overdue     <= to_logic(waited = DEADLINE);
  awvalid_int <= any_set(unaddressed);
  busy        <= padding or any_set(unanswered);
  late        <= (overdue and not bvalid) or (s_axis_tvalid and accept and full);
  tile_stored <= bvalid and to_logic(answered >= 16 * TILES);

  p_bursts : process (clk)
  begin
    if rising_edge(clk) then
      if whole /= bvalid then
        if whole = '1' then
          unanswered <= unanswered + 1;
        else
          unanswered <= unanswered - 1;
        end if;
      end if;
      if whole_1 /= addressed then
        if whole_1 = '1' then
          unaddressed <= unaddressed + 1;
        else
          unaddressed <= unaddressed - 1;
        end if;
      end if;
      if whole_1 /= sent then
        if whole_1 = '1' then
          unsent <= unsent + 1;
        else
          unsent <= unsent - 1;
        end if;
      end if;
      if addressed = '1' then
        if slot_int = 36 * TILES - 1 then
          slot_int <= (others => '0');
        else
          slot_int <= slot_int + 1;
        end if;
      end if;
      if advance = '1' then
        wvalid_int <= fetch;
      end if;
      if fetch = '1' then
        wlast <= sent;
        if sent = '1' then
          beat <= (others => '0');
        else
          beat <= beat + 1;
        end if;
        if row = DEPTH - 1 then
          row <= (others => '0');
        else
          row <= row + 1;
        end if;
      end if;
      if bvalid = '1' then
        if answered = 18 * TILES - 1 then
          answered <= (others => '0');
        else
          answered <= answered + 1;
        end if;
      end if;
      if any_set(unanswered) = '1' and overdue = '0' then
        waited <= waited + 1;
      end if;
      if rst = '1' or bvalid = '1' then
        waited <= (others => '0');
      end if;
      if rst = '1' then
        unanswered  <= (others => '0');
        unaddressed <= (others => '0');
        unsent      <= (others => '0');
        slot_int    <= (others => '0');
        wvalid_int  <= '0';
        beat        <= (others => '0');
        row         <= (others => '0');
        answered    <= (others => '0');
      end if;
    end if;
  end process;

  next_row_1 <= row_1 + 1;

  g_lane : for lane in 0 to 7 generate
    signal address_1 : unsigned(row'range);
  begin
    address_1 <= next_row_1 when wrapped_1(lane) = '1' else row_1;

    store : entity work.bt_ram
      generic map (WIDTH => 16, DEPTH => DEPTH)
      port map (
        clk => clk, write => write_1(lane), write_address => address_1,
        write_data => lanes_1(lane),
        read => fetch, read_address => row, read_data => wdata(16 * lane + 15 downto 16 * lane)
      );
  end generate;

  s_axis_tready <= s_axis_tready_int;
  slot          <= slot_int;
  awvalid       <= awvalid_int;
  wvalid        <= wvalid_int;
end architecture;
