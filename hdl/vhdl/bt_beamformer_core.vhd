-- The arithmetic of bt_beamformer, without its table and its corner turn: Doppler removal and
-- unfocused azimuth compression (JPL D-79130, 6.5).
--
-- A bin's nine lines go down the pipeline on consecutive enabled clocks, and come out as its nine
-- beams. `starts` marks line 0, so the beat at stage n is line m when starts(n + m) is set.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_beamformer_core is
  generic (
    BINS      : integer range 2 to integer'high := BT_BINS;
    IN_WIDTH  : integer range 2 to integer'high := BT_COREGISTERED_WIDTH;
    IN_FRAC   : integer                         := BT_COREGISTERED_FRAC;
    OUT_WIDTH : integer range 2 to integer'high := BT_BEAM_WIDTH;
    OUT_FRAC  : integer                         := BT_BEAM_FRAC
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    -- The reference ground range of each bin: latency 1, and it holds until the next read.
    table_read         : out std_logic;
    table_read_address : out unsigned(clog2(BINS) - 1 downto 0);
    table_read_data    : in  std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);

    -- The reading side of a corner turn. A word is plus_y I and Q, minus_y I and Q.
    available  : in  std_logic;
    claim      : out std_logic;
    read_ready : in  std_logic;  -- tied high for bt_corner_turn, which never waits
    read       : out std_logic;
    read_data  : in  std_logic_vector(4 * IN_WIDTH - 1 downto 0);

    -- offset, slope
    s_axis_doppler_tdata  : in  std_logic_vector(2 * BT_DOPPLER_WIDTH - 1 downto 0);
    s_axis_doppler_tvalid : in  std_logic;
    s_axis_doppler_tready : out std_logic;
    s_axis_doppler_tlast  : in  std_logic;  -- ignored: every beat stands alone

    m_axis_tdata  : out std_logic_vector(4 * OUT_WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic;

    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_beamformer_core is
  constant DOPPLER    : positive := BT_DOPPLER_WIDTH;
  constant RANGE_BITS : positive := BT_DOPPLER_RANGE_WIDTH;
  constant PHASE      : positive := BT_DOPPLER_PHASE_WIDTH;
  constant RAMP       : positive := BT_RAMP_WIDTH;
  constant DEROTATED  : positive := BT_DEROTATED_WIDTH;
  constant FOLDED     : positive := DEROTATED + 1;
  constant PRODUCT    : positive := IN_WIDTH + RAMP + 1;
  constant SUM        : positive := FOLDED + RAMP + 3;
  -- Only the fraction of a turn matters, so the phase is summed modulo 2^EXACT.
  constant EXACT      : positive := BT_DOPPLER_FRAC + BT_DOPPLER_RANGE_FRAC;
  constant HALF       : unsigned(EXACT - 1 downto 0) :=
    shift_right(shift_left(to_unsigned(1, EXACT), EXACT - PHASE), 1);

  type products is array (0 to 1) of signed(PRODUCT - 1 downto 0);
  type samples is array (natural range <>) of signed(DEROTATED - 1 downto 0);
  type parts is array (0 to 1) of samples(0 to 8);

  signal en, output_ready, fed, offered  : std_logic;
  signal claim_int, continues            : std_logic;
  signal valid, last                     : std_logic_vector(31 downto 0);
  signal starts                          : std_logic_vector(28 downto 0);
  signal enabled                         : std_logic_vector(31 downto 0);  -- valid, and moving
  signal sloping, turning, derotating, summing : std_logic;

  signal bin_0                         : unsigned(clog2(BINS) - 1 downto 0);
  signal offset_0, slope_0, product_5  : unsigned(EXACT - 1 downto 0);
  signal ground_range_2                : unsigned(RANGE_BITS - 1 downto 0);
  signal phase_6, turn_7               : unsigned(PHASE - 1 downto 0);
  signal cosine_13, sine_13, ramp_q_13 : signed(RAMP - 1 downto 0);
  signal sample_13                     : std_logic_vector(4 * IN_WIDTH - 1 downto 0);
  signal beam_24                       : unsigned(3 downto 0);
  signal factors_25, factors_26        : std_logic_vector(8 * RAMP - 1 downto 0);
  signal clipped_17, clipped_31        : std_logic_vector(3 downto 0);
  signal clipped                       : std_logic_vector(7 downto 0);
  signal beams_31                      : std_logic_vector(m_axis_tdata'range);

  alias offset_bits is s_axis_doppler_tdata(DOPPLER - 1 downto 0);
  alias slope_bits is s_axis_doppler_tdata(2 * DOPPLER - 1 downto DOPPLER);

  signal s_axis_doppler_tready_int : std_logic;
begin
  fed        <= read_ready or not valid(11);
  en         <= output_ready and fed;
  offered    <= valid(31) and fed;
  enabled    <= valid when en = '1' else (others => '0');
  sloping    <= en and any_set(starts(4 downto 2));
  turning    <= en and any_set(valid(12 downto 7));
  derotating <= en and any_set(valid(15 downto 13));
  summing    <= en and any_set(valid(28 downto 26));

  ---- Stage 0: a swath starts when its lines and its Doppler are both there

  s_axis_doppler_tready_int <= en and available and (not valid(0) or last(0));
  claim_int                 <= s_axis_doppler_tvalid and s_axis_doppler_tready_int;
  continues                 <= valid(0) and not last(0);

  p_sequence : process (clk)
    variable offset : unsigned(EXACT - 1 downto 0);
    variable slope  : signed(DOPPLER + EXACT - 1 downto 0);
  begin
    if rising_edge(clk) then
      if en = '1' then
        valid  <= valid(30 downto 0) & (claim_int or continues);
        starts <= starts(27 downto 0) & (claim_int or (continues and starts(8)));
        last   <= last(30 downto 0) & (starts(7) and to_logic(bin_0 = BINS - 1));
        if starts(8) = '1' then
          bin_0 <= bin_0 + 1;
        end if;
      end if;
      if claim_int = '1' then
        offset   := resize(unsigned(offset_bits), EXACT);
        slope    := resize(signed(slope_bits), slope'length);
        offset_0 <= shift_left(offset, BT_DOPPLER_RANGE_FRAC) + HALF;
        slope_0  <= unsigned(slope(EXACT - 1 downto 0));
        bin_0    <= (others => '0');
      end if;
      if rst = '1' then
        valid <= (others => '0');
      end if;
    end if;
  end process;

  ---- Stages 1 to 13: the ramps. The coefficients outlast a bin's first line by eight clocks.

  table_read         <= en and starts(0);
  table_read_address <= bin_0;

  along_slope : entity work.bt_multiply_shift
    generic map (A_WIDTH => RANGE_BITS, B_WIDTH => EXACT, OUT_WIDTH => EXACT)
    port map (clk => clk, en => sloping, a => ground_range_2, b => slope_0, result => product_5);

  p_phase : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      ground_range_2 <= unsigned(table_read_data);
      if starts(5) = '1' then
        phase_6 <= resize(shift_right(offset_0 + product_5, EXACT - PHASE), PHASE);
      end if;
      -- |m| * phase for m = -4 to 4.
      if starts(6) = '1' then
        turn_7 <= shift_left(phase_6, 2);
      elsif starts(10 downto 7) /= "0000" then
        turn_7 <= turn_7 - phase_6;
      else
        turn_7 <= turn_7 + phase_6;
      end if;
    end if;
  end process;

  phasor : entity work.bt_sincos
    generic map (PHASE_WIDTH => PHASE, WIDTH => RAMP, PAGE => BT_SINCOS_RAMP_PAGE)
    port map (clk => clk, en => turning, phase => turn_7, cosine => cosine_13, sine => sine_13);

  -- The lines after the middle take the conjugate.
  ramp_q_13 <= -sine_13 when starts(21 downto 18) /= "0000" else sine_13;

  ---- Stages 12 and 13: the samples, and stages 24 to 26: each beam's factors

  read <= enabled(11);

  factors : entity work.bt_beam_rom
    port map (clk => clk, en => enabled(24), address => beam_24, data => factors_25);

  p_align : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      sample_13 <= read_data;
      if starts(23) = '1' then
        beam_24 <= (others => '0');
      else
        beam_24 <= beam_24 + 1;
      end if;
      factors_26 <= factors_25;
    end if;
  end process;

  ---- Stages 14 to 17: derotate, and stages 18 to 31: form the beams

  g_channel : for channel in 0 to 1 generate
    constant LOW      : natural := 2 * channel * IN_WIDTH;
    signal product_16 : products;
    signal lines_17   : parts;  -- in order, once line 8 is at stage 17
  begin
    derotate : entity work.bt_complex_multiply
      generic map (A_WIDTH => IN_WIDTH, B_WIDTH => RAMP)
      port map (
        clk => clk, en => derotating,
        a_i => signed(sample_13(LOW + IN_WIDTH - 1 downto LOW)),
        a_q => signed(sample_13(LOW + 2 * IN_WIDTH - 1 downto LOW + IN_WIDTH)),
        b_i => cosine_13, b_q => ramp_q_13, product_i => product_16(0), product_q => product_16(1)
      );

    g_part : for part in 0 to 1 generate
      constant LANE : natural := 2 * channel + part;
      signal folded_26            : std_logic_vector(8 * FOLDED - 1 downto 0);
      signal middle_26, middle_29 : signed(DEROTATED - 1 downto 0);
      signal outer_29, sum_30     : signed(SUM - 1 downto 0);
      signal beam_31              : signed(OUT_WIDTH - 1 downto 0);
    begin
      derotated_resize : entity work.bt_round_saturate
        generic map (
          IN_WIDTH => PRODUCT, OUT_WIDTH => DEROTATED,
          SHIFT => IN_FRAC + BT_RAMP_FRAC - BT_DEROTATED_FRAC, ROUNDING => BT_DEROTATED_ROUNDING
        )
        port map (
          clk => clk, en => enabled(16), value => product_16(part),
          result => lines_17(part)(8), clipped => clipped_17(LANE)
        );

      p_fold : process (clk)
        variable early, late, difference : signed(FOLDED - 1 downto 0);
      begin
        if rising_edge(clk) and en = '1' then
          if valid(17) = '1' then
            lines_17(part)(0 to 7) <= lines_17(part)(1 to 8);
          end if;
          -- Lines -m and m share a cosine for their sum, and a sine for j times their difference.
          if starts(25) = '1' then
            for m in 1 to 4 loop
              early := resize(lines_17(part)(4 - m), FOLDED);
              late  := resize(lines_17(part)(4 + m), FOLDED);
              folded_26(m * FOLDED - 1 downto (m - 1) * FOLDED) <=
                std_logic_vector(plus(late, early));
              early := resize(lines_17(1 - part)(4 - m), FOLDED);
              late  := resize(lines_17(1 - part)(4 + m), FOLDED);
              if part = 0 then
                difference := minus(early, late);
              else
                difference := minus(late, early);
              end if;
              folded_26((m + 4) * FOLDED - 1 downto (m + 3) * FOLDED) <=
                std_logic_vector(difference);
            end loop;
            middle_26 <= lines_17(part)(4);
          end if;
          -- The middle line's factor is one in every beam.
          if starts(28) = '1' then
            middle_29 <= middle_26;
          end if;
          if valid(29) = '1' then
            sum_30 <= plus(outer_29, shift_left(resize(middle_29, SUM), BT_RAMP_FRAC));
          end if;
        end if;
      end process;

      outer_lines : entity work.bt_dot_product
        generic map (A_WIDTH => FOLDED, B_WIDTH => RAMP)
        port map (clk => clk, en => summing, a => folded_26, b => factors_26, total => outer_29);

      beam_resize : entity work.bt_round_saturate
        generic map (
          IN_WIDTH => SUM, OUT_WIDTH => OUT_WIDTH,
          SHIFT => BT_DEROTATED_FRAC + BT_RAMP_FRAC - OUT_FRAC, ROUNDING => BT_BEAM_ROUNDING
        )
        port map (
          clk => clk, en => enabled(30), value => sum_30,
          result => beam_31, clipped => clipped_31(LANE)
        );

      beams_31((LANE + 1) * OUT_WIDTH - 1 downto LANE * OUT_WIDTH) <= std_logic_vector(beam_31);
    end generate;
  end generate;

  output_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * OUT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => beams_31, s_axis_tvalid => offered, s_axis_tready => output_ready,
      s_axis_tlast => last(31),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  clipped <= (clipped_31 and (3 downto 0 => valid(31)))
             & (clipped_17 and (3 downto 0 => valid(17)));

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 8)
    port map (clk => clk, rst => rst, en => en, clipped => clipped, count => saturation_count);

  claim                 <= claim_int;
  s_axis_doppler_tready <= s_axis_doppler_tready_int;
end architecture;
