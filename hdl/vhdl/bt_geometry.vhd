-- Look angle and ground range of every bin (JPL D-79130, 6.7 and 7):
-- bittrue/definition/geometry.py.
-- One beat of lengths gives BINS beats, one each clock, with no gap between lines.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_config_pkg.all;

entity bt_geometry is
  generic (
    BINS : integer range 2 to BT_BINS := BT_BINS
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    -- altitude, topography, window_start
    s_axis_tdata  : in  std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;  -- ignored: every beat stands alone

    -- sine, delay, flatten_phase, ground_range
    m_axis_tdata  : out std_logic_vector(BT_GEOMETRY_OUT_WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic;

    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_geometry is
  signal place  : std_logic_vector(s_axis_tdata'high + BT_LENGTH_WIDTH downto 0);
  signal result : std_logic_vector(m_axis_tdata'range);

  signal en, place_valid, result_valid, counting : std_logic;
  signal place_last, result_last, limited        : std_logic_vector(0 downto 0);
begin
  line : entity work.bt_geometry_bins
    generic map (BINS => BINS)
    port map (
      clk => clk, rst => rst, en => en,
      lengths => s_axis_tdata, lengths_valid => s_axis_tvalid, lengths_ready => s_axis_tready,
      place => place, valid => place_valid, last => place_last(0)
    );

  core : entity work.bt_geometry_core
    generic map (TAG_WIDTH => 1)
    port map (
      clk => clk, rst => rst, en => en, in_valid => place_valid, in_tag => place_last,
      place => place,
      out_valid => result_valid, out_tag => result_last, limited => limited, result => result
    );

  output_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => BT_GEOMETRY_OUT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => result, s_axis_tvalid => result_valid, s_axis_tready => en,
      s_axis_tlast => result_last(0),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  counting <= en and result_valid;

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 1)
    port map (
      clk => clk, rst => rst, en => counting, clipped => limited, count => saturation_count
    );
end architecture;
