-- A table with a second port, through which it is written and checked while the datapath reads it.
-- It is read as a bt_ram is, with `advance` high, or if PAGED as a bt_paged_ram is. `check_data`
-- follows `check` by two.
--
-- Each entry has a parity bit, so an upset bit is found by the very read that uses it: `upset` is
-- high after the second `advance` that follows. `inject` writes an entry and leaves its parity, as
-- an upset would.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_system_table is
  generic (
    WIDTH : positive                        := 16;
    DEPTH : integer range 2 to integer'high := 16;
    BANKS : integer range 1 to 2            := 1;
    PAGED : integer range 0 to 1            := 0  -- 1 needs a power of two as DEPTH
  );
  port (
    clk : in  std_logic;

    read         : in  std_logic;
    read_bank    : in  std_logic;
    read_address : in  unsigned(clog2(DEPTH) - 1 downto 0);
    advance      : in  std_logic;
    read_data    : out std_logic_vector(WIDTH - 1 downto 0);
    upset        : out std_logic;

    write      : in  std_logic;
    inject     : in  std_logic;
    check      : in  std_logic;
    bank       : in  std_logic;
    address    : in  unsigned(clog2(DEPTH) - 1 downto 0);
    write_data : in  std_logic_vector(WIDTH - 1 downto 0);
    check_data : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_system_table is
  constant WORDS     : positive := (BANKS - 1) * 2 ** clog2(DEPTH) + DEPTH;
  constant BITS      : positive := clog2(WORDS);
  constant PAGE_BITS : positive := choose(PAGED = 0, BITS, smaller(12, BITS - 2));
  constant PAGES     : positive := 2 ** (BITS - PAGE_BITS);

  type entries is array (natural range <>) of std_logic_vector(WIDTH - 1 downto 0);
  subtype inside is natural range PAGE_BITS - 1 downto 0;
  subtype page_number is unsigned(BITS downto PAGE_BITS);  -- with a zero above, so never empty

  constant IN_LUTS  : boolean := WORDS / PAGES <= 512;
  constant VIVADO   : string  := choose(IN_LUTS, "distributed", "block");
  constant QUARTUS  : string  := choose(IN_LUTS, "MLAB", "M20K");
  constant SYNPLIFY : string  := choose(IN_LUTS, "distributed", "block_ram");

  signal read_at, other_at              : unsigned(BITS - 1 downto 0);
  signal read_page, other_page          : page_number;
  signal read_page_1, read_page_2       : natural range 0 to PAGES - 1;
  signal check_page_1, check_page_2     : natural range 0 to PAGES - 1;
  signal read_1, read_2, check_1        : std_logic;
  signal new_parity, parity_1, parity_2 : std_logic_vector(0 downto 0);
  signal words_1, words_2               : entries(0 to PAGES - 1);
  signal checked_1, checked_2           : entries(0 to PAGES - 1);
begin
  assert PAGED = 0 or (DEPTH >= 8 and WORDS = 2 ** BITS)
    report "pages need a power of two as DEPTH" severity failure;

  read_at       <= resize(read_bank & read_address, BITS);
  other_at      <= resize(bank & address, BITS);
  read_page     <= resize(shift_right(read_at, PAGE_BITS), page_number'length);
  other_page    <= resize(shift_right(other_at, PAGE_BITS), page_number'length);
  new_parity(0) <= odd_set(write_data);
  check_data    <= checked_2(check_page_2);

  g_paged : if PAGED = 1 generate
    read_data <= words_2(read_page_2);
  end generate;

  g_whole : if PAGED = 0 generate
    read_data <= words_1(0);
  end generate;

  p_stages : process (clk)
  begin
    if rising_edge(clk) then
      if read = '1' then
        read_page_1 <= to_integer(read_page);
      end if;
      upset <= '0';
      if advance = '1' then
        read_1 <= read;
        read_2 <= read_1;
        if read_1 = '1' then
          read_page_2 <= read_page_1;
          words_2     <= words_1;
          parity_2    <= parity_1;
        end if;
        if read_2 = '1' then
          upset <= odd_set(parity_2 & words_2(read_page_2));
        end if;
      end if;
      check_1 <= check;
      if check = '1' then
        check_page_1 <= to_integer(other_page);
      end if;
      if check_1 = '1' then
        check_page_2 <= check_page_1;
        checked_2    <= checked_1;
      end if;
    end if;
  end process;

  g_page : for page in 0 to PAGES - 1 generate
    signal own, reads, checks, stores : std_logic;
  begin
    own    <= to_logic(other_page = page);
    reads  <= read and to_logic(read_page = page);
    checks <= check and own;
    stores <= (write or inject) and own;

    p_memory : process (clk)
      variable memory : entries(0 to WORDS / PAGES - 1);
      attribute ram_style of memory    : variable is VIVADO;
      attribute ramstyle of memory     : variable is QUARTUS;
      attribute syn_ramstyle of memory : variable is SYNPLIFY;
    begin
      if rising_edge(clk) then
        if reads = '1' then
          words_1(page) <= memory(to_integer(read_at(inside)));
        end if;
        if checks = '1' then
          checked_1(page) <= memory(to_integer(other_at(inside)));
        end if;
        if stores = '1' then
          memory(to_integer(other_at(inside))) := write_data;
        end if;
      end if;
    end process;
  end generate;

  parities : entity work.bt_ram
    generic map (WIDTH => 1, DEPTH => WORDS)
    port map (
      clk => clk, write => write, write_address => other_at, write_data => new_parity,
      read => read, read_address => read_at, read_data => parity_1
    );
end architecture;
