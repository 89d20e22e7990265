-- exp(2*pi*j*phase): the nearest table entry, turned by the first-order term of what remains.
-- It is bittrue/definition/sincos.py. The results have WIDTH - 2 fraction bits. Latency 6.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_sincos is
  generic (
    PHASE_WIDTH : positive := BT_DOPPLER_PHASE_WIDTH;  -- of a fraction of a turn
    WIDTH       : positive := BT_RAMP_WIDTH;
    PAGE        : natural  := BT_SINCOS_RAMP_PAGE      -- the table made for WIDTH
  );
  port (
    clk    : in  std_logic;
    en     : in  std_logic;
    phase  : in  unsigned(PHASE_WIDTH - 1 downto 0);
    cosine : out signed(WIDTH - 1 downto 0);
    sine   : out signed(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_sincos is
  constant TABLE_BITS : positive := BT_SINCOS_TABLE_BITS;
  constant ENTRY      : positive := BT_SINCOS_ENTRY_WIDTH;
  constant REST       : positive := PHASE_WIDTH - TABLE_BITS;
  constant RADIANS    : positive := REST + BT_SINCOS_TWO_PI_FRAC + 3;
  constant DROP       : positive := PHASE_WIDTH + BT_SINCOS_TWO_PI_FRAC;
  constant TWO_PI     : signed   := to_signed(BT_SINCOS_TWO_PI, BT_SINCOS_TWO_PI_FRAC + 4);

  -- Drop DROP bits, ties up.
  function rounded(step : signed) return signed is
    constant HALVES : signed(WIDTH downto 0) :=
      plus(resize(shift_right(step, DROP - 1), WIDTH + 1), "01");
  begin
    return HALVES(WIDTH downto 1);
  end function;

  signal nearest_1 : unsigned(TABLE_BITS - 1 downto 0);
  signal entry_2   : std_logic_vector(2 * ENTRY - 1 downto 0);
begin
  assert WIDTH = choose(PAGE = BT_SINCOS_RAMP_PAGE, BT_RAMP_WIDTH, BT_FLATTEN_WIDTH)
    report "WIDTH must be that of its page" severity failure;

  quarter : entity work.bt_sincos_rom
    generic map (PAGE => PAGE)
    port map (clk => clk, en => en, address => nearest_1(TABLE_BITS - 3 downto 0), data => entry_2);

  -- The stages are variables, so the last is written first.
  p_sincos : process (clk)
    variable rest_1                          : signed(REST - 1 downto 0);
    variable quadrant_2, quadrant_3          : unsigned(1 downto 0);
    variable radians_2, radians_3, radians_4 : signed(RADIANS - 1 downto 0);
    variable cosine_3, cosine_4, cosine_5    : signed(WIDTH - 1 downto 0);
    variable sine_3, sine_4, sine_5          : signed(WIDTH - 1 downto 0);
    variable cosine_step_5, sine_step_5      : signed(WIDTH + RADIANS - 1 downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      cosine <= minus(cosine_5, rounded(cosine_step_5));
      sine   <= plus(sine_5, rounded(sine_step_5));

      cosine_5      := cosine_4;
      sine_5        := sine_4;
      cosine_step_5 := multiply(sine_4, radians_4);
      sine_step_5   := multiply(cosine_4, radians_4);

      radians_4 := radians_3;
      case quadrant_3 is
        when "00"   => cosine_4 := cosine_3;  sine_4 := sine_3;
        when "01"   => cosine_4 := -sine_3;   sine_4 := cosine_3;
        when "10"   => cosine_4 := -cosine_3; sine_4 := -sine_3;
        when others => cosine_4 := sine_3;    sine_4 := -cosine_3;
      end case;

      quadrant_3 := quadrant_2;
      radians_3  := radians_2;
      cosine_3   := signed('0' & entry_2(WIDTH - 2 downto 0));
      sine_3     := signed('0' & entry_2(ENTRY + WIDTH - 2 downto ENTRY));

      quadrant_2 := nearest_1(TABLE_BITS - 1 downto TABLE_BITS - 2);
      radians_2  := resize(multiply(rest_1, TWO_PI), RADIANS);

      -- Read as signed, the low bits are the distance from the nearest entry.
      nearest_1 <= phase(PHASE_WIDTH - 1 downto REST) + phase(REST - 1 downto REST - 1);
      rest_1    := signed(phase(REST - 1 downto 0));
    end if;
  end process;
end architecture;
