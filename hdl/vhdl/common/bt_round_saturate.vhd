-- Move the binary point, round, then saturate or wrap: bittrue.fixed.resize. Latency 1.
-- For an unsigned input, put a zero on top of it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_round_saturate is
  generic (
    IN_WIDTH   : positive             := 16;
    OUT_WIDTH  : positive             := 12;
    SHIFT      : integer              := 2;  -- fraction bits dropped; negative appends zeros
    ROUNDING   : natural range 0 to 3 := 3;  -- 0 floor, 1 half_up, 2 half_away, 3 half_even
    SATURATE   : natural range 0 to 1 := 1;  -- 0 wraps
    OUT_SIGNED : natural range 0 to 1 := 1
  );
  port (
    clk     : in  std_logic;
    en      : in  std_logic;
    value   : in  signed(IN_WIDTH - 1 downto 0);
    result  : out signed(OUT_WIDTH - 1 downto 0);
    clipped : out std_logic  -- the rounded value did not fit
  );
end entity;

architecture rtl of bt_round_saturate is
  -- Zeros go below the value until at least two bits are dropped: the half, and the rest.
  constant DROPPED : positive := larger(SHIFT, 2);
  -- Room for the rounding carry, and at least one bit above the result.
  constant KEPT    : positive := larger(IN_WIDTH - SHIFT, OUT_WIDTH) + 1;
  -- Bits from here up repeat the sign if the value fits.
  constant TOP     : natural  := OUT_WIDTH - OUT_SIGNED;
  constant ONES    : unsigned(OUT_WIDTH - 1 downto 0) := (others => '1');
  constant HIGHEST : signed(OUT_WIDTH - 1 downto 0)   := signed(shift_right(ONES, OUT_SIGNED));
begin
  p_resize : process (clk)
    variable wide            : signed(KEPT + DROPPED - 1 downto 0);
    variable rounded         : signed(KEPT - 1 downto 0);
    variable sign            : std_logic_vector(KEPT - 1 downto TOP);
    variable tie_goes_up, up : std_logic;
  begin
    if rising_edge(clk) and en = '1' then
      wide := shift_left(resize(value, wide'length), DROPPED - SHIFT);
      if ROUNDING = 3 then
        tie_goes_up := wide(DROPPED);
      elsif ROUNDING = 2 then
        tie_goes_up := not wide(wide'high);
      else
        tie_goes_up := '1';
      end if;
      up := to_logic(ROUNDING /= 0) and wide(DROPPED - 1) and
            (tie_goes_up or any_set(wide(DROPPED - 2 downto 0)));
      rounded := plus(wide(wide'high downto DROPPED), signed'('0' & up));
      sign    := (others => to_logic(OUT_SIGNED = 1) and rounded(KEPT - 1));
      result  <= rounded(OUT_WIDTH - 1 downto 0);
      clipped <= '0';
      if std_logic_vector(rounded(sign'range)) /= sign then
        clipped <= '1';
        if SATURATE = 1 then
          result <= HIGHEST xor (HIGHEST'range => rounded(KEPT - 1));
        end if;
      end if;
    end if;
  end process;
end architecture;
