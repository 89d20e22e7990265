-- From a radar that may lose anything, on its own clock, to whole blocks for the chain.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_intake is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    live         : in  std_logic;
    calibration  : in  std_logic;
    stopping     : in  std_logic;
    pulse_clocks : in  std_logic_vector(19 downto 0);
    longest_gap  : in  std_logic_vector(15 downto 0);
    locked       : out std_logic;
    broken       : out std_logic;
    begins       : out std_logic;
    working      : out std_logic;
    overflowed   : out std_logic;
    losses       : out std_logic_vector(3 downto 0);  -- an echo, a calibration pulse or a word is filled; a stray is dropped

    opens  : out std_logic;
    blocks : in  std_logic_vector(2 * BT_DOPPLER_BLOCKS_WIDTH - 1 downto 0);

    adc_clk             : in  std_logic;
    adc_resetn          : in  std_logic;
    s_axis_adc_tdata    : in  std_logic_vector(127 downto 0);
    s_axis_adc_tvalid   : in  std_logic;
    s_axis_adc_tready   : out std_logic;
    s_axis_adc_tlast    : in  std_logic;
    s_axis_block_tdata  : in  std_logic_vector(639 downto 0);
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

    block_lengths : out std_logic_vector(2 * BT_LENGTH_WIDTH + BT_TOPOGRAPHY_WIDTH - 1 downto 0);
    block_doppler : out std_logic_vector(4 * BT_DOPPLER_WIDTH downto 0);
    block_held    : out std_logic_vector(1 downto 0);
    block_tvalid  : out std_logic;
    block_tready  : in  std_logic;

    -- For each block that has ended: the record of bt_system_words, and the places that were lost.
    block_record : out std_logic_vector(155 downto 0);
    record_valid : out std_logic;
    record_room  : in  std_logic
  );
end entity;

architecture rtl of bt_system_intake is
  subtype pair is std_logic_vector(1 downto 0);
  subtype beat is std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
  type beats is array (0 to 1) of beat;

  signal core_rst, adc_rst, notice_room, notice_push, notice_ready, notice_read : std_logic;
  signal notice_pop, in_block, in_hand, word_drop, lacks_word, settles, swath   : std_logic;
  signal block_ends, order_stored, may_begin, both_ready, both_idle, echo_settles : std_logic;
  signal room, write, push, order_valid, order_ready, idle, valid, last, taken  : pair;

  signal sample             : std_logic_vector(BT_SYSTEM_SAMPLE_BITS - 1 downto 0);
  signal samples            : beat;
  signal played             : beats;
  signal new_notice, notice : std_logic_vector(36 downto 0);
  signal hand_line          : std_logic_vector(31 downto 0);

  signal begins_int, block_tvalid_int : std_logic;
begin
  echo_tdata  <= played(0);
  echo_tvalid <= valid(0);
  echo_tlast  <= last(0);
  cal_tdata   <= played(1);
  cal_tvalid  <= valid(1);
  cal_tlast   <= last(1);
  taken       <= cal_tready & echo_tready;

  may_begin    <= record_room and not block_tvalid_int;
  both_ready   <= all_set(order_ready);
  both_idle    <= all_set(idle);
  echo_settles <= settles and order_valid(0);
  working      <= in_block or not both_idle;
  losses(0)    <= echo_settles and not order_stored;
  losses(1)    <= settles and order_valid(1) and not order_stored;
  losses(2)    <= begins_int and lacks_word;

  record_valid <= block_ends and not rst when rising_edge(clk);

  reset : entity work.bt_system_reset
    port map (
      clk => clk, rst => rst, core_rst => core_rst, adc_clk => adc_clk, adc_rst => adc_rst
    );

  pulses : entity work.bt_system_pulses
    port map (
      clk => adc_clk, rst => adc_rst, link_up => adc_resetn, live => live,
      calibration => calibration, s_axis_tdata => s_axis_adc_tdata,
      s_axis_tvalid => s_axis_adc_tvalid, s_axis_tready => s_axis_adc_tready,
      s_axis_tlast => s_axis_adc_tlast, room => room, write => write, push => push,
      sample => sample, samples_2 => samples, notice_room => notice_room,
      notice_push => notice_push, notice => new_notice
    );

  notices : entity work.bt_async_fifo
    generic map (WIDTH => 37, FRAMES => 8, WORDS => 2)
    port map (
      write_clk => adc_clk, write_rst => adc_rst, room => notice_room, write => notice_push,
      write_address => "0", write_data => new_notice, push => notice_push, read_clk => clk,
      read_rst => core_rst, ready => notice_ready, read => notice_read, read_address => "0",
      read_data => notice, pop => notice_pop
    );

  sequencer : entity work.bt_system_sequencer
    port map (
      clk => clk, rst => rst, live => live, calibration => calibration, stopping => stopping,
      pulse_clocks => pulse_clocks, longest_gap => longest_gap, locked => locked,
      in_block => in_block, broken => broken, overflowed => overflowed, strayed => losses(3),
      notice_ready => notice_ready, notice_read => notice_read, notice => notice,
      notice_pop => notice_pop, word_ready => in_hand, word_line => hand_line,
      word_drop => word_drop, may_begin => may_begin, begins => begins_int, stale => lacks_word,
      order_ready => both_ready, players_idle => both_idle, order_valid => order_valid,
      order_stored => order_stored, order_settles => settles, order_swath => swath,
      block_ends => block_ends, lost => block_record(155 downto 102)
    );

  words : entity work.bt_system_words
    port map (
      clk => clk, rst => rst, s_axis_tdata => s_axis_block_tdata,
      s_axis_tvalid => s_axis_block_tvalid, s_axis_tready => s_axis_block_tready,
      in_hand => in_hand, hand_line => hand_line, drop => word_drop, begins => begins_int,
      lacks_word => lacks_word, echo_settles => echo_settles, echo_stored => order_stored,
      swath => swath, opens => opens, blocks => blocks, block_lengths => block_lengths,
      block_doppler => block_doppler, block_held => block_held, block_tvalid => block_tvalid_int,
      block_tready => block_tready, block_record => block_record(101 downto 0)
    );

  -- Each store holds two periods' pulses.
  g_kind : for n in 0 to 1 generate
    constant LENGTH : positive := choose(n = 0, BT_SAMPLES, BT_CAL_SAMPLES);

    signal ready, read, pop : std_logic;
    signal address          : std_logic_vector(clog2(LENGTH) - 1 downto 0);
    signal data             : beat;
  begin
    store : entity work.bt_async_fifo
      generic map (WIDTH => beat'length, FRAMES => 2 * 2 ** n, WORDS => LENGTH)
      port map (
        write_clk => adc_clk, write_rst => adc_rst, room => room(n), write => write(n),
        write_address => sample(address'range), write_data => samples, push => push(n),
        read_clk => clk, read_rst => core_rst, ready => ready, read => read,
        read_address => address, read_data => data, pop => pop
      );

    player : entity work.bt_system_player
      generic map (WIDTH => beat'length, SAMPLES => LENGTH)
      port map (
        clk => clk, rst => rst, order_valid => order_valid(n), order_ready => order_ready(n),
        order_stored => order_stored, order_sent => settles, idle => idle(n), ready => ready,
        read => read, sample => address, read_data => data, pop => pop, m_axis_tdata => played(n),
        m_axis_tvalid => valid(n), m_axis_tready => taken(n), m_axis_tlast => last(n)
      );
  end generate;

  begins       <= begins_int;
  block_tvalid <= block_tvalid_int;
end architecture;
