-- A table with a second port, through which it is written and checked while the datapath reads it.
--
-- Each entry has a parity bit, so an upset bit is found by the very read that uses it: `upset` is
-- high two clocks later. `inject` writes an entry and leaves its parity, as an upset would.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_system_table is
  generic (
    WIDTH : positive                        := 16;
    DEPTH : integer range 2 to integer'high := 16;
    BANKS : integer range 1 to 2            := 1
  );
  port (
    clk : in  std_logic;

    read         : in  std_logic;
    read_bank    : in  std_logic;
    read_address : in  unsigned(clog2(DEPTH) - 1 downto 0);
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
  constant WORDS : positive := (BANKS - 1) * 2 ** clog2(DEPTH) + DEPTH;

  type entries is array (0 to WORDS - 1) of std_logic_vector(WIDTH - 1 downto 0);

  constant IN_LUTS  : boolean := WORDS <= 512;
  constant VIVADO   : string  := choose(IN_LUTS, "distributed", "block");
  constant QUARTUS  : string  := choose(IN_LUTS, "MLAB", "M20K");
  constant SYNPLIFY : string  := choose(IN_LUTS, "distributed", "block_ram");

  signal read_at, other_at    : unsigned(clog2(WORDS) - 1 downto 0);
  signal read_1, stores       : std_logic;
  signal new_parity, parity_1 : std_logic_vector(0 downto 0);

  signal read_data_int : std_logic_vector(read_data'range);
begin
  read_at       <= resize(read_bank & read_address, read_at'length);
  other_at      <= resize(bank & address, other_at'length);
  stores        <= write or inject;
  new_parity(0) <= odd_set(write_data);

  p_memory : process (clk)
    variable memory : entries;
    attribute ram_style of memory    : variable is VIVADO;
    attribute ramstyle of memory     : variable is QUARTUS;
    attribute syn_ramstyle of memory : variable is SYNPLIFY;
  begin
    if rising_edge(clk) then
      if read = '1' then
        read_data_int <= memory(to_integer(read_at));
      end if;
      if check = '1' then
        check_data <= memory(to_integer(other_at));
      end if;
      if stores = '1' then
        memory(to_integer(other_at)) := write_data;
      end if;
      read_1 <= read;
      upset  <= '0';
      if read_1 = '1' then
        upset <= odd_set(parity_1 & read_data_int);
      end if;
    end if;
  end process;

  parities : entity work.bt_ram
    generic map (WIDTH => 1, DEPTH => WORDS)
    port map (
      clk => clk, write => write, write_address => other_at, write_data => new_parity,
      read => read, read_address => read_at, read_data => parity_1
    );

  read_data <= read_data_int;
end architecture;
