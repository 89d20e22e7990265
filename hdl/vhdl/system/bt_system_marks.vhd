-- Counts the pulses that were filled in each product, and marks it: `Ledger` in
-- bittrue/stream/losses.py. A block's packets wait until its nine lines have been counted, and each
-- count starts afresh when its product's header has gone.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_marks is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    new_record   : in  std_logic_vector(155 downto 0);
    record_valid : in  std_logic;
    record_room  : out std_logic;

    counted    : out std_logic;
    block_sent : in  std_logic;

    -- Of the header that is on offer. `filled` and `marks` follow its kind by a clock.
    kind          : in  std_logic_vector(3 downto 0);
    right         : in  std_logic;
    header_sent   : in  std_logic;
    filled        : out std_logic_vector(31 downto 0);
    marks         : out std_logic_vector(7 downto 0);
    filled_echoes : out std_logic_vector(31 downto 0);
    stamp         : out std_logic_vector(96 downto 0)  -- number, time, land
  );
end entity;

architecture rtl of bt_system_marks is
  constant ROWS   : positive := BT_WINDOW_BLOCKS / BT_POSTING_BLOCKS;
  constant IN_ROW : positive := clog2(9 * BT_WINDOW_BLOCKS + 1);

  subtype cal_count is unsigned(clog2(BT_CAL_INTERVAL_LINES + 1) - 1 downto 0);
  type open_row is record
    count          : unsigned(IN_ROW - 1 downto 0);
    stale, steered : std_logic;
  end record;
  type open_rows is array (0 to ROWS - 1) of open_row;  -- newest first
  type swath_rows is array (0 to 1) of open_rows;
  type image_counts is array (0 to 1) of unsigned(clog2(BT_IMAGE_LINES + 1) - 1 downto 0);
  type cal_counts is array (0 to 1) of cal_count;

  constant EMPTY : open_row := ((others => '0'), '0', '0');

  signal block_record             : std_logic_vector(new_record'range);
  signal valid, any_block         : std_logic;
  signal row                      : natural range 0 to 8;
  signal in_run                   : unsigned(31 downto 0);
  signal in_interval              : unsigned(BT_DOPPLER_BLOCKS_WIDTH + 4 downto 0);
  signal cal_line, in_hyperbox    : cal_count;
  signal in_rows                  : swath_rows;
  signal in_image                 : image_counts;
  signal in_loopback, in_receiver : cal_counts;
  signal steered                  : std_logic_vector(1 downto 0);
  signal product                  : natural range 0 to 15;
  signal count                    : unsigned(31 downto 0);
  signal found                    : std_logic_vector(7 downto 0);

  alias stale is block_record(97);
  alias began_stale is block_record(100);
  alias adrift is block_record(101);

  function both(a, b : std_logic) return unsigned is
  begin
    return unsigned'('0' & a) + unsigned'('0' & b);
  end function;

  signal counted_int : std_logic;
begin
  steered       <= block_record(99 downto 98) or (adrift & adrift);
  product       <= to_integer(unsigned(kind));
  stamp         <= block_record(96 downto 0) when any_block = '1' else (others => '0');
  filled_echoes <= std_logic_vector(in_run);

  records : entity work.bt_fifo
    generic map (WIDTH => 156, DEPTH => 4)
    port map (
      clk => clk, rst => rst, s_axis_tdata => new_record, s_axis_tvalid => record_valid,
      s_axis_tready => record_room, s_axis_tlast => '0', m_axis_tdata => block_record,
      m_axis_tvalid => valid, m_axis_tready => block_sent, m_axis_tlast => open
    );

  p_count : process (clk)
    variable lost           : std_logic_vector(5 downto 0);  -- by swath, then place
    variable averaged, sent : boolean;
  begin
    if rising_edge(clk) then
      if (valid and not counted_int) = '1' then
        lost := (others => '0');
        for n in 0 to 8 loop
          if row = n then
            lost := block_record(107 + 6 * n downto 102 + 6 * n);
          end if;
        end loop;
        averaged := cal_line < BT_CAL_AVERAGED_LINES;
        if row = 8 then
          counted_int <= '1';
          row     <= 0;
        else
          row <= row + 1;
        end if;
        cal_line <= cal_line + 1;
        if cal_line = BT_CAL_INTERVAL_LINES - 1 then
          cal_line <= (others => '0');
        end if;
        any_block   <= '1';
        in_run      <= in_run + both(lost(2), lost(5));
        in_interval <= in_interval + both(lost(2), lost(5));
        if averaged and cal_line(0) = '1' then
          in_hyperbox <= in_hyperbox + both(lost(1), lost(4));
        end if;
        for swath in 0 to 1 loop
          for age in 0 to ROWS - 1 loop
            if lost(3 * swath + 2) = '1' then
              in_rows(swath)(age).count <= in_rows(swath)(age).count + 1;
            end if;
            in_rows(swath)(age).stale   <= in_rows(swath)(age).stale or stale;
            in_rows(swath)(age).steered <= in_rows(swath)(age).steered or steered(swath);
          end loop;
          if lost(3 * swath + 2) = '1' then
            in_image(swath) <= in_image(swath) + 1;
          end if;
          if averaged and lost(3 * swath) = '1' then
            in_loopback(swath) <= in_loopback(swath) + 1;
          end if;
          if averaged and lost(3 * swath + 1) = '1' and cal_line(0) = '0' then
            in_receiver(swath) <= in_receiver(swath) + 1;
          end if;
        end loop;
      end if;
      if block_sent = '1' then
        counted_int <= '0';
      end if;

      for swath in 0 to 1 loop
        sent := header_sent = '1' and right = to_logic(swath = 1);
        if sent and product = BT_PACKET_POWER_MOMENTS then
          in_rows(swath)(0) <= EMPTY;
          for age in 1 to ROWS - 1 loop
            in_rows(swath)(age) <= in_rows(swath)(age - 1);
          end loop;
        end if;
        if rst = '1' then
          in_rows(swath) <= (others => EMPTY);
        end if;
        if rst = '1' or (sent and product = BT_PACKET_DOPPLER_IMAGE) then
          in_image(swath) <= (others => '0');
        end if;
        if rst = '1' or (sent and product = BT_PACKET_CAL_TX_LOOPBACK) then
          in_loopback(swath) <= (others => '0');
        end if;
        if rst = '1' or (sent and product = BT_PACKET_CAL_RX) then
          in_receiver(swath) <= (others => '0');
        end if;
      end loop;
      if rst = '1' or (header_sent = '1' and product = BT_PACKET_DOPPLER_ESTIMATE) then
        in_interval <= (others => '0');
      end if;
      if rst = '1' or (header_sent = '1' and product = BT_PACKET_CAL_HYPERBOX) then
        in_hyperbox <= (others => '0');
      end if;
      if rst = '1' then
        counted_int   <= '0';
        row       <= 0;
        cal_line  <= (others => '0');
        any_block <= '0';
        in_run    <= (others => '0');
      end if;
      filled <= std_logic_vector(count);
      marks  <= found;
    end if;
  end process;

  p_choose : process (
    product, right, block_record, steered, in_rows, in_image, in_interval, in_loopback, in_receiver,
    in_hyperbox
  )
    variable pulses : unsigned(31 downto 0);
    variable chosen : open_row;
  begin
    pulses := (others => '0');
    chosen := EMPTY;
    for swath in 0 to 1 loop
      if right = to_logic(swath = 1) then
        case product is
          when BT_PACKET_INTERFEROGRAM => chosen := in_rows(swath)(ROWS - 1);
          when BT_PACKET_POWER_MOMENTS => chosen := in_rows(swath)(0);
          when BT_PACKET_DOPPLER_IMAGE => pulses := resize(in_image(swath), 32);
          when BT_PACKET_CAL_TX_LOOPBACK => pulses := resize(in_loopback(swath), 32);
          when BT_PACKET_CAL_RX => pulses := resize(in_receiver(swath), 32);
          when others => null;
        end case;
      end if;
    end loop;
    case product is
      when BT_PACKET_DOPPLER_APPLIED => chosen.steered := any_set(steered);
      when BT_PACKET_REFERENCE => chosen.stale := stale;
      when BT_PACKET_INTERFEROGRAM | BT_PACKET_POWER_MOMENTS => pulses := resize(chosen.count, 32);
      when BT_PACKET_DOPPLER_ESTIMATE =>
        pulses         := resize(in_interval, 32);
        chosen.stale   := began_stale;
        chosen.steered := adrift;
      when BT_PACKET_CAL_HYPERBOX => pulses := resize(in_hyperbox, 32);
      when others => null;
    end case;
    count                     <= pulses;
    found                     <= (others => '0');
    found(BT_MARK_FILLED)     <= any_set(pulses);
    found(BT_MARK_STALE_WORD) <= chosen.stale;
    found(BT_MARK_DOPPLER)    <= chosen.steered;
  end process;

  counted <= counted_int;
end architecture;
