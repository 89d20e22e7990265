-- The six tables, by their numbers: each has a bank in use and, if it has two, a spare.
-- The second port reaches one entry a clock, and `entry` follows `check` by two.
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

  signal references                      : reference_entries;
  signal new_reference                   : reference_entry;
  signal ground_range                    : std_logic_vector(range_data'range);
  signal range_offset                    : unsigned(range_address'range);
  signal weights                         : weight_entries;
  signal owners, owners_1, weight_upsets : std_logic_vector(ROWS - 1 downto 0);
  signal check_1                         : std_logic;
  signal number_1                        : unsigned(2 downto 0);
  -- write, inject and check, and those of them that are for the ground range
  signal uses, range_uses : std_logic_vector(0 to 2);
begin
  uses          <= write & inject & check;
  range_uses    <= uses when unsigned(number) = BT_TABLE_GROUND_RANGE else "000";
  range_offset  <= unsigned(offset(range_offset'range));
  new_reference <= new_entry(31 + COEFFICIENT downto 32) & new_entry(COEFFICIENT - 1 downto 0);

  -- The left and right swath's tables are the halves of one memory.
  g_channel : for n in 0 to 1 generate
    signal own              : std_logic_vector(uses'range);
    signal address, place   : unsigned(SIZE downto 0);
    signal swaths           : std_logic_vector(1 downto 0);  -- of the last two reads
    signal upset, read_bank : std_logic;
  begin
    own       <= uses when unsigned(number(2 downto 1)) = n else "000";
    address   <= reference_address((SIZE + 1) * (n + 1) - 1 downto (SIZE + 1) * n);
    place     <= number(0) & unsigned(offset(SIZE - 1 downto 0));
    read_bank <= used_banks(2 * n + 1) when address(SIZE) = '1' else used_banks(2 * n);
    swaths    <= swaths(0) & address(SIZE) when rising_edge(clk);

    upsets(2 * n)     <= upset and not swaths(1);
    upsets(2 * n + 1) <= upset and swaths(1);

    both_swaths : entity work.bt_system_table
      generic map (WIDTH => 2 * COEFFICIENT, DEPTH => 2 * 2 ** SIZE, BANKS => BANKS)
      port map (
        clk => clk, read => reference_read(n), read_bank => read_bank, read_address => address,
        read_data => reference_data(2 * COEFFICIENT * (n + 1) - 1 downto 2 * COEFFICIENT * n),
        upset => upset, write => own(0), inject => own(1), check => own(2), bank => bank,
        address => place, write_data => new_reference, check_data => references(n)
      );
  end generate;

  -- Each open row reads its own part of the window.
  g_row : for n in 0 to ROWS - 1 generate
    signal own   : std_logic_vector(uses'range);
    signal place : unsigned(INDEX downto 0);
  begin
    place     <= ('0' & unsigned(offset(INDEX - 1 downto 0))) - n * BT_POSTING_BLOCKS;
    owners(n) <= to_logic(unsigned(number) = BT_TABLE_AZIMUTH_WINDOW and place < BT_POSTING_BLOCKS);
    own       <= uses when owners(n) = '1' else "000";

    window : entity work.bt_system_table
      generic map (WIDTH => WEIGHT, DEPTH => 2 ** INDEX, BANKS => 2)
      port map (
        clk => clk, read => window_read, read_bank => used_banks(BT_TABLE_AZIMUTH_WINDOW),
        read_address => window_address,
        read_data => window_data(WEIGHT * (n + 1) - 1 downto WEIGHT * n),
        upset => weight_upsets(n), write => own(0), inject => own(1), check => own(2),
        bank => bank, address => place(INDEX - 1 downto 0),
        write_data => new_entry(WEIGHT - 1 downto 0), check_data => weights(n)
      );
  end generate;

  upsets(BT_TABLE_AZIMUTH_WINDOW) <= any_set(weight_upsets);

  ground_ranges : entity work.bt_system_table
    generic map (WIDTH => BT_DOPPLER_RANGE_WIDTH, DEPTH => BT_BINS, BANKS => BANKS)
    port map (
      clk => clk, read => range_read, read_bank => used_banks(BT_TABLE_GROUND_RANGE),
      read_address => range_address, read_data => range_data,
      upset => upsets(BT_TABLE_GROUND_RANGE), write => range_uses(0), inject => range_uses(1),
      check => range_uses(2), bank => bank, address => range_offset,
      write_data => new_entry(range_data'range), check_data => ground_range
    );

  p_entry : process (clk)
  begin
    if rising_edge(clk) then
      check_1 <= check;
      if check = '1' then
        number_1 <= unsigned(number);
        owners_1 <= owners;
      end if;
      if check_1 = '1' then
        entry <= (others => '0');
        for n in 0 to 1 loop
          if number_1(2 downto 1) = n then
            entry(31 + COEFFICIENT downto 32) <= references(n)(2 * COEFFICIENT - 1 downto COEFFICIENT);
            entry(COEFFICIENT - 1 downto 0)   <= references(n)(COEFFICIENT - 1 downto 0);
          end if;
        end loop;
        if number_1 = BT_TABLE_GROUND_RANGE then
          entry(ground_range'range) <= ground_range;
        end if;
        for row in 0 to ROWS - 1 loop
          if owners_1(row) = '1' then
            entry(WEIGHT - 1 downto 0) <= weights(row);
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
