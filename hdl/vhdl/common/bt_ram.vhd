-- Simple dual-port RAM. Read latency 1; read_data holds while `read` is low.
-- Reading an address while it is written gives the old word.
--
-- It is shaped for 7-series block RAM, which is 9 bits wide and at least 512 words deep. A memory
-- no deeper than that asks for LUTs. Up to 4 bits beyond a multiple of 9 get a narrow column of their
-- own, since synthesis would give them a whole one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_ram is
  generic (
    WIDTH : positive                        := 16;
    DEPTH : integer range 2 to integer'high := 16
  );
  port (
    clk           : in  std_logic;
    write         : in  std_logic;
    write_address : in  unsigned(clog2(DEPTH) - 1 downto 0);
    write_data    : in  std_logic_vector(WIDTH - 1 downto 0);
    read          : in  std_logic;
    read_address  : in  unsigned(clog2(DEPTH) - 1 downto 0);
    read_data     : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_ram is
  constant NARROW : natural  := choose(WIDTH > 9 and WIDTH mod 9 <= 4, WIDTH mod 9, 0);
  constant WIDE   : positive := WIDTH - NARROW;

  constant IN_LUTS  : boolean := DEPTH <= 512;
  constant VIVADO   : string  := choose(IN_LUTS, "distributed", "block");
  constant QUARTUS  : string  := choose(IN_LUTS, "MLAB", "M20K");
  constant SYNPLIFY : string  := choose(IN_LUTS, "distributed", "block_ram");
begin
  g_column : for column in 0 to choose(NARROW > 0, 1, 0) generate
    subtype bits is natural range choose(column = 0, WIDE, WIDTH) - 1 downto column * WIDE;
    type words is array (0 to DEPTH - 1) of std_logic_vector(bits);
  begin
    p_memory : process (clk)
      -- A signal would cost a simulator some hundred bytes for each bit.
      variable memory : words;
      attribute ram_style of memory    : variable is VIVADO;
      attribute ramstyle of memory     : variable is QUARTUS;
      attribute syn_ramstyle of memory : variable is SYNPLIFY;
    begin
      if rising_edge(clk) then
        if read = '1' then
          read_data(bits) <= memory(to_integer(read_address));
        end if;
        if write = '1' then
          memory(to_integer(write_address)) := write_data(bits);
        end if;
      end if;
    end process;
  end generate;
end architecture;
