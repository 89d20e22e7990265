-- The interferogram, both powers, and phase flattening (JPL D-79130, 6.6 and 6.7).
-- It is bittrue/definition/interferometer.py. One beat each clock; latency 14.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_interferometer is
  generic (
    BEAM_WIDTH    : positive             := BT_BEAM_WIDTH;
    BEAM_FRAC     : integer              := BT_BEAM_FRAC;
    PHASE_WIDTH   : positive             := BT_FLATTEN_PHASE_WIDTH;
    LOOK_WIDTH    : positive             := BT_INTERFEROGRAM_WIDTH;
    LOOK_FRAC     : integer              := BT_INTERFEROGRAM_FRAC;
    LOOK_ROUNDING : natural range 0 to 3 := BT_INTERFEROGRAM_ROUNDING
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(PHASE_WIDTH + 4 * BEAM_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(4 * LOOK_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_interferometer is
  constant PHASOR_WIDTH : positive := BT_FLATTEN_WIDTH;  -- that of the generated table

  type beam_parts is array (0 to 3) of signed(BEAM_WIDTH - 1 downto 0);
  type look_parts is array (natural range <>) of signed(LOOK_WIDTH - 1 downto 0);

  signal en : std_logic;

  signal valid_at, last_at                  : std_logic_vector(13 downto 1);
  signal right_6                            : std_logic;  -- the swath at stage 6
  signal beams_1                            : beam_parts;
  signal cosine_6, sine_6, cosine_7, sine_7 : signed(PHASOR_WIDTH - 1 downto 0);
  signal product_7                          : look_parts(0 to 3);
  signal product_clipped_7                  : std_logic_vector(3 downto 0);
  signal flattened_13                       : look_parts(0 to 1);
  signal flattened_clipped_13               : std_logic_vector(1 downto 0);
  signal powers_13                          : std_logic_vector(2 * LOOK_WIDTH - 1 downto 0);
  signal clipped                            : std_logic_vector(5 downto 0);

  signal powers_7 : std_logic_vector(powers_13'range);
  signal look_13  : std_logic_vector(m_axis_tdata'range);
begin
  s_axis_tready <= en;

  phasor : entity work.bt_sincos
    generic map (PHASE_WIDTH => PHASE_WIDTH, WIDTH => PHASOR_WIDTH, PAGE => BT_SINCOS_FLATTEN_PAGE)
    port map (
      clk => clk, en => en,
      phase => unsigned(s_axis_tdata(s_axis_tdata'high downto 4 * BEAM_WIDTH)),
      cosine => cosine_6, sine => sine_6
    );

  p_stages : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        valid_at <= valid_at(12 downto 1) & s_axis_tvalid;
        last_at  <= last_at(12 downto 1) & s_axis_tlast;
        for n in beams_1'range loop
          beams_1(n) <= signed(s_axis_tdata((n + 1) * BEAM_WIDTH - 1 downto n * BEAM_WIDTH));
        end loop;
        -- exp(j*s*phase), where s is -1 on the left.
        cosine_7 <= cosine_6;
        if right_6 = '0' then
          sine_7 <= -sine_6;
        else
          sine_7 <= sine_6;
        end if;
        if valid_at(6) = '1' and last_at(6) = '1' then
          right_6 <= not right_6;
        end if;
      end if;
      if rst = '1' then
        valid_at <= (others => '0');
        right_6  <= '0';
      end if;
    end if;
  end process;

  -- Stages 1 to 7, in the order of a look's fields: plus * conj(minus), then each channel's power.
  interferogram : entity work.bt_conjugate_product
    generic map (
      A_WIDTH => BEAM_WIDTH, B_WIDTH => BEAM_WIDTH,
      OUT_WIDTH => LOOK_WIDTH, SHIFT => 2 * BEAM_FRAC - LOOK_FRAC, ROUNDING => LOOK_ROUNDING
    )
    port map (
      clk => clk, en => en, valid => valid_at(1),
      a_i => beams_1(0), a_q => beams_1(1), b_i => beams_1(2), b_q => beams_1(3),
      result_i => product_7(0), result_q => product_7(1), clipped => product_clipped_7(1 downto 0)
    );

  g_channel : for channel in 0 to 1 generate
    power : entity work.bt_power
      generic map (
        IN_WIDTH => BEAM_WIDTH,
        OUT_WIDTH => LOOK_WIDTH, SHIFT => 2 * BEAM_FRAC - LOOK_FRAC, ROUNDING => LOOK_ROUNDING
      )
      port map (
        clk => clk, en => en, valid => valid_at(1),
        i => beams_1(2 * channel), q => beams_1(2 * channel + 1),
        result => product_7(2 + channel), clipped => product_clipped_7(2 + channel)
      );
  end generate;

  -- Stages 7 to 13: the interferogram times the phasor's conjugate. The phasor has two integer bits,
  -- so the sum of its parts needs no more.
  flattened : entity work.bt_conjugate_product
    generic map (
      A_WIDTH => LOOK_WIDTH, B_WIDTH => PHASOR_WIDTH, B_GROWTH => 0,
      OUT_WIDTH => LOOK_WIDTH, SHIFT => BT_FLATTEN_FRAC, ROUNDING => LOOK_ROUNDING
    )
    port map (
      clk => clk, en => en, valid => valid_at(7),
      a_i => product_7(0), a_q => product_7(1), b_i => cosine_7, b_q => sine_7,
      result_i => flattened_13(0), result_q => flattened_13(1), clipped => flattened_clipped_13
    );

  powers_7 <= std_logic_vector(product_7(3)) & std_logic_vector(product_7(2));

  powers : entity work.bt_delay
    generic map (WIDTH => 2 * LOOK_WIDTH, DEPTH => 6)
    port map (
      clk => clk, rst => '0', en => en,
      value => powers_7,
      delayed => powers_13
    );

  look_13 <= powers_13 & std_logic_vector(signed'(flattened_13(1) & flattened_13(0)));

  output : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * LOOK_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => look_13,
      s_axis_tvalid => valid_at(13), s_axis_tready => en, s_axis_tlast => last_at(13),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  clipped <= (flattened_clipped_13 and (1 downto 0 => valid_at(13)))
             & (product_clipped_7 and (3 downto 0 => valid_at(7)));

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 6)
    port map (clk => clk, rst => rst, en => en, clipped => clipped, count => saturation_count);
end architecture;
