-- A RAM too deep for one block, in pages that each have an output register, so that the choice among
-- them has a clock to itself. `read` fetches a word, and a later `advance` brings it to read_data.
-- Both may come in one clock, for two words. Reading an address while it is written gives the old word.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_paged_ram is
  generic (
    WIDTH : positive                        := 16;
    DEPTH : integer range 6 to integer'high := 16
  );
  port (
    clk           : in  std_logic;
    write         : in  std_logic;
    write_address : in  unsigned(clog2(DEPTH) - 1 downto 0);
    write_data    : in  std_logic_vector(WIDTH - 1 downto 0);
    read          : in  std_logic;
    read_address  : in  unsigned(clog2(DEPTH) - 1 downto 0);
    advance       : in  std_logic;
    read_data     : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_paged_ram is
  -- A short RAM has shallower pages, so that there are always several.
  constant ADDRESS   : positive := clog2(DEPTH);
  constant PAGE_BITS : positive := smaller(12, ADDRESS - 2);
  constant PAGES     : positive := (DEPTH - 1) / 2 ** PAGE_BITS + 1;
  subtype page_number is natural range ADDRESS - 1 downto PAGE_BITS;
  type word_array is array (0 to PAGES - 1) of std_logic_vector(WIDTH - 1 downto 0);

  signal page_1, page_2   : natural range 0 to PAGES - 1;
  signal words_1, words_2 : word_array;
begin
  assert DEPTH mod 2 = 0 report "DEPTH must be even" severity failure;

  p_pages : process (clk)
  begin
    if rising_edge(clk) then
      if read = '1' then
        page_1 <= to_integer(read_address(page_number));
      end if;
      if advance = '1' then
        page_2  <= page_1;
        words_2 <= words_1;
      end if;
    end if;
  end process;

  read_data <= words_2(page_2);

  g_page : for page in 0 to PAGES - 1 generate
    constant OWN   : unsigned(page_number) := to_unsigned(page, ADDRESS - PAGE_BITS);
    constant WORDS : positive              := smaller(2 ** PAGE_BITS, DEPTH - page * 2 ** PAGE_BITS);
    subtype inside is natural range clog2(WORDS) - 1 downto 0;

    signal writing, reading : std_logic;
  begin
    writing <= write and to_logic(write_address(page_number) = OWN);
    reading <= read and to_logic(read_address(page_number) = OWN);

    store : entity work.bt_ram
      generic map (WIDTH => WIDTH, DEPTH => WORDS)
      port map (
        clk => clk, write => writing, write_address => write_address(inside), write_data => write_data,
        read => reading, read_address => read_address(inside), read_data => words_1(page)
      );
  end generate;
end architecture;
