-- The six tables, by their numbers: each has a bank in use and, if it has two, a spare.
-- The second port reaches one entry a clock, and `entry` follows `check` by four.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_tables is
  generic (
    BANKS : integer range 1 to 2 := 1  -- of the large tables. The azimuth window always has two
  );
  port (
    clk : in  std_logic;

    used_banks : in  std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    upsets     : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);

    reference_read    : in  std_logic_vector(1 downto 0);  -- of each channel
    reference_address : in  unsigned(2 * BT_FFT_LOG2_SIZE + 1 downto 0);
    reference_advance : in  std_logic_vector(1 downto 0);
    reference_data    : out std_logic_vector(4 * BT_REFERENCE_WIDTH - 1 downto 0);
    range_read        : in  std_logic;
    range_address     : in  unsigned(clog2(BT_BINS) - 1 downto 0);
    range_data        : out std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);
    window_read       : in  std_logic;
    window_address    : in  unsigned(clog2(BT_WINDOW_BLOCKS) - 1 downto 0);
    window_data       : out std_logic_vector(BT_OBP_WEIGHTS_WIDTH - 1 downto 0);

    write     : in  std_logic;
    inject    : in  std_logic;
    check     : in  std_logic;
    number    : in  std_logic_vector(2 downto 0);
    bank      : in  std_logic;
    offset    : in  std_logic_vector(16 downto 0);
    new_entry : in  std_logic_vector(63 downto 0);  -- the Q part of a reference is in the upper half
    entry     : out std_logic_vector(63 downto 0)
  );
end entity;

architecture rtl of bt_system_tables is
  constant SIZE        : positive := BT_FFT_LOG2_SIZE;
  constant COEFFICIENT : positive := BT_REFERENCE_WIDTH;
  constant WEIGHT      : positive := BT_AZIMUTH_WEIGHT_WIDTH;
  constant ROWS        : positive := BT_WINDOW_BLOCKS / BT_POSTING_BLOCKS;
  constant INDEX       : positive := clog2(BT_WINDOW_BLOCKS);

  subtype reference_entry is std_logic_vector(2 * COEFFICIENT - 1 downto 0);
  type reference_entries is array (0 to 1) of reference_entry;
  type weight_entries is array (0 to ROWS - 1) of std_logic_vector(WEIGHT - 1 downto 0);

  signal references                   : reference_entries;
  signal new_reference                : reference_entry;
  signal ground_range                 : std_logic_vector(range_data'range);
  signal range_offset                 : unsigned(range_address'range);
  signal weights                      : weight_entries;
  signal weight_upsets                : std_logic_vector(ROWS - 1 downto 0);
  signal owners_1, owners_2, owners_3 : std_logic_vector(ROWS - 1 downto 0);
  signal number_1, number_2, number_3 : unsigned(2 downto 0);
  signal bank_1, check_2, check_3     : std_logic;
  signal offset_1                     : unsigned(offset'range);
  signal new_entry_1                  : std_logic_vector(new_entry'range);
  -- write, inject and check, and those of them that are for the ground range
  signal uses_1, range_uses : std_logic_vector(0 to 2);
begin
  range_uses    <= uses_1 when number_1 = BT_TABLE_GROUND_RANGE else "000";
  range_offset  <= offset_1(range_offset'range);
  new_reference <= new_entry_1(31 + COEFFICIENT downto 32) & new_entry_1(COEFFICIENT - 1 downto 0);

  -- The left and right swath's tables are the halves of one memory.
  g_channel : for n in 0 to 1 generate
    signal own              : std_logic_vector(uses_1'range);
    signal address, place   : unsigned(SIZE downto 0);
    signal swath_at         : std_logic_vector(3 downto 1);
    signal upset, read_bank : std_logic;
  begin
    own       <= uses_1 when number_1(2 downto 1) = n else "000";
    address   <= reference_address((SIZE + 1) * (n + 1) - 1 downto (SIZE + 1) * n);
    place     <= number_1(0) & offset_1(SIZE - 1 downto 0);
    read_bank <= used_banks(2 * n + 1) when address(SIZE) = '1' else used_banks(2 * n);

    p_swath : process (clk)
    begin
      if rising_edge(clk) and reference_advance(n) = '1' then
        swath_at <= swath_at(2 downto 1) & address(SIZE);
      end if;
    end process;

    upsets(2 * n)     <= upset and not swath_at(3);
    upsets(2 * n + 1) <= upset and swath_at(3);

    both_swaths : entity work.bt_system_table
      generic map (WIDTH => 2 * COEFFICIENT, DEPTH => 2 * 2 ** SIZE, BANKS => BANKS, PAGED => 1)
      port map (
        clk => clk, read => reference_read(n), read_bank => read_bank, read_address => address,
        advance => reference_advance(n),
        read_data => reference_data(2 * COEFFICIENT * (n + 1) - 1 downto 2 * COEFFICIENT * n),
        upset => upset, write => own(0), inject => own(1), check => own(2), bank => bank_1,
        address => place, write_data => new_reference, check_data => references(n)
      );
  end generate;

  -- Each open row reads its own part of the window.
  g_row : for n in 0 to ROWS - 1 generate
    signal own   : std_logic_vector(uses_1'range);
    signal place : unsigned(INDEX downto 0);
  begin
    place       <= ('0' & offset_1(INDEX - 1 downto 0)) - n * BT_POSTING_BLOCKS;
    owners_1(n) <= to_logic(number_1 = BT_TABLE_AZIMUTH_WINDOW and place < BT_POSTING_BLOCKS);
    own         <= uses_1 when owners_1(n) = '1' else "000";

    window : entity work.bt_system_table
      generic map (WIDTH => WEIGHT, DEPTH => 2 ** INDEX, BANKS => 2)
      port map (
        clk => clk, read => window_read, read_bank => used_banks(BT_TABLE_AZIMUTH_WINDOW),
        read_address => window_address, advance => '1',
        read_data => window_data(WEIGHT * (n + 1) - 1 downto WEIGHT * n),
        upset => weight_upsets(n), write => own(0), inject => own(1), check => own(2),
        bank => bank_1, address => place(INDEX - 1 downto 0),
        write_data => new_entry_1(WEIGHT - 1 downto 0), check_data => weights(n)
      );
  end generate;

  upsets(BT_TABLE_AZIMUTH_WINDOW) <= any_set(weight_upsets);

  ground_ranges : entity work.bt_system_table
    generic map (WIDTH => BT_DOPPLER_RANGE_WIDTH, DEPTH => BT_BINS, BANKS => BANKS)
    port map (
      clk => clk, read => range_read, read_bank => used_banks(BT_TABLE_GROUND_RANGE),
      read_address => range_address, advance => '1', read_data => range_data,
      upset => upsets(BT_TABLE_GROUND_RANGE), write => range_uses(0), inject => range_uses(1),
      check => range_uses(2), bank => bank_1, address => range_offset,
      write_data => new_entry_1(range_data'range), check_data => ground_range
    );

  p_entry : process (clk)
  begin
    if rising_edge(clk) then
      uses_1  <= write & inject & check;
      check_2 <= uses_1(2);
      check_3 <= check_2;
      if (write or inject or check) = '1' then
        number_1    <= unsigned(number);
        bank_1      <= bank;
        offset_1    <= unsigned(offset);
        new_entry_1 <= new_entry;
      end if;
      if (uses_1(2) or check_2) = '1' then
        number_2 <= number_1;
        number_3 <= number_2;
        owners_2 <= owners_1;
        owners_3 <= owners_2;
      end if;
      if check_3 = '1' then
        entry <= (others => '0');
        for n in 0 to 1 loop
          if number_3(2 downto 1) = n then
            entry(31 + COEFFICIENT downto 32) <= references(n)(2 * COEFFICIENT - 1 downto COEFFICIENT);
            entry(COEFFICIENT - 1 downto 0)   <= references(n)(COEFFICIENT - 1 downto 0);
          end if;
        end loop;
        if number_3 = BT_TABLE_GROUND_RANGE then
          entry(ground_range'range) <= ground_range;
        end if;
        for row in 0 to ROWS - 1 loop
          if owners_3(row) = '1' then
            entry(WEIGHT - 1 downto 0) <= weights(row);
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
