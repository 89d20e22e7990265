-- One geometry for both sides of the corner turn. A block's lengths give one early line, for
-- co-registration, and two late ones, for the interferogram of each swath. Working the lines out
-- again takes less than the RAM to keep them.
--
-- The two ways take turns bin by bin. A bin is begun only if its way's FIFO has a place for it, so
-- the arithmetic never stalls, and a taker that waits cannot hold up the other. Each way can have
-- DEPTH bins in the time of the latency: two clocks in three in flight. The late way goes first,
-- since it needs only one clock in nine.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_config_pkg.all;

entity bt_obp_geometry is
  port (
    clk : in std_logic;
    rst : in std_logic;

    s_axis_tdata  : in  std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    m_axis_early_tdata  : out std_logic_vector(BT_GEOMETRY_OUT_WIDTH - 1 downto 0);
    m_axis_early_tvalid : out std_logic;
    m_axis_early_tready : in  std_logic;
    m_axis_early_tlast  : out std_logic;
    m_axis_late_tdata   : out std_logic_vector(BT_GEOMETRY_OUT_WIDTH - 1 downto 0);
    m_axis_late_tvalid  : out std_logic;
    m_axis_late_tready  : in  std_logic;
    m_axis_late_tlast   : out std_logic;

    -- Of the early lines: one for each block, as in the model.
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_obp_geometry is
  constant DEPTH_BITS : positive := 6;
  constant DEPTH      : positive := 2 ** DEPTH_BITS;
  constant EARLY      : natural  := 0;
  constant LATE       : natural  := 1;

  subtype pair is std_logic_vector(1 downto 0);
  subtype place is std_logic_vector(s_axis_tdata'high + BT_LENGTH_WIDTH downto 0);
  type lengths_pair is array (0 to 1) of std_logic_vector(s_axis_tdata'range);
  type place_pair is array (0 to 1) of place;
  type result_pair is array (0 to 1) of std_logic_vector(m_axis_early_tdata'range);

  -- By way.
  signal block_valid, block_ready, line_valid, line_ready : pair;
  signal bin_valid, bin_last, wanted, begun, arriving     : pair;
  signal out_valid, out_ready, out_last                   : pair;
  signal lengths                                          : lengths_pair;
  signal places                                           : place_pair;
  signal out_data                                         : result_pair;

  signal waiting_valid, waiting_ready, valid_1, result_valid : std_logic;

  signal place_1           : place;
  signal tag_1, result_tag : pair;  -- late, last
  signal result            : std_logic_vector(m_axis_early_tdata'range);
  signal limited           : std_logic_vector(0 downto 0);
begin
  block_fork : entity work.bt_fork
    generic map (WAYS => 2)
    port map (
      clk => clk, rst => rst, in_valid => s_axis_tvalid, in_ready => s_axis_tready,
      out_valid => block_valid, out_ready => block_ready
    );

  lengths(EARLY)     <= s_axis_tdata;
  line_valid(EARLY)  <= block_valid(EARLY);
  block_ready(EARLY) <= line_ready(EARLY);

  waiting_lengths : entity work.bt_fifo
    generic map (WIDTH => s_axis_tdata'length, DEPTH => 4)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => block_valid(LATE),
      s_axis_tready => block_ready(LATE), s_axis_tlast => s_axis_tlast,
      m_axis_tdata => lengths(LATE), m_axis_tvalid => waiting_valid,
      m_axis_tready => waiting_ready, m_axis_tlast => open
    );

  each_swath : entity work.bt_obp_join
    generic map (TIMES => 2)
    port map (
      clk => clk, rst => rst, main_valid => '1', main_ready => open,
      side_valid => waiting_valid, side_ready => waiting_ready,
      out_valid => line_valid(LATE), out_ready => line_ready(LATE), turn => open
    );

  begun    <= wanted(LATE) & (wanted(EARLY) and not wanted(LATE));
  arriving <= (result_valid and result_tag(1)) & (result_valid and not result_tag(1));

  g_way : for way in 0 to 1 generate
    -- Bins begun and not yet taken; the top bit means no place.
    signal owed            : unsigned(DEPTH_BITS downto 0);
    signal taken, stepping : std_logic;
  begin
    taken       <= out_valid(way) and out_ready(way);
    wanted(way) <= bin_valid(way) and not owed(DEPTH_BITS);
    stepping    <= begun(way) or not bin_valid(way);

    p_owed : process (clk)
    begin
      if rising_edge(clk) then
        if rst = '1' then
          owed <= (others => '0');
        elsif begun(way) /= taken then
          if taken = '1' then
            owed <= owed - 1;
          else
            owed <= owed + 1;
          end if;
        end if;
      end if;
    end process;

    line : entity work.bt_geometry_bins
      port map (
        clk => clk, rst => rst, en => stepping,
        lengths => lengths(way), lengths_valid => line_valid(way), lengths_ready => line_ready(way),
        place => places(way), valid => bin_valid(way), last => bin_last(way)
      );

    results : entity work.bt_fifo
      generic map (WIDTH => result'length, DEPTH => DEPTH)
      port map (
        clk => clk, rst => rst,
        s_axis_tdata => result, s_axis_tvalid => arriving(way),
        s_axis_tready => open, s_axis_tlast => result_tag(0),
        m_axis_tdata => out_data(way), m_axis_tvalid => out_valid(way),
        m_axis_tready => out_ready(way), m_axis_tlast => out_last(way)
      );
  end generate;

  p_turns : process (clk)
  begin
    if rising_edge(clk) then
      valid_1 <= wanted(LATE) or wanted(EARLY);
      if wanted(LATE) = '1' then
        tag_1   <= '1' & bin_last(LATE);
        place_1 <= places(LATE);
      elsif wanted(EARLY) = '1' then
        tag_1   <= '0' & bin_last(EARLY);
        place_1 <= places(EARLY);
      end if;
      if rst = '1' then
        valid_1 <= '0';
      end if;
    end if;
  end process;

  core : entity work.bt_geometry_core
    generic map (TAG_WIDTH => 2)
    port map (
      clk => clk, rst => rst, en => '1', in_valid => valid_1, in_tag => tag_1, place => place_1,
      out_valid => result_valid, out_tag => result_tag, limited => limited, result => result
    );

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 1)
    port map (
      clk => clk, rst => rst, en => arriving(EARLY), clipped => limited, count => saturation_count
    );

  out_ready           <= m_axis_late_tready & m_axis_early_tready;
  m_axis_early_tdata  <= out_data(EARLY);
  m_axis_early_tvalid <= out_valid(EARLY);
  m_axis_early_tlast  <= out_last(EARLY);
  m_axis_late_tdata   <= out_data(LATE);
  m_axis_late_tvalid  <= out_valid(LATE);
  m_axis_late_tlast   <= out_last(LATE);
end architecture;
