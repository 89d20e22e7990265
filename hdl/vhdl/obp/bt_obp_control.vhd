-- Takes the top's three inputs, a block at a time, from start to stop.
--
-- A block begins with the first echo or calibration sample that moves, which needs its beat to be
-- in hand. From then on the whole block is taken on both ADC inputs, even after a stop.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_config_pkg.all;

entity bt_obp_control is
  generic (
    INPUT_DEPTH : positive := 64
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    start        : in  std_logic;
    stop         : in  std_logic;
    live         : in  std_logic;
    calibration  : in  std_logic;
    swath_formed : in  std_logic;  -- a swath's last look has entered the averages
    block_sent   : in  std_logic;  -- a block's last packet has left
    finished     : in  std_logic;  -- the end packet has left
    running      : out std_logic;
    busy         : out std_logic;
    finishing    : out std_logic;  -- stopped and drained
    overflow     : out std_logic;
    misframed    : out std_logic;
    blocks       : out unsigned(31 downto 0);

    s_axis_tdata        : in  std_logic_vector(63 downto 0);
    s_axis_tvalid       : in  std_logic;
    s_axis_tready       : out std_logic;
    s_axis_tlast        : in  std_logic;
    s_axis_cal_tdata    : in  std_logic_vector(63 downto 0);
    s_axis_cal_tvalid   : in  std_logic;
    s_axis_cal_tready   : out std_logic;
    s_axis_cal_tlast    : in  std_logic;
    s_axis_block_tdata  : in  std_logic_vector(511 downto 0);
    s_axis_block_tvalid : in  std_logic;
    s_axis_block_tready : out std_logic;

    echo_tdata  : out std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
    echo_tvalid : out std_logic;
    echo_tready : in  std_logic;
    echo_tlast  : out std_logic;
    cal_tdata   : out std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
    cal_tvalid  : out std_logic;
    cal_tready  : in  std_logic;
    cal_tlast   : out std_logic;

    -- The beat of a block that has begun: its lengths, and its land flag and Doppler prediction.
    block_lengths : out std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    block_doppler : out std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
    block_tvalid  : out std_logic;
    block_tready  : in  std_logic
  );
end entity;

architecture rtl of bt_obp_control is
  signal stopping, in_hand : std_logic;
  -- The newest block has begun on the other input only.
  signal echo_owed, cal_owed : std_logic;

  signal clear, wanted, may_begin, begins, working, cal_wanted                      : std_logic;
  signal echo_permitted, echo_entering, echo_in_block, echo_overflow, echo_misframed : std_logic;
  signal cal_permitted, cal_entering, cal_in_block, cal_overflow, cal_misframed      : std_logic;

  function lane(beat : std_logic_vector; number, width : natural) return std_logic_vector is
  begin
    return beat(64 * number + width - 1 downto 64 * number);
  end function;

  signal running_int, busy_int, s_axis_block_tready_int : std_logic;
  signal block_tvalid_int                               : std_logic;
  signal blocks_int                                     : unsigned(blocks'range);
begin
  clear          <= rst or start;
  wanted         <= running_int and not stopping;
  cal_wanted     <= wanted and calibration;
  may_begin      <= wanted and in_hand and not echo_owed and not cal_owed;
  echo_permitted <= may_begin or echo_owed;
  cal_permitted  <= (may_begin and calibration) or cal_owed;
  begins         <= may_begin and (echo_entering or cal_entering);
  working        <= echo_in_block or cal_owed or cal_in_block;

  s_axis_block_tready_int <= wanted and not in_hand and not block_tvalid_int;
  finishing               <= running_int and stopping and not busy_int;
  overflow                <= echo_overflow or cal_overflow;
  misframed               <= echo_misframed or cal_misframed;

  in_flight : entity work.bt_obp_drain
    port map (
      clk => clk, rst => clear, begins => begins, inputs_working => working,
      swath_formed => swath_formed, block_sent => block_sent, busy => busy_int
    );

  echoes : entity work.bt_obp_input
    generic map (SAMPLES => BT_SAMPLES, LINES => 18, DEPTH => INPUT_DEPTH)
    port map (
      clk => clk, rst => clear, live => live, wanted => wanted, permitted => echo_permitted,
      entering => echo_entering, in_block => echo_in_block,
      overflow => echo_overflow, misframed => echo_misframed,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      m_axis_tdata => echo_tdata, m_axis_tvalid => echo_tvalid,
      m_axis_tready => echo_tready, m_axis_tlast => echo_tlast
    );

  pulses : entity work.bt_obp_input
    generic map (SAMPLES => BT_CAL_SAMPLES, LINES => 36, DEPTH => INPUT_DEPTH)
    port map (
      clk => clk, rst => clear, live => live, wanted => cal_wanted, permitted => cal_permitted,
      entering => cal_entering, in_block => cal_in_block,
      overflow => cal_overflow, misframed => cal_misframed,
      s_axis_tdata => s_axis_cal_tdata, s_axis_tvalid => s_axis_cal_tvalid,
      s_axis_tready => s_axis_cal_tready, s_axis_tlast => s_axis_cal_tlast,
      m_axis_tdata => cal_tdata, m_axis_tvalid => cal_tvalid,
      m_axis_tready => cal_tready, m_axis_tlast => cal_tlast
    );

  p_control : process (clk)
    alias beat : std_logic_vector(511 downto 0) is s_axis_block_tdata;
  begin
    if rising_edge(clk) then
      if s_axis_block_tvalid = '1' and s_axis_block_tready_int = '1' then
        in_hand       <= '1';
        block_lengths <= lane(beat, 2, BT_LENGTH_WIDTH) & lane(beat, 1, BT_TOPOGRAPHY_WIDTH)
                         & lane(beat, 0, BT_LENGTH_WIDTH);
        block_doppler <= lane(beat, 7, BT_DOPPLER_WIDTH) & lane(beat, 6, BT_DOPPLER_WIDTH)
                         & lane(beat, 5, BT_DOPPLER_WIDTH) & lane(beat, 4, BT_DOPPLER_WIDTH)
                         & lane(beat, 3, 1);
      end if;
      if block_tready = '1' then
        block_tvalid_int <= '0';
      end if;
      if echo_entering = '1' then
        echo_owed <= '0';
      end if;
      if cal_entering = '1' then
        cal_owed <= '0';
      end if;
      if begins = '1' then
        in_hand          <= '0';
        block_tvalid_int <= '1';
        echo_owed        <= not echo_entering;
        cal_owed         <= calibration and not cal_entering;
        blocks_int       <= blocks_int + 1;
      end if;

      if stop = '1' then
        stopping <= '1';
      end if;
      if finished = '1' then
        running_int <= '0';
      end if;
      if clear = '1' then
        running_int      <= not rst;
        stopping         <= '0';
        in_hand          <= '0';
        block_tvalid_int <= '0';
        echo_owed        <= '0';
        cal_owed         <= '0';
        blocks_int       <= (others => '0');
      end if;
    end if;
  end process;

  running             <= running_int;
  busy                <= busy_int;
  blocks              <= blocks_int;
  s_axis_block_tready <= s_axis_block_tready_int;
  block_tvalid        <= block_tvalid_int;
end architecture;
