-- The arithmetic of the geometry, for any bin of any line on each enabled clock. Every word is wide
-- enough for any input codes. The binary points and the constants come from the model.
-- Latency 2 * BT_SINE_WIDTH + 33. Drive the inputs from registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_geometry_core is
  generic (
    TAG_WIDTH : positive := 1  -- bits that travel beside each bin
  );
  port (
    clk : in std_logic;
    rst : in std_logic;
    en  : in std_logic;

    in_valid : in std_logic;
    in_tag   : in std_logic_vector(TAG_WIDTH - 1 downto 0);
    -- altitude, topography, window_start, and the bin's range beyond that
    place    : in std_logic_vector(3 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);

    out_valid : out std_logic;
    out_tag   : out std_logic_vector(TAG_WIDTH - 1 downto 0);
    limited   : out std_logic_vector(0 downto 0);
    -- sine, delay, flatten_phase, ground_range
    result    : out std_logic_vector(BT_GEOMETRY_OUT_WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_geometry_core is
  constant LENGTH          : positive := BT_LENGTH_WIDTH;
  constant TOPOGRAPHY      : positive := BT_TOPOGRAPHY_WIDTH;
  constant SINE            : positive := BT_SINE_WIDTH;
  constant DELAY           : positive := BT_DELAY_WIDTH;
  constant PHASE           : positive := BT_FLATTEN_PHASE_WIDTH;
  constant GROUND          : positive := BT_GROUND_RANGE_WIDTH;
  constant COARSE_DROP     : natural  := BT_GEOMETRY_COARSE_DROP;
  constant BEYOND          : positive := BT_GEOMETRY_BEYOND_WIDTH;
  constant VERSINE         : positive := BT_GEOMETRY_VERSINE_WIDTH;
  constant EARTH           : positive := LENGTH + 4;  -- a diameter is under 2^24 m
  constant COARSE          : positive := LENGTH + 1 - COARSE_DROP;
  constant FACTOR          : positive := EARTH - COARSE_DROP;
  constant NUMERATOR       : positive := BEYOND + FACTOR - BT_GEOMETRY_NUMERATOR_DROP;
  constant DENOMINATOR     : positive := COARSE + FACTOR - BT_GEOMETRY_DENOMINATOR_DROP;
  constant UNLIMITED_DELAY : positive := BT_GEOMETRY_UNLIMITED_DELAY_WIDTH;
  constant METRES          : positive := GROUND - BT_GROUND_RANGE_FRAC;
  constant SQUARE          : positive := 2 * METRES - BT_GEOMETRY_SQUARE_DROP;
  constant CUBE            : positive := SQUARE + METRES - BT_GEOMETRY_CUBE_DROP;
  constant QUOTIENT_ZEROS  : unsigned := to_unsigned(0, BT_GEOMETRY_QUOTIENT_SHIFT);
  constant ROOT_ZEROS      : unsigned := to_unsigned(0, BT_GEOMETRY_ROOT_SHIFT);

  -- Stages. Those after the divider and the root depend on the widths, and so have letters.
  constant V : positive := 9 + VERSINE;       -- the versine
  constant S : positive := V + 4 + SINE + 2;  -- the sine
  constant G : positive := S + 13;            -- the ground range

  signal divided, rooted : std_logic;
  -- By stage: from 0, from V and from S. The divider and the root carry the bits between.
  signal valid   : std_logic_vector(8 downto 1);
  signal valid_v : std_logic_vector(4 downto 1);
  signal valid_s : std_logic_vector(13 downto 0);
  -- Each enables the multipliers whose operands are at that stage.
  signal en_4, en_v, en_s, en_s3, en_s6, en_s9 : std_logic;

  signal limited_3, limited_v, limited_s3, limited_s4 : std_logic_vector(0 downto 0);
  signal beyond_4                     : unsigned(BEYOND - 1 downto 0);
  signal chord_4, orbit_4             : unsigned(FACTOR - 1 downto 0);
  signal coarse_4                     : unsigned(COARSE - 1 downto 0);
  signal numerator_7                  : unsigned(NUMERATOR - 1 downto 0);
  signal numerator_8 : unsigned(NUMERATOR + BT_GEOMETRY_QUOTIENT_SHIFT - 1 downto 0);
  signal denominator_7, denominator_8 : unsigned(DENOMINATOR - 1 downto 0);
  signal versine_v                    : unsigned(VERSINE - 1 downto 0);
  signal overflow_v                   : std_logic;
  signal any_limit_v                  : std_logic_vector(0 downto 0);
  signal versine_v3                   : std_logic_vector(VERSINE - 1 downto 0);
  signal versine_squared_v3           : unsigned(VERSINE downto 0);
  signal square_v4                    : unsigned(2 * SINE + 1 downto 0);
  signal root                         : unsigned(SINE downto 0);
  signal sine_s                       : unsigned(SINE - 1 downto 0);
  signal coarse_s                     : std_logic_vector(COARSE - 1 downto 0);
  signal delay_s3                     : unsigned(UNLIMITED_DELAY - 1 downto 0);
  signal delay_s4                     : std_logic_vector(DELAY - 1 downto 0);
  signal phase_s3                     : unsigned(PHASE - 1 downto 0);
  signal across_s3, cubic_s12         : unsigned(GROUND - 1 downto 0);
  signal across_s6, across_s12        : std_logic_vector(GROUND - 1 downto 0);
  signal square_s6                    : unsigned(SQUARE - 1 downto 0);
  signal cube_s9                      : unsigned(CUBE - 1 downto 0);
begin
  en_4  <= en and any_set(valid(6 downto 4));
  en_v  <= en and (divided or any_set(valid_v(2 downto 1)));
  en_s  <= en and any_set(valid_s(2 downto 0));
  en_s3 <= en and any_set(valid_s(5 downto 3));
  en_s6 <= en and any_set(valid_s(8 downto 6));
  en_s9 <= en and any_set(valid_s(11 downto 9));

  ---- Stages 0 to 4: the range of each bin, and how far it is beyond nadir

  p_sequence : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        valid   <= valid(7 downto 1) & in_valid;
        valid_v <= valid_v(3 downto 1) & divided;
        valid_s <= valid_s(12 downto 0) & rooted;
      end if;
      if rst = '1' then
        valid   <= (others => '0');
        valid_v <= (others => '0');
        valid_s <= (others => '0');
      end if;
    end if;
  end process;

  -- The inner stages are variables, so the last is written first.
  p_range : process (clk)
    variable altitude_0, window_start_0         : unsigned(LENGTH - 1 downto 0);
    variable topography_0                       : signed(TOPOGRAPHY - 1 downto 0);
    variable slant_1                            : unsigned(LENGTH downto 0);
    variable nadir_1                            : signed(LENGTH + 1 downto 0);
    variable beyond_2                           : signed(LENGTH + 2 downto 0);
    variable beyond_3                           : unsigned(BEYOND - 1 downto 0);
    variable diameter_1, diameter_2, diameter_3 : unsigned(EARTH - 1 downto 0);
    variable orbit_1                            : unsigned(EARTH - 1 downto 0);
    variable orbit_2, orbit_3                   : unsigned(FACTOR - 1 downto 0);
    variable coarse_2, coarse_3                 : unsigned(COARSE - 1 downto 0);
  begin
    if rising_edge(clk) and en = '1' and (in_valid = '1' or valid(3 downto 1) /= "000") then
      beyond_4 <= beyond_3;
      chord_4  <= resize(shift_right(diameter_3 - beyond_3, COARSE_DROP), FACTOR);
      coarse_4 <= coarse_3;
      orbit_4  <= orbit_3;

      limited_3 <= "0";
      beyond_3  := unsigned(beyond_2(BEYOND - 1 downto 0));
      if beyond_2(LENGTH + 2) = '1' then
        beyond_3 := (others => '0');
      elsif any_set(beyond_2(LENGTH + 1 downto BEYOND)) = '1' then
        limited_3 <= "1";
        beyond_3  := (others => '1');
      end if;
      diameter_3 := diameter_2;
      coarse_3   := coarse_2;
      orbit_3    := orbit_2;

      beyond_2   := signed("00" & slant_1) - nadir_1;
      diameter_2 := diameter_1;
      coarse_2   := slant_1(LENGTH downto COARSE_DROP);
      orbit_2    := orbit_1(EARTH - 1 downto COARSE_DROP);

      altitude_0     := unsigned(place(LENGTH - 1 downto 0));
      topography_0   := signed(place(LENGTH + TOPOGRAPHY - 1 downto LENGTH));
      window_start_0 := unsigned(place(place'high - LENGTH downto LENGTH + TOPOGRAPHY));

      slant_1    := ('0' & window_start_0) + unsigned(place(place'high downto 2 * LENGTH + TOPOGRAPHY));
      nadir_1    := signed("00" & altitude_0) - topography_0;
      diameter_1 := shift_left(unsigned(signed(BT_GEOMETRY_RADIUS) + topography_0), 1);
      orbit_1    := unsigned(BT_GEOMETRY_RADIUS) + altitude_0;
    end if;
  end process;

  ---- Stages 5 to V: versine = e(2b - e) / (2ra)

  u_numerator : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => FACTOR, B_WIDTH => BEYOND, DROP => BT_GEOMETRY_NUMERATOR_DROP,
      OUT_WIDTH => NUMERATOR
    )
    port map (clk => clk, en => en_4, a => chord_4, b => beyond_4, result => numerator_7);

  u_denominator : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => FACTOR, B_WIDTH => COARSE, DROP => BT_GEOMETRY_DENOMINATOR_DROP,
      OUT_WIDTH => DENOMINATOR
    )
    port map (
      clk => clk, en => en_4, a => orbit_4, b => coarse_4, result => denominator_7
    );

  p_fraction : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      numerator_8      <= numerator_7 & QUOTIENT_ZEROS;
      denominator_8    <= denominator_7;
      -- 0/0 is to be 0, and not an overflow.
      denominator_8(0) <= denominator_7(0) or not any_set(numerator_7);
    end if;
  end process;

  u_versine : entity work.bt_divide
    generic map (
      NUMERATOR_WIDTH => numerator_8'length, DENOMINATOR_WIDTH => DENOMINATOR,
      QUOTIENT_WIDTH => VERSINE
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => valid(8),
      numerator => numerator_8, denominator => denominator_8,
      out_valid => divided, quotient => versine_v, overflow => overflow_v
    );

  limited_to_v : entity work.bt_delay
    generic map (WIDTH => 1, DEPTH => V - 3)
    port map (clk => clk, rst => '0', en => en, value => limited_3, delayed => limited_v);

  ---- Stages V to S: sine = sqrt(versine * (2 - versine))

  u_versine_squared : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => VERSINE, B_WIDTH => VERSINE, DROP => BT_GEOMETRY_VERSINE_FRAC,
      OUT_WIDTH => VERSINE + 1
    )
    port map (
      clk => clk, en => en_v, a => versine_v, b => versine_v, result => versine_squared_v3
    );

  versine_to_v3 : entity work.bt_delay
    generic map (WIDTH => VERSINE, DEPTH => 3)
    port map (
      clk => clk, rst => '0', en => en, value => std_logic_vector(versine_v), delayed => versine_v3
    );

  u_sine : entity work.bt_square_root
    generic map (WIDTH => SINE + 1)
    port map (
      clk => clk, rst => rst, en => en, in_valid => valid_v(4), radicand => square_v4,
      out_valid => rooted, root => root
    );

  p_sine : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      if valid_v(3) = '1' then
        square_v4 <= (unsigned(versine_v3 & '0') - versine_squared_v3) & ROOT_ZEROS;
      end if;
      if rooted = '1' then
        sine_s <= root(SINE downto 1) + root(0 downto 0);
      end if;
    end if;
  end process;

  ---- Stages S to G: the delay, the phase, and ground range = y + y^3 / (6 R^2)

  coarse_to_s : entity work.bt_delay
    generic map (WIDTH => COARSE, DEPTH => S - 4)
    port map (
      clk => clk, rst => '0', en => en, value => std_logic_vector(coarse_4), delayed => coarse_s
    );

  any_limit_v(0) <= limited_v(0) or overflow_v;

  limited_to_s3 : entity work.bt_delay
    generic map (WIDTH => 1, DEPTH => S + 3 - V)
    port map (clk => clk, rst => '0', en => en, value => any_limit_v, delayed => limited_s3);

  u_delay : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => BT_GEOMETRY_DELAY_SCALE_WIDTH, B_WIDTH => SINE, DROP => BT_GEOMETRY_DELAY_DROP,
      ROUND => 1, OUT_WIDTH => UNLIMITED_DELAY
    )
    port map (
      clk => clk, en => en_s,
      a => unsigned(BT_GEOMETRY_DELAY_SCALE), b => sine_s, result => delay_s3
    );

  u_phase : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => BT_GEOMETRY_PHASE_SCALE_WIDTH, B_WIDTH => SINE, DROP => BT_GEOMETRY_PHASE_DROP,
      ROUND => 1, OUT_WIDTH => PHASE
    )
    port map (
      clk => clk, en => en_s,
      a => unsigned(BT_GEOMETRY_PHASE_SCALE), b => sine_s, result => phase_s3
    );

  u_across : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => COARSE, B_WIDTH => SINE, DROP => BT_GEOMETRY_GROUND_DROP, OUT_WIDTH => GROUND
    )
    port map (
      clk => clk, en => en_s, a => unsigned(coarse_s), b => sine_s, result => across_s3
    );

  u_square : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => METRES, B_WIDTH => METRES, DROP => BT_GEOMETRY_SQUARE_DROP, OUT_WIDTH => SQUARE
    )
    port map (
      clk => clk, en => en_s3, a => across_s3(GROUND - 1 downto GROUND - METRES),
      b => across_s3(GROUND - 1 downto GROUND - METRES), result => square_s6
    );

  across_to_s6 : entity work.bt_delay
    generic map (WIDTH => GROUND, DEPTH => 3)
    port map (
      clk => clk, rst => '0', en => en, value => std_logic_vector(across_s3), delayed => across_s6
    );

  u_cube : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => SQUARE, B_WIDTH => METRES, DROP => BT_GEOMETRY_CUBE_DROP, OUT_WIDTH => CUBE
    )
    port map (
      clk => clk, en => en_s6, a => square_s6,
      b => unsigned(across_s6(GROUND - 1 downto GROUND - METRES)), result => cube_s9
    );

  u_cubic : entity work.bt_multiply_shift
    generic map (
      A_WIDTH => CUBE, B_WIDTH => BT_GEOMETRY_CUBIC_SCALE_WIDTH, DROP => BT_GEOMETRY_CUBIC_DROP,
      OUT_WIDTH => GROUND
    )
    port map (
      clk => clk, en => en_s9,
      a => cube_s9, b => unsigned(BT_GEOMETRY_CUBIC_SCALE), result => cubic_s12
    );

  across_to_s12 : entity work.bt_delay
    generic map (WIDTH => GROUND, DEPTH => 6)
    port map (clk => clk, rst => '0', en => en, value => across_s6, delayed => across_s12);

  p_limit : process (clk)
    variable too_late_s3 : std_logic;
  begin
    if rising_edge(clk) and en = '1' then
      too_late_s3 := any_set(delay_s3(UNLIMITED_DELAY - 1 downto DELAY));
      delay_s4    <= std_logic_vector(delay_s3(DELAY - 1 downto 0))
                     or (delay_s4'range => too_late_s3);
      limited_s4(0) <= limited_s3(0) or too_late_s3;
      if valid_s(12) = '1' then
        result(result'high downto SINE + DELAY + PHASE) <=
          std_logic_vector(unsigned(across_s12) + cubic_s12);
      end if;
    end if;
  end process;

  ---- The output

  sine_to_g : entity work.bt_delay
    generic map (WIDTH => SINE, DEPTH => G - S)
    port map (
      clk => clk, rst => '0', en => en,
      value => std_logic_vector(sine_s), delayed => result(SINE - 1 downto 0)
    );

  delay_to_g : entity work.bt_delay
    generic map (WIDTH => DELAY, DEPTH => G - S - 4)
    port map (
      clk => clk, rst => '0', en => en,
      value => delay_s4, delayed => result(SINE + DELAY - 1 downto SINE)
    );

  phase_to_g : entity work.bt_delay
    generic map (WIDTH => PHASE, DEPTH => G - S - 3)
    port map (
      clk => clk, rst => '0', en => en, value => std_logic_vector(phase_s3),
      delayed => result(SINE + DELAY + PHASE - 1 downto SINE + DELAY)
    );

  limited_to_g : entity work.bt_delay
    generic map (WIDTH => 1, DEPTH => G - S - 4)
    port map (clk => clk, rst => '0', en => en, value => limited_s4, delayed => limited);

  tag_to_g : entity work.bt_delay
    generic map (WIDTH => TAG_WIDTH, DEPTH => G)
    port map (clk => clk, rst => '0', en => en, value => in_tag, delayed => out_tag);

  out_valid <= valid_s(13);
end architecture;
