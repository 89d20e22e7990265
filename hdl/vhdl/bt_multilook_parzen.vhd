-- A bin's Parzen weights on its four open pixels (JPL D-79130, 6.8): `parzen` in the definition.
-- Pixel p is open in slot p mod 4. One pipeline serves the slots in turn, so a position must hold
-- for four clocks. A pixel before the grid gets no weight. Latency 22; it cannot be stalled.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multilook_parzen is
  generic (
    PIXEL_WIDTH  : positive := 9;        -- signed whole part of a position
    FRAC         : positive := 18;       -- of a position, of z and of the polynomial
    WEIGHT_WIDTH : positive := 15;       -- unsigned, with one integer bit
    SCALE        : positive := 2 ** 17;  -- z = distance * SCALE / 2^DROP
    DROP         : positive := 18
  );
  port (
    clk            : in  std_logic;
    rst            : in  std_logic;
    position_valid : in  std_logic;
    position       : in  signed(PIXEL_WIDTH + FRAC - 1 downto 0);
    weights_valid  : out std_logic;
    weights        : out std_logic_vector(4 * WEIGHT_WIDTH - 1 downto 0);  -- slot 0 at the bottom
    first_pixel    : out std_logic_vector(PIXEL_WIDTH downto 0)  -- the lowest of the four, signed
  );
end entity;

architecture rtl of bt_multilook_parzen is
  constant GUARD       : positive := FRAC + 1 - WEIGHT_WIDTH;
  constant SCALE_WIDTH : positive := clog2(SCALE + 1);
  constant SCALE_CODE  : signed(SCALE_WIDTH - 1 downto 0) :=
    signed(to_unsigned(SCALE, SCALE_WIDTH));
  constant ONE         : unsigned(FRAC downto 0) := shift_left(to_unsigned(1, FRAC + 1), FRAC);
  constant HALF        : unsigned(FRAC downto 0) := shift_right(ONE, 1);
  constant ROUND       : unsigned(FRAC downto 0) := shift_right(ONE, WEIGHT_WIDTH);

  signal slot     : signed(1 downto 0);
  signal started  : std_logic_vector(22 downto 1);  -- where the work for slot 0 is
  signal valid_at : std_logic_vector(18 downto 1);
  signal whole    : signed(PIXEL_WIDTH downto 0);
  signal valid    : std_logic;

  signal before_grid_1          : boolean;
  signal offset_1, distance_2   : signed(FRAC + 1 downto 0);
  signal scaled_6               : signed(FRAC + 1 + SCALE_WIDTH downto 0);
  signal z_7                    : unsigned(FRAC downto 0);
  signal inner_at               : std_logic_vector(17 downto 8);
  signal v_8                    : signed(FRAC - 1 downto 0);
  signal square_12, cube_16     : signed(2 * FRAC - 1 downto 0);  -- exact; the top half is kept
  signal passed                 : std_logic_vector(2 * FRAC - 1 downto 0);
  signal cube_17, difference_17 : unsigned(FRAC - 1 downto 0);
  signal weight_18              : unsigned(WEIGHT_WIDTH - 1 downto 0);

  alias v_12      : std_logic_vector(FRAC - 1 downto 0) is passed(FRAC - 1 downto 0);
  alias square_16 : std_logic_vector(FRAC - 1 downto 0) is passed(2 * FRAC - 1 downto FRAC);

  signal passing      : std_logic_vector(passed'range);
  signal pixel_before : std_logic_vector(first_pixel'range);

  signal weights_int : std_logic_vector(weights'range);
begin
  assert WEIGHT_WIDTH >= 2 and SCALE >= 2 ** (DROP - 1)
    report "a weight needs 2 bits, and the window at most 4 postings" severity failure;

  whole <= resize(position(position'high downto FRAC), PIXEL_WIDTH + 1);
  valid <= position_valid or slot(0) or slot(1);

  p_parzen : process (clk)
    variable behind : signed(1 downto 0);
    variable z      : unsigned(scaled_6'range);
    variable inner  : boolean;
    variable weight : unsigned(FRAC downto 0);
  begin
    if rising_edge(clk) then
      started  <= started(21 downto 1) & position_valid;
      valid_at <= valid_at(17 downto 1) & valid;
      if valid = '1' then
        -- The slot's pixel is 1, 0, -1 or -2 behind the position: just what two signed bits hold.
        behind        := whole(1 downto 0) - slot;
        slot          <= slot + 1;
        offset_1      <= behind & position(FRAC - 1 downto 0);
        before_grid_1 <= whole < behind;
      end if;
      if valid_at(1) = '1' then
        -- Two postings away, the weight is zero.
        if before_grid_1 then
          distance_2 <= signed(ONE & '0');
        elsif offset_1(FRAC + 1) = '1' then
          distance_2 <= -offset_1;
        else
          distance_2 <= offset_1;
        end if;
      end if;
      if valid_at(6) = '1' then
        z := shift_right(unsigned(scaled_6), DROP);
        if z(z'high downto FRAC) /= 0 then
          z_7 <= ONE;
        else
          z_7 <= z(FRAC downto 0);
        end if;
      end if;
      inner := false;
      if valid_at(7) = '1' then
        inner := z_7 <= HALF;
        -- Modulo one, -z is 1 - z.
        if inner then
          v_8 <= signed(z_7(FRAC - 1 downto 0));
        else
          v_8 <= -signed(z_7(FRAC - 1 downto 0));
        end if;
      end if;
      inner_at <= inner_at(16 downto 8) & to_logic(inner);
      if valid_at(16) = '1' then
        cube_17       <= unsigned(cube_16(2 * FRAC - 1 downto FRAC));
        difference_17 <= unsigned(square_16) - unsigned(cube_16(2 * FRAC - 1 downto FRAC));
      end if;
      if valid_at(17) = '1' then
        if inner_at(17) = '1' then
          weight := ONE + ROUND - (shift_left('0' & difference_17, 2) + (difference_17 & '0'));
        else
          weight := (cube_17 & '0') + ROUND;
        end if;
        weight_18 <= weight(FRAC downto GUARD);
      end if;
      if valid_at(18) = '1' then
        weights_int <= std_logic_vector(weight_18) & weights_int(weights'high downto WEIGHT_WIDTH);
      end if;
      if rst = '1' then
        slot    <= (others => '0');
        started <= (others => '0');
      end if;
    end if;
  end process;

  weights_valid <= started(22);

  to_half_windows : entity work.bt_multiply
    generic map (A_WIDTH => FRAC + 2, B_WIDTH => SCALE_WIDTH, A_SIGNED => 0, B_SIGNED => 0)
    port map (
      clk => clk, en => '1', valid => valid_at(2), a => distance_2, b => SCALE_CODE,
      product => scaled_6
    );

  square : entity work.bt_multiply
    generic map (A_WIDTH => FRAC, B_WIDTH => FRAC, A_SIGNED => 0, B_SIGNED => 0)
    port map (
      clk => clk, en => '1', valid => valid_at(8), a => v_8, b => v_8, product => square_12
    );

  cube : entity work.bt_multiply
    generic map (A_WIDTH => FRAC, B_WIDTH => FRAC, A_SIGNED => 0, B_SIGNED => 0)
    port map (
      clk => clk, en => '1', valid => valid_at(12), a => square_12(2 * FRAC - 1 downto FRAC),
      b => signed(v_12), product => cube_16
    );

  passing <= std_logic_vector(square_12(2 * FRAC - 1 downto FRAC) & v_8);

  past_multipliers : entity work.bt_delay
    generic map (WIDTH => 2 * FRAC, DEPTH => 4)
    port map (
      clk => clk, rst => '0', en => '1',
      value => passing, delayed => passed
    );

  pixel_before <= std_logic_vector(whole - 1);

  past_weights : entity work.bt_delay
    generic map (WIDTH => PIXEL_WIDTH + 1, DEPTH => 22)
    port map (
      clk => clk, rst => '0', en => '1', value => pixel_before,
      delayed => first_pixel
    );

  weights <= weights_int;
end architecture;
