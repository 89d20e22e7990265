-- Turns the packets of bt_obp_packets into version 2: bittrue/hardware/system/packets.py.
-- It packs one value a clock, which is as fast as the averages make them.
-- `cut` ends an open packet at once, so that a restart breaks no rule of AXI-Stream.
-- A short queue at its input keeps its paths apart from those of the packets' sources.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_framer is
  port (
    clk : in  std_logic;
    rst : in  std_logic;
    cut : in  std_logic;  -- high with `rst` too

    -- Version 1, without its checksum.
    s_axis_tdata  : in  std_logic_vector(255 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    block_queued : in  std_logic;  -- a block's last packet has entered
    block_waits  : out std_logic;  -- from then until `block_sent`
    block_sent   : out std_logic;  -- it has left the queue

    kind          : out std_logic_vector(3 downto 0);
    right         : out std_logic;
    header_sent   : out std_logic;
    filled        : in  std_logic_vector(31 downto 0);
    marks         : in  std_logic_vector(7 downto 0);
    filled_echoes : in  std_logic_vector(31 downto 0);
    stamp         : in  std_logic_vector(96 downto 0);
    tables_crc    : in  std_logic_vector(31 downto 0);
    prf           : in  std_logic_vector(31 downto 0);
    run           : in  std_logic_vector(15 downto 0);
    faults        : in  std_logic_vector(7 downto 0);
    idle          : out std_logic;

    m_axis_tdata  : out std_logic_vector(63 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_system_framer is
  type states is (IDLE_STATE, LOOK_UP, HEADER, PAYLOAD, PAD, TRAILER, CHECKSUM);

  signal state       : states;
  signal step        : natural range 0 to 7;
  signal layout      : std_logic_vector(63 downto 0);  -- a byte for each lane's width, then the beats
  signal faults_seen : std_logic_vector(7 downto 0);
  signal crc         : std_logic_vector(31 downto 0);
  signal width_1     : unsigned(6 downto 0);
  signal used        : unsigned(5 downto 0);  -- bits of `spare`

  signal beat                              : std_logic_vector(s_axis_tdata'range);
  signal beat_valid, beat_ready, beat_last : std_logic;
  signal still_waits                       : std_logic;

  signal value_1, spare, beat_2 : std_logic_vector(63 downto 0);

  signal valid_1, pads_1, last_1, last_lane, last_step, copies, moves, leaves, restart : std_logic;

  -- That of a FIFO, which does not wait for tvalid.
  alias en is m_axis_tready;

  function part(words : std_logic_vector; n, width : natural) return std_logic_vector is
    variable chosen : std_logic_vector(width - 1 downto 0) := (others => '0');
  begin
    for place in 0 to words'length / width - 1 loop
      if n = place then
        chosen := words(width * (place + 1) - 1 downto width * place);
      end if;
    end loop;
    return chosen;
  end function;

  signal m_axis_tvalid_int, m_axis_tlast_int, block_waits_int, block_sent_int : std_logic;
  signal kind_int : std_logic_vector(kind'range);
begin
  last_lane <= to_logic(step = 3) or not any_set(part(layout, step + 1, 8));
  last_step <= to_logic(step = 6) when state = HEADER else last_lane;
  copies    <= to_logic(state = HEADER or state = PAYLOAD);
  moves     <= en and ((copies and beat_valid) or to_logic(state >= PAD));
  leaves    <= m_axis_tvalid_int and en;
  restart   <= rst or (leaves and m_axis_tlast_int);

  beat_ready    <= en and copies and last_step;
  idle          <= to_logic(state = IDLE_STATE) and not beat_valid and not valid_1
                   and not m_axis_tvalid_int;
  m_axis_tdata  <= x"00000000" & crc when m_axis_tlast_int = '1' else beat_2;

  waiting : entity work.bt_fifo
    generic map (WIDTH => 256, DEPTH => 4)
    port map (
      clk => clk, rst => cut, s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast, m_axis_tdata => beat,
      m_axis_tvalid => beat_valid, m_axis_tready => beat_ready, m_axis_tlast => beat_last
    );

  still_waits <= block_waits_int and not block_sent_int and not cut;

  p_frame : process (clk)
    constant ONES         : unsigned(63 downto 0) := (others => '1');
    variable value        : std_logic_vector(63 downto 0);
    variable joined       : unsigned(127 downto 0);
    variable width, total : unsigned(6 downto 0);
  begin
    if rising_edge(clk) then
      block_waits_int <= (block_queued and not cut) or still_waits;
      block_sent_int  <= still_waits and not beat_valid;
      header_sent     <= moves and last_step and to_logic(state = HEADER);
      if state = IDLE_STATE then
        faults_seen <= (others => '0');
        if beat_valid = '1' then
          state <= LOOK_UP;
          right <= beat(48);
          kind_int  <= beat(43 downto 40);
        end if;
      else
        faults_seen <= faults_seen or faults;
      end if;
      if state = LOOK_UP then
        state  <= HEADER;
        step   <= 0;
        layout <= part(BT_PACKET_KINDS, to_integer(unsigned(kind_int)), 64);
      end if;
      if moves = '1' then
        step <= (step + 1) mod 8;
        if last_step = '1' then
          step <= 0;
        end if;
        case state is
          when PAD => state <= TRAILER;
          when TRAILER => state <= CHECKSUM;
          when CHECKSUM => state <= IDLE_STATE;
          when others =>
            if (last_step and beat_last) = '1' then
              state <= PAD;
            elsif last_step = '1' then
              state <= PAYLOAD;
            end if;
        end case;
      end if;
      if (cut and copies) = '1' then
        state <= PAD;
      elsif cut = '1' and state < PAD then
        state <= IDLE_STATE;
      end if;

      if en = '1' then
        valid_1       <= moves;
        m_axis_tvalid_int <= '0';
        if moves = '1' then
          value := x"00000000000000" & faults_seen;
          width := to_unsigned(choose(state = PAD, 0, 64), 7);
          if state = PAYLOAD then
            value := part(beat, step, 64);
            width := resize(unsigned(part(layout, step, 8)), 7);
          elsif state = HEADER then
            case step is
              when 0 =>
                value := marks & beat(55 downto 40) & BT_SYSTEM_VERSION(7 downto 0)
                         & beat(31 downto 0);
              when 1 => value := layout(63 downto 32) & beat(95 downto 64);
              when 2 => value := stamp(31 downto 0) & beat(159 downto 128);
              when 3 => value := stamp(95 downto 32);
              when 4 => value := filled_echoes & filled;
              when 5 => value := tables_crc & BT_SYSTEM_SIGNATURE;
              when others => value := "000000000000000" & stamp(96) & run & prf;
            end case;
          end if;
          value_1 <= value and not std_logic_vector(shift_left(ONES, to_integer(width)));
          width_1 <= width;
          pads_1  <= to_logic(state = PAD);
          last_1  <= to_logic(state = CHECKSUM);
        end if;
        if valid_1 = '1' then
          joined        := resize(unsigned(spare), 128)
                           or shift_left(resize(unsigned(value_1), 128), to_integer(used));
          total         := used + width_1;
          m_axis_tvalid_int <= total(6) or (pads_1 and any_set(used));
          m_axis_tlast_int  <= last_1;
          beat_2        <= std_logic_vector(joined(63 downto 0));
          spare         <= std_logic_vector(joined(63 downto 0));
          used          <= total(5 downto 0);
          if (total(6) or pads_1) = '1' then
            spare <= std_logic_vector(joined(127 downto 64));
          end if;
          if pads_1 = '1' then
            used <= (others => '0');
          end if;
        end if;
      end if;
      if rst = '1' then
        state         <= IDLE_STATE;
        valid_1       <= '0';
        m_axis_tvalid_int <= '0';
        spare         <= (others => '0');
        used          <= (others => '0');
      end if;
    end if;
  end process;

  check : entity work.bt_system_crc
    port map (
      clk => clk, restart => restart, valid => leaves, beat => beat_2, crc => crc
    );

  block_waits   <= block_waits_int;
  block_sent    <= block_sent_int;
  kind          <= kind_int;
  m_axis_tvalid <= m_axis_tvalid_int;
  m_axis_tlast  <= m_axis_tlast_int;
end architecture;
