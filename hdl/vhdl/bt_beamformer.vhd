-- Corner turn and unfocused azimuth compression (JPL D-79130, 6.5):
-- bittrue/definition/beamformer.py.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_beamformer is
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

    -- The reference ground range of each bin.
    table_write   : in std_logic;
    table_address : in std_logic_vector(clog2(BINS) - 1 downto 0);
    table_data    : in std_logic_vector(BT_DOPPLER_RANGE_WIDTH - 1 downto 0);

    -- plus_y I and Q, minus_y I and Q
    s_axis_tdata  : in  std_logic_vector(4 * IN_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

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

architecture rtl of bt_beamformer is
  signal table_read, available, claim, read : std_logic;
  signal table_read_address                 : unsigned(table_address'range);
  signal table_read_data                    : std_logic_vector(table_data'range);
  signal read_data                          : std_logic_vector(s_axis_tdata'range);
begin
  ground_range : entity work.bt_ram
    generic map (WIDTH => BT_DOPPLER_RANGE_WIDTH, DEPTH => BINS)
    port map (
      clk => clk, write => table_write, write_address => unsigned(table_address),
      write_data => table_data,
      read => table_read, read_address => table_read_address, read_data => table_read_data
    );

  corner_turn : entity work.bt_corner_turn
    generic map (WIDTH => 4 * IN_WIDTH, BINS => BINS)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      available => available, claim => claim, read => read, read_data => read_data
    );

  core : entity work.bt_beamformer_core
    generic map (
      BINS => BINS, IN_WIDTH => IN_WIDTH, IN_FRAC => IN_FRAC, OUT_WIDTH => OUT_WIDTH,
      OUT_FRAC => OUT_FRAC
    )
    port map (
      clk => clk, rst => rst,
      table_read => table_read, table_read_address => table_read_address,
      table_read_data => table_read_data,
      available => available, claim => claim, read_ready => '1', read => read,
      read_data => read_data,
      s_axis_doppler_tdata => s_axis_doppler_tdata, s_axis_doppler_tvalid => s_axis_doppler_tvalid,
      s_axis_doppler_tready => s_axis_doppler_tready, s_axis_doppler_tlast => s_axis_doppler_tlast,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast,
      saturation_count => saturation_count
    );
end architecture;
