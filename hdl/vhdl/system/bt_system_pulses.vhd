-- On the ADC's clock: finds where each pulse ends, stores those that are whole, and writes a notice
-- of every one. A pulse ends with tlast, with a change of its tag, or when the link goes down.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_pulses is
  port (
    clk         : in  std_logic;
    rst         : in  std_logic;
    link_up     : in  std_logic;
    -- These two change only in reset.
    live        : in  std_logic;
    calibration : in  std_logic;

    s_axis_tdata  : in  std_logic_vector(127 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    -- The stores of echoes (0) and calibration pulses (1).
    room      : in  std_logic_vector(1 downto 0);
    write     : out std_logic_vector(1 downto 0);
    push      : out std_logic_vector(1 downto 0);
    sample    : out std_logic_vector(BT_SYSTEM_SAMPLE_BITS - 1 downto 0);
    samples_2 : out std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);

    -- number, swath, path, whole, overflow
    notice_room : in  std_logic;
    notice_push : out std_logic;
    notice      : out std_logic_vector(36 downto 0)
  );
end entity;

architecture rtl of bt_system_pulses is
  constant ADC : positive := BT_ADC_WIDTH;

  signal valid_1, last_1, valid_2, ends_2, cal_1, cal_2 : std_logic;
  signal samples_1                                      : std_logic_vector(samples_2'range);
  signal tag, tag_1, tag_2                              : std_logic_vector(34 downto 0);
  signal count                                          : unsigned(sample'range);

  signal spoilt   : std_logic;  -- the pulse has too many samples, or has lost one
  signal overflow : std_logic;  -- a beat has found no room, and no notice has said so yet
  signal fits, advance, take, leaves, moves, stored, complete, whole : std_logic;

  signal s_axis_tready_int, notice_push_int : std_logic;
begin
  tag     <= s_axis_tdata(113 downto 112) & s_axis_tdata(96 downto 64);
  fits    <= notice_room and room(1) when cal_2 = '1' else notice_room and room(0);
  advance <= live or fits or not valid_2;
  take    <= s_axis_tvalid and s_axis_tready_int and link_up;
  -- A beat waits in stage 1 until it is known whether it ends its pulse.
  leaves   <= valid_1 and (last_1 or take or not link_up);
  cal_1    <= to_logic(unsigned(tag_1(34 downto 33)) /= BT_PATH_ECHO);
  moves    <= valid_2 and advance;
  stored   <= moves and fits;
  complete <= to_logic(count = BT_CAL_SAMPLES - 1) when cal_2 = '1' else to_logic(count = BT_SAMPLES - 1);
  whole    <= stored and ends_2 and complete and not spoilt;

  s_axis_tready_int <= advance and not rst;
  -- Only `push` makes a write count.
  write         <= (valid_2 and cal_2 and room(1)) & (valid_2 and not cal_2 and room(0));
  push          <= (whole and cal_2) & (whole and not cal_2);
  sample        <= std_logic_vector(count);
  notice_push_int   <= moves and ends_2 and notice_room;
  notice        <= (overflow or not fits) & whole & tag_2;

  p_pulses : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        valid_1 <= take or (valid_1 and not leaves);
        valid_2 <= leaves and (calibration or not cal_1);
      end if;
      if take = '1' then
        for n in 0 to 3 loop
          samples_1(ADC * (n + 1) - 1 downto ADC * n) <= s_axis_tdata(16 * n + ADC - 1 downto 16 * n);
        end loop;
        last_1 <= s_axis_tlast;
        tag_1  <= tag;
      end if;
      if (advance and leaves) = '1' then
        samples_2 <= samples_1;
        tag_2     <= tag_1;
        cal_2     <= cal_1;
        ends_2    <= last_1 or not link_up or to_logic(tag /= tag_1);
      end if;
      if moves = '1' then
        count <= count + 1;
        if (ends_2 or complete) = '1' then
          count <= (others => '0');
        end if;
        spoilt   <= not ends_2 and (spoilt or complete or not fits);
        overflow <= (overflow or not fits) and not notice_push_int;
      end if;
      if rst = '1' then
        valid_1  <= '0';
        valid_2  <= '0';
        spoilt   <= '0';
        overflow <= '0';
        count    <= (others => '0');
      end if;
    end if;
  end process;

  s_axis_tready <= s_axis_tready_int;
  notice_push   <= notice_push_int;
end architecture;
