-- Steps through the bins of a line, one on each enabled clock, with no gap between lines. Latency 1.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_geometry_bins is
  generic (
    BINS : integer range 2 to BT_BINS := BT_BINS
  );
  port (
    clk : in std_logic;
    rst : in std_logic;
    en  : in std_logic;

    lengths       : in  std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    lengths_valid : in  std_logic;
    lengths_ready : out std_logic;

    -- The lengths, and above them the bin's range beyond the window's start.
    place : out std_logic_vector(3 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    valid : out std_logic;
    last  : out std_logic
  );
end entity;

architecture rtl of bt_geometry_bins is
  constant LENGTH : positive := BT_LENGTH_WIDTH;
  constant GUARD  : positive := BT_GEOMETRY_STEP_GUARD_BITS;
  constant HALF   : unsigned := shift_left(to_unsigned(1, LENGTH + GUARD), GUARD - 1);

  signal bin    : unsigned(clog2(BINS) - 1 downto 0);
  signal offset : unsigned(LENGTH + GUARD - 1 downto 0);  -- bin * step, and half an LSB to round it

  signal lengths_ready_int, valid_int, last_int : std_logic;
begin
  lengths_ready_int <= en and (not valid_int or last_int);

  place(place'high downto lengths'length) <= std_logic_vector(offset(offset'high downto GUARD));

  p_sequence : process (clk)
  begin
    if rising_edge(clk) then
      if lengths_ready_int = '1' then
        valid_int <= lengths_valid;
        if lengths_valid = '1' then
          place(lengths'range) <= lengths;
          last_int             <= '0';
          bin                  <= (others => '0');
          offset               <= HALF;
        end if;
      elsif en = '1' then
        last_int <= to_logic(bin = BINS - 2);
        bin      <= bin + 1;
        offset   <= plus(offset, unsigned(BT_GEOMETRY_STEP));
      end if;
      if rst = '1' then
        valid_int <= '0';
      end if;
    end if;
  end process;

  lengths_ready <= lengths_ready_int;
  valid         <= valid_int;
  last          <= last_int;
end architecture;
