-- Mean power and mean squared power of the centre beam, in rectangular pixels (JPL D-79130, 2.1).
-- It is bittrue/definition/power_moments.py. Each input line is one swath of one block.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_power_moments is
  generic (
    BINS           : positive         := BT_BINS;
    PIXELS         : positive         := BT_PIXELS;
    POSTING_BLOCKS : positive         := BT_POSTING_BLOCKS;
    POWER_WIDTH    : positive         := BT_INTERFEROGRAM_WIDTH;
    POWER_FRAC     : integer          := BT_INTERFEROGRAM_FRAC;
    PRODUCT_WIDTH  : positive         := BT_PRODUCT_WIDTH;
    PRODUCT_FRAC   : integer          := BT_PRODUCT_FRAC;
    SQUARED_WIDTH  : positive         := BT_POWER_SQUARED_WIDTH;
    SQUARED_FRAC   : integer          := BT_POWER_SQUARED_FRAC;
    RANGE_WIDTH    : positive         := BT_GROUND_RANGE_WIDTH;
    ORIGIN         : std_logic_vector := BT_POWER_MOMENTS_ORIGIN;
    POSITION_SCALE : positive         := BT_POSITION_SCALE;
    POSITION_DROP  : integer          := BT_POSITION_DROP;
    POSITION_FRAC  : natural          := BT_POSITION_FRAC
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(RANGE_WIDTH + POWER_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(SQUARED_WIDTH + PRODUCT_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_power_moments is
  constant PIXEL_WIDTH : positive := clog2(PIXELS + 2) + 1;

  signal en : std_logic;

  signal first          : std_logic;  -- the next bin starts a line
  signal valid_at       : std_logic_vector(3 downto 1);
  signal valid_7        : std_logic;
  signal pixel_7        : signed(PIXEL_WIDTH - 1 downto 0);
  signal beat_3, beat_7 : std_logic_vector(POWER_WIDTH downto 0);  -- tlast above the power
  signal power_3        : signed(POWER_WIDTH - 1 downto 0);
  signal squared_7      : signed(2 * POWER_WIDTH - 1 downto 0);
  signal clipped        : std_logic_vector(1 downto 0);

  signal beat_0   : std_logic_vector(beat_3'range);
  signal placed_7 : std_logic_vector(PIXEL_WIDTH + 3 * POWER_WIDTH - 1 downto 0);
begin
  s_axis_tready <= en;

  p_control : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if s_axis_tvalid = '1' then
          first <= s_axis_tlast;
        end if;
        valid_at <= valid_at(2 downto 1) & s_axis_tvalid;
      end if;
      if rst = '1' then
        first <= '1';
      end if;
    end if;
  end process;

  -- A window is rectangular, so only the whole part of a position matters.
  grid : entity work.bt_pixel_position
    generic map (
      RANGE_WIDTH => RANGE_WIDTH, ORIGIN => ORIGIN, SCALE => POSITION_SCALE,
      DROP => POSITION_DROP + POSITION_FRAC, WIDTH => PIXEL_WIDTH
    )
    port map (
      clk => clk, rst => rst, en => en, valid => s_axis_tvalid, first => first,
      ground_range => unsigned(s_axis_tdata(s_axis_tdata'high downto POWER_WIDTH)),
      position_valid => valid_7, position => pixel_7
    );

  beat_0 <= s_axis_tlast & s_axis_tdata(POWER_WIDTH - 1 downto 0);

  to_square : entity work.bt_delay
    generic map (WIDTH => POWER_WIDTH + 1, DEPTH => 3)
    port map (
      clk => clk, rst => '0', en => en,
      value => beat_0, delayed => beat_3
    );

  power_3 <= signed(beat_3(POWER_WIDTH - 1 downto 0));

  square : entity work.bt_multiply
    generic map (A_WIDTH => POWER_WIDTH, B_WIDTH => POWER_WIDTH)
    port map (
      clk => clk, en => en, valid => valid_at(3), a => power_3, b => power_3, product => squared_7
    );

  past_square : entity work.bt_delay
    generic map (WIDTH => POWER_WIDTH + 1, DEPTH => 4)
    port map (clk => clk, rst => '0', en => en, value => beat_3, delayed => beat_7);

  placed_7 <= std_logic_vector(pixel_7 & squared_7) & beat_7(POWER_WIDTH - 1 downto 0);

  means : entity work.bt_pixel_means
    generic map (
      PIXELS => PIXELS, LINES => POSTING_BLOCKS, BINS => BINS,
      A_WIDTH => POWER_WIDTH, A_MEAN_WIDTH => PRODUCT_WIDTH, A_GAIN => PRODUCT_FRAC - POWER_FRAC,
      B_WIDTH => 2 * POWER_WIDTH, B_MEAN_WIDTH => SQUARED_WIDTH,
      B_GAIN => SQUARED_FRAC - 2 * POWER_FRAC, PIXEL_WIDTH => PIXEL_WIDTH
    )
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => placed_7,
      s_axis_tvalid => valid_7, s_axis_tready => en, s_axis_tlast => beat_7(POWER_WIDTH),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast, clipped => clipped
    );

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 2)
    port map (clk => clk, rst => rst, en => '1', clipped => clipped, count => saturation_count);
end architecture;
