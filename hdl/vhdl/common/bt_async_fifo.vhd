-- A FIFO between two unrelated clocks, whose entries are frames of up to WORDS words.
--
-- The writer fills the frame at the head in any order while `room` is high, and then pushes it, or
-- fills it again. The reader reads the frame at the tail while `ready` is high, with latency 1, and
-- pops it. Only the two pointers cross, in Gray code, through two flip-flops each. The two resets
-- must overlap: neither side may leave reset until the other's pointer is zero.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_async_fifo is
  generic (
    WIDTH  : positive                        := 16;
    FRAMES : integer range 2 to integer'high := 4;  -- a power of two
    WORDS  : integer range 2 to integer'high := 2
  );
  port (
    write_clk     : in  std_logic;
    write_rst     : in  std_logic;
    room          : out std_logic;
    write         : in  std_logic;
    write_address : in  std_logic_vector(clog2(WORDS) - 1 downto 0);
    write_data    : in  std_logic_vector(WIDTH - 1 downto 0);
    push          : in  std_logic;

    read_clk     : in  std_logic;
    read_rst     : in  std_logic;
    ready        : out std_logic;
    read         : in  std_logic;
    read_address : in  std_logic_vector(clog2(WORDS) - 1 downto 0);
    read_data    : out std_logic_vector(WIDTH - 1 downto 0);
    pop          : in  std_logic
  );
end entity;

architecture rtl of bt_async_fifo is
  constant BITS  : positive := clog2(FRAMES);
  constant DEPTH : positive := FRAMES * 2 ** clog2(WORDS);

  subtype pointer is unsigned(BITS downto 0);

  -- Two Gray codes this far apart differ by FRAMES.
  constant LAP : pointer := to_unsigned(3 * 2 ** (BITS - 1), BITS + 1);

  constant IN_LUTS  : boolean := DEPTH <= 512;
  constant VIVADO   : string  := choose(IN_LUTS, "distributed", "block");
  constant QUARTUS  : string  := choose(IN_LUTS, "MLAB", "M20K");
  constant SYNPLIFY : string  := choose(IN_LUTS, "distributed", "block_ram");

  -- Up to 4 bits beyond a multiple of 9 have a column of block RAM to themselves, as in bt_ram.
  constant NARROW : natural  := choose(not IN_LUTS and WIDTH > 9 and WIDTH mod 9 <= 4, WIDTH mod 9, 0);
  constant WIDE   : positive := WIDTH - NARROW;

  signal head, tail, gray_head, gray_tail                               : pointer;
  signal crossed_head_1, crossed_head_2, crossed_tail_1, crossed_tail_2 : pointer;
  attribute async_reg of crossed_head_1, crossed_head_2 : signal is "TRUE";
  attribute async_reg of crossed_tail_1, crossed_tail_2 : signal is "TRUE";

  function gray(count : pointer) return pointer is
  begin
    return count xor shift_right(count, 1);
  end function;
begin
  assert FRAMES = 2 ** BITS report "FRAMES must be a power of two" severity failure;

  room  <= to_logic((gray_head xor crossed_tail_2) /= LAP);
  ready <= to_logic(gray_tail /= crossed_head_2);

  g_column : for column in 0 to choose(NARROW > 0, 1, 0) generate
    subtype kept is natural range choose(column = 0, WIDE, WIDTH) - 1 downto column * WIDE;
    type entries is array (0 to DEPTH - 1) of std_logic_vector(kept);

    signal memory : entries;
    attribute ram_style of memory    : signal is VIVADO;
    attribute ramstyle of memory     : signal is QUARTUS;
    attribute syn_ramstyle of memory : signal is SYNPLIFY;
  begin
    p_store : process (write_clk)
    begin
      if rising_edge(write_clk) and write = '1' then
        memory(to_integer(head(BITS - 1 downto 0) & unsigned(write_address))) <= write_data(kept);
      end if;
    end process;

    p_fetch : process (read_clk)
    begin
      if rising_edge(read_clk) and read = '1' then
        read_data(kept) <= memory(to_integer(tail(BITS - 1 downto 0) & unsigned(read_address)));
      end if;
    end process;
  end generate;

  p_write : process (write_clk)
  begin
    if rising_edge(write_clk) then
      if push = '1' then
        head      <= head + 1;
        gray_head <= gray(head + 1);
      end if;
      crossed_tail_1 <= gray_tail;
      crossed_tail_2 <= crossed_tail_1;
      if write_rst = '1' then
        head           <= (others => '0');
        gray_head      <= (others => '0');
        crossed_tail_1 <= (others => '0');
        crossed_tail_2 <= (others => '0');
      end if;
    end if;
  end process;

  p_read : process (read_clk)
  begin
    if rising_edge(read_clk) then
      if pop = '1' then
        tail      <= tail + 1;
        gray_tail <= gray(tail + 1);
      end if;
      crossed_head_1 <= gray_head;
      crossed_head_2 <= crossed_head_1;
      if read_rst = '1' then
        tail           <= (others => '0');
        gray_tail      <= (others => '0');
        crossed_head_1 <= (others => '0');
        crossed_head_2 <= (others => '0');
      end if;
    end if;
  end process;
end architecture;
