-- The overlapping windows along the track: bittrue/definition/multilook.py.
--
-- A word of the RAM holds one value of every open row, newest first. In a posting's first block,
-- each row is read from the place of the one newer, so it ages without a pointer and the newest
-- starts from zero. The oldest leaves as its last block is added. Latency 9, in clocks of `en`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multilook_azimuth is
  generic (
    PIXELS         : positive                   := 12;
    WINDOW_BLOCKS  : integer range 2 to 2 ** 16 := 8;
    POSTING_BLOCKS : positive                   := 2;
    WIDTH          : positive                   := 40;
    ROUNDING       : natural range 0 to 3       := 3;
    WEIGHT_WIDTH   : positive                   := 18;
    WEIGHT_FRAC    : integer                    := 18
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    en            : in  std_logic;
    index         : out unsigned(clog2(WINDOW_BLOCKS) - 1 downto 0);  -- of the block, in its posting
    -- By age: the weights of the index that the last mean had.
    weights_1     : in  std_logic_vector(WINDOW_BLOCKS / POSTING_BLOCKS * WEIGHT_WIDTH - 1 downto 0);
    mean          : in  signed(WIDTH - 1 downto 0);
    mean_valid    : in  std_logic;
    look          : out std_logic_vector(4 * WIDTH - 1 downto 0);
    look_valid    : out std_logic;
    look_last     : out std_logic;
    clipped       : out std_logic_vector(WINDOW_BLOCKS / POSTING_BLOCKS - 1 downto 0)
  );
end entity;

architecture rtl of bt_multilook_azimuth is
  constant ROWS         : positive := WINDOW_BLOCKS / POSTING_BLOCKS;
  constant VALUES       : positive := PIXELS * 9 * 4;  -- in a swath
  constant ADDRESS_BITS : positive := clog2(2 * VALUES);
  -- The RAM is cut by its top three address bits. Each bank has its own output register, since a
  -- block RAM's delay and the choice among all of them do not fit one clock.
  constant BANK_BITS    : positive := ADDRESS_BITS - 3;
  constant BANKS        : positive := (2 * VALUES - 1) / 2 ** BANK_BITS + 1;
  constant INDEX_BITS   : positive := clog2(WINDOW_BLOCKS);
  -- A rounded term always fits this, which is no narrower than a row's value.
  constant TERM_WIDTH   : positive := WIDTH + larger(WEIGHT_WIDTH - WEIGHT_FRAC, 0);

  subtype bank_number is natural range ADDRESS_BITS - 1 downto BANK_BITS;
  type words is array (0 to BANKS - 1) of std_logic_vector(ROWS * WIDTH - 1 downto 0);

  signal address                        : unsigned(ADDRESS_BITS - 1 downto 0);
  signal index_int                      : unsigned(INDEX_BITS - 1 downto 0);
  signal begun                          : std_logic_vector(ROWS - 1 downto 0);  -- by age
  signal block_ends, posting_ends       : std_logic;
  signal valid_at, finishes_at          : std_logic_vector(8 downto 1);
  signal ages_at                        : std_logic_vector(5 downto 1);
  signal mean_1                         : signed(WIDTH - 1 downto 0);
  signal bank_4, bank_5                 : unsigned(2 downto 0);
  signal banks_4, banks_5               : words;
  signal rows_6, rows_8                 : std_logic_vector(ROWS * WIDTH - 1 downto 0);
  signal place_3, place_8               : std_logic_vector(ROWS + ADDRESS_BITS - 1 downto 0);
  signal address_3, address_8           : unsigned(ADDRESS_BITS - 1 downto 0);
  signal clipped_8                      : std_logic_vector(ROWS - 1 downto 0);

  alias begun_8 : std_logic_vector(ROWS - 1 downto 0) is place_8(place_8'high downto ADDRESS_BITS);

  signal place_0 : std_logic_vector(place_3'range);

  signal look_int : std_logic_vector(look'range);
begin
  assert WINDOW_BLOCKS mod POSTING_BLOCKS = 0
    report "WINDOW_BLOCKS must be a whole number of postings" severity failure;

  block_ends   <= to_logic(address = 2 * VALUES - 1);
  posting_ends <= to_logic(index_int = POSTING_BLOCKS - 1);

  p_stages : process (clk)
    variable rows_5 : std_logic_vector(rows_6'range);
  begin
    if rising_edge(clk) then
      if en = '1' then
        if mean_valid = '1' then
          mean_1 <= mean;
          if block_ends = '1' then
            address <= (others => '0');
            if posting_ends = '1' then
              index_int <= (others => '0');
            else
              index_int <= index_int + 1;
            end if;
          else
            address <= address + 1;
          end if;
          if block_ends = '1' and posting_ends = '1' then
            begun <= begun or std_logic_vector(shift_left(unsigned(begun), 1));
          end if;
        end if;
        valid_at    <= valid_at(7 downto 1) & mean_valid;
        finishes_at <= finishes_at(7 downto 1) & (posting_ends and begun(ROWS - 1));
        ages_at     <= ages_at(4 downto 1) & not any_set(index_int);
        bank_4      <= address_3(bank_number);
        bank_5      <= bank_4;
        if valid_at(4) = '1' then
          banks_5 <= banks_4;
        end if;
        if valid_at(5) = '1' then
          rows_5 := banks_5(to_integer(bank_5));
          if ages_at(5) = '1' then
            rows_6 <= std_logic_vector(shift_left(unsigned(rows_5), WIDTH));
          else
            rows_6 <= rows_5;
          end if;
        end if;

        look_valid <= valid_at(8) and finishes_at(8) and address_8(1) and address_8(0);
        if valid_at(8) = '1' then
          look_int      <= rows_8(rows_8'high downto (ROWS - 1) * WIDTH)
                       & look_int(look'high downto WIDTH);
          look_last <= to_logic(address_8 = VALUES - 1 or address_8 = 2 * VALUES - 1);
        end if;
      end if;
      if rst = '1' then
        address    <= (others => '0');
        index_int      <= (others => '0');
        begun      <= std_logic_vector(to_unsigned(1, ROWS));
        valid_at   <= (others => '0');
        look_valid <= '0';
      end if;
    end if;
  end process;

  clipped <= clipped_8 and begun_8 when valid_at(8) = '1' else (others => '0');

  place_0 <= begun & std_logic_vector(address);

  to_read : entity work.bt_delay
    generic map (WIDTH => ROWS + ADDRESS_BITS, DEPTH => 3)
    port map (
      clk => clk, rst => '0', en => en, value => place_0,
      delayed => place_3
    );

  to_write : entity work.bt_delay
    generic map (WIDTH => ROWS + ADDRESS_BITS, DEPTH => 5)
    port map (clk => clk, rst => '0', en => en, value => place_3, delayed => place_8);

  address_3 <= unsigned(place_3(ADDRESS_BITS - 1 downto 0));
  address_8 <= unsigned(place_8(ADDRESS_BITS - 1 downto 0));

  g_bank : for bank in 0 to BANKS - 1 generate
    constant DEPTH : positive := smaller(2 ** BANK_BITS, 2 * VALUES - bank * 2 ** BANK_BITS);
    subtype offset is natural range clog2(DEPTH) - 1 downto 0;
    signal reading, writing : std_logic;
  begin
    reading <= en and valid_at(3) and to_logic(address_3(bank_number) = bank);
    writing <= valid_at(8) and to_logic(address_8(bank_number) = bank);

    open_rows : entity work.bt_ram
      generic map (WIDTH => ROWS * WIDTH, DEPTH => DEPTH)
      port map (
        clk => clk, write => writing, write_address => address_8(offset), write_data => rows_8,
        read => reading, read_address => address_3(offset), read_data => banks_4(bank)
      );
  end generate;

  g_row : for age in 0 to ROWS - 1 generate
    signal weight_1  : std_logic_vector(WEIGHT_WIDTH - 1 downto 0);
    signal product_5 : signed(WIDTH + WEIGHT_WIDTH - 1 downto 0);
    signal term_6    : signed(TERM_WIDTH - 1 downto 0);
    signal wide_7    : signed(TERM_WIDTH downto 0);
    signal row_8     : signed(WIDTH - 1 downto 0);

    signal move_5, move_7 : std_logic;
  begin
    weight_1 <= weights_1((age + 1) * WEIGHT_WIDTH - 1 downto age * WEIGHT_WIDTH);

    weigh : entity work.bt_multiply
      generic map (A_WIDTH => WIDTH, B_WIDTH => WEIGHT_WIDTH)
      port map (
        clk => clk, en => en, valid => valid_at(1), a => mean_1, b => signed(weight_1),
        product => product_5
      );

    move_5 <= en and valid_at(5);

    round : entity work.bt_round_saturate
      generic map (
        IN_WIDTH => WIDTH + WEIGHT_WIDTH, OUT_WIDTH => TERM_WIDTH, SHIFT => WEIGHT_FRAC,
        ROUNDING => ROUNDING, SATURATE => 0
      )
      port map (
        clk => clk, en => move_5, value => product_5, result => term_6, clipped => open
      );

    p_add : process (clk)
    begin
      if rising_edge(clk) and en = '1' and valid_at(6) = '1' then
        wide_7 <= signed(rows_6((age + 1) * WIDTH - 1 downto age * WIDTH))
                  + resize(term_6, TERM_WIDTH + 1);
      end if;
    end process;

    move_7 <= en and valid_at(7);

    saturate : entity work.bt_round_saturate
      generic map (IN_WIDTH => TERM_WIDTH + 1, OUT_WIDTH => WIDTH, SHIFT => 0)
      port map (
        clk => clk, en => move_7, value => wide_7, result => row_8,
        clipped => clipped_8(age)
      );

    rows_8((age + 1) * WIDTH - 1 downto age * WIDTH) <= std_logic_vector(row_8);
  end generate;

  look <= look_int;

  index <= index_int;
end architecture;
