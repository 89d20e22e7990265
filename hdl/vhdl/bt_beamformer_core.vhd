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
  -- Bits of a ground range for each clock of its bin.
  constant DIGIT      : positive := (RANGE_BITS + 8) / 9;

  type products is array (0 to 1) of signed(PRODUCT - 1 downto 0);
  type samples is array (natural range <>) of signed(DEROTATED - 1 downto 0);
  type parts is array (0 to 1) of samples(0 to 8);
  type folds is array (1 to 4) of signed(FOLDED - 1 downto 0);
  type terms is array (1 to 4) of signed(FOLDED + RAMP - 1 downto 0);

  signal en, output_ready, fed, offered : std_logic;
  signal claim_int, continues           : std_logic;
  signal turning, derotating            : std_logic;
  signal valid, last                    : std_logic_vector(47 downto 0);
  signal starts                         : std_logic_vector(53 downto 0);
  signal enabled                        : std_logic_vector(47 downto 0);  -- valid, and moving

  signal bin_0                              : unsigned(clog2(BINS) - 1 downto 0);
  signal offset_0, slope_0, term_2, exact_3 : unsigned(EXACT - 1 downto 0);
  signal digits_2                           : unsigned(9 * DIGIT - 1 downto 0);
  signal phase_12, turn_13                  : unsigned(PHASE - 1 downto 0);
  signal cosine_19, sine_19, ramp_q_19      : signed(RAMP - 1 downto 0);
  signal sample_19                          : std_logic_vector(4 * IN_WIDTH - 1 downto 0);
  signal step_31, head_41, tail_46          : unsigned(3 downto 0);
  signal odd                                : std_logic_vector(39 downto 32);  -- each stage's step
  signal factors_32                         : std_logic_vector(4 * RAMP - 1 downto 0);
  signal clipped_23, clipped_41             : std_logic_vector(3 downto 0);
  signal clipped                            : std_logic_vector(7 downto 0);
  signal beams_41, beams_47                 : std_logic_vector(m_axis_tdata'range);

  alias offset_bits is s_axis_doppler_tdata(DOPPLER - 1 downto 0);
  alias slope_bits is s_axis_doppler_tdata(2 * DOPPLER - 1 downto DOPPLER);

  signal s_axis_doppler_tready_int : std_logic;
begin
  fed        <= read_ready or not valid(17);
  en         <= output_ready and fed;
  offered    <= valid(47) and fed;
  enabled    <= valid when en = '1' else (others => '0');
  turning    <= en and any_set(valid(18 downto 13));
  derotating <= en and any_set(valid(21 downto 19));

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
        valid  <= valid(46 downto 0) & (claim_int or continues);
        starts <= starts(52 downto 0) & (claim_int or (continues and starts(8)));
        last   <= last(46 downto 0) & (starts(7) and to_logic(bin_0 = BINS - 1));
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

  ---- Stages 1 to 19: the ramps. A bin has nine clocks, so its phase needs no multiplier.

  table_read         <= en and starts(0);
  table_read_address <= bin_0;

  p_phase : process (clk)
    variable total : unsigned(EXACT - 1 downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      if starts(1) = '1' then
        digits_2 <= resize(unsigned(table_read_data), digits_2'length);
        term_2   <= slope_0;
      elsif valid(1) = '1' then
        digits_2 <= shift_right(digits_2, DIGIT);
        term_2   <= shift_left(term_2, DIGIT);
      end if;
      if valid(2) = '1' then
        total := exact_3;
        if starts(2) = '1' then
          total := offset_0;
        end if;
        for n in 0 to DIGIT - 1 loop
          total := plus(total, shift_left(term_2, n) and (total'range => digits_2(n)));
        end loop;
        exact_3 <= total;
      end if;
      if starts(11) = '1' then
        phase_12 <= exact_3(EXACT - 1 downto EXACT - PHASE);
      end if;
      -- |m| * phase for m = -4 to 4.
      if starts(12) = '1' then
        turn_13 <= shift_left(phase_12, 2);
      elsif starts(16 downto 13) /= "0000" then
        turn_13 <= turn_13 - phase_12;
      else
        turn_13 <= turn_13 + phase_12;
      end if;
    end if;
  end process;

  phasor : entity work.bt_sincos
    generic map (PHASE_WIDTH => PHASE, WIDTH => RAMP, PAGE => BT_SINCOS_RAMP_PAGE)
    port map (clk => clk, en => turning, phase => turn_13, cosine => cosine_19, sine => sine_19);

  -- The lines after the middle take the conjugate.
  ramp_q_19 <= -sine_19 when starts(27 downto 24) /= "0000" else sine_19;

  ---- Stages 18 and 19: the samples, and stages 31 and 32: the factors
  --
  -- Beams b and 8 - b are C + S and C - S, where C is a sum over cosines and S one over sines. A
  -- bin's nine steps give C and then S for b = 0 to 3, and last the middle beam, which has no S.

  read <= enabled(17);

  factors : entity work.bt_beam_rom
    port map (clk => clk, en => enabled(31), address => step_31, data => factors_32);

  p_align : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      sample_19 <= read_data;
      if starts(30) = '1' then
        step_31 <= (others => '0');
      else
        step_31 <= step_31 + 1;
      end if;
      odd <= odd(38 downto 32) & step_31(0);
    end if;
  end process;

  ---- Stages 20 to 23: derotate, and stages 24 to 41: form the beams

  g_channel : for channel in 0 to 1 generate
    constant LOW      : natural := 2 * channel * IN_WIDTH;
    signal product_22 : products;
    signal lines_23   : parts;  -- in order, once line 8 is at stage 23
  begin
    derotate : entity work.bt_complex_multiply
      generic map (A_WIDTH => IN_WIDTH, B_WIDTH => RAMP)
      port map (
        clk => clk, en => derotating,
        a_i => signed(sample_19(LOW + IN_WIDTH - 1 downto LOW)),
        a_q => signed(sample_19(LOW + 2 * IN_WIDTH - 1 downto LOW + IN_WIDTH)),
        b_i => cosine_19, b_q => ramp_q_19, product_i => product_22(0), product_q => product_22(1)
      );

    g_part : for part in 0 to 1 generate
      constant LANE : natural := 2 * channel + part;
      signal sums_32, differences_32, folded_32 : folds;
      signal middle_32, middle_38               : signed(DEROTATED - 1 downto 0);
      signal terms_36                           : terms;
      signal near_37, far_37, outer_38          : signed(SUM - 1 downto 0);
      signal cosines_39, mirrored_40, sum_40    : signed(SUM - 1 downto 0);
      signal beam_41                            : signed(OUT_WIDTH - 1 downto 0);
    begin
      derotated_resize : entity work.bt_round_saturate
        generic map (
          IN_WIDTH => PRODUCT, OUT_WIDTH => DEROTATED,
          SHIFT => IN_FRAC + BT_RAMP_FRAC - BT_DEROTATED_FRAC, ROUNDING => BT_DEROTATED_ROUNDING
        )
        port map (
          clk => clk, en => enabled(22), value => product_22(part),
          result => lines_23(part)(8), clipped => clipped_23(LANE)
        );

      folded_32 <= differences_32 when odd(32) = '1' else sums_32;

      g_pair : for m in 1 to 4 generate
        weigh : entity work.bt_multiply
          generic map (A_WIDTH => FOLDED, B_WIDTH => RAMP)
          port map (
            clk => clk, en => en, valid => valid(32), a => folded_32(m),
            b => signed(factors_32(m * RAMP - 1 downto (m - 1) * RAMP)), product => terms_36(m)
          );
      end generate;

      p_fold : process (clk)
        variable early, late : signed(FOLDED - 1 downto 0);
      begin
        if rising_edge(clk) and en = '1' then
          if valid(23) = '1' then
            lines_23(part)(0 to 7) <= lines_23(part)(1 to 8);
          end if;
          -- Lines -m and m share a cosine for their sum, and a sine for j times their difference.
          if starts(31) = '1' then
            for m in 1 to 4 loop
              early      := resize(lines_23(part)(4 - m), FOLDED);
              late       := resize(lines_23(part)(4 + m), FOLDED);
              sums_32(m) <= plus(late, early);
              early      := resize(lines_23(1 - part)(4 - m), FOLDED);
              late       := resize(lines_23(1 - part)(4 + m), FOLDED);
              if part = 0 then
                differences_32(m) <= minus(early, late);
              else
                differences_32(m) <= minus(late, early);
              end if;
            end loop;
            middle_32 <= lines_23(part)(4);
          end if;
          if starts(37) = '1' then
            middle_38 <= middle_32;
          end if;
          if valid(36) = '1' then
            near_37 <= plus(resize(terms_36(1), SUM), terms_36(2));
            far_37  <= plus(resize(terms_36(3), SUM), terms_36(4));
          end if;
          if valid(37) = '1' then
            outer_38 <= plus(near_37, far_37);
          end if;
          -- The middle line's factor is one in every beam.
          if valid(38) = '1' then
            cosines_39 <= plus(outer_38, shift_left(resize(middle_38, SUM), BT_RAMP_FRAC));
          end if;
          if valid(39) = '1' then
            if odd(39) = '1' then
              sum_40 <= mirrored_40;
            elsif starts(47) = '1' then
              sum_40 <= cosines_39;
            else
              sum_40      <= plus(cosines_39, outer_38);
              mirrored_40 <= minus(cosines_39, outer_38);
            end if;
          end if;
        end if;
      end process;

      beam_resize : entity work.bt_round_saturate
        generic map (
          IN_WIDTH => SUM, OUT_WIDTH => OUT_WIDTH,
          SHIFT => BT_DEROTATED_FRAC + BT_RAMP_FRAC - OUT_FRAC, ROUNDING => BT_BEAM_ROUNDING
        )
        port map (
          clk => clk, en => enabled(40), value => sum_40,
          result => beam_41, clipped => clipped_41(LANE)
        );

      beams_41((LANE + 1) * OUT_WIDTH - 1 downto LANE * OUT_WIDTH) <= std_logic_vector(beam_41);
    end generate;
  end generate;

  ---- Stages 42 to 47: the beams come as 0, 8, 1, 7, 2, 6, 3, 5, 4, and leave a ring in order

  p_ring : process (clk)
  begin
    if rising_edge(clk) then
      if enabled(41) = '1' then
        head_41 <= head_41 + 1;
      end if;
      if enabled(46) = '1' then
        if starts(49 downto 46) /= "0000" then
          tail_46 <= tail_46 + 2;
        elsif starts(50) = '1' then
          tail_46 <= tail_46 - 1;
        elsif starts(53 downto 51) /= "000" then
          tail_46 <= tail_46 - 2;
        else
          tail_46 <= tail_46 + 8;
        end if;
      end if;
      if rst = '1' then
        head_41 <= (others => '0');
        tail_46 <= (others => '0');
      end if;
    end if;
  end process;

  ring : entity work.bt_ram
    generic map (WIDTH => 4 * OUT_WIDTH, DEPTH => 16)
    port map (
      clk => clk, write => enabled(41), write_address => head_41, write_data => beams_41,
      read => enabled(46), read_address => tail_46, read_data => beams_47
    );

  output_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * OUT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => beams_47, s_axis_tvalid => offered, s_axis_tready => output_ready,
      s_axis_tlast => last(47),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  clipped <= (clipped_41 and (3 downto 0 => valid(41)))
             & (clipped_23 and (3 downto 0 => valid(23)));

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 8)
    port map (clk => clk, rst => rst, en => en, clipped => clipped, count => saturation_count);

  claim                 <= claim_int;
  s_axis_doppler_tready <= s_axis_doppler_tready_int;
end architecture;
