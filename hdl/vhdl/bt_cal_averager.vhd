-- Sample-by-sample averages of the three calibration paths (JPL D-79130, 6.1).
-- It is bittrue/definition/cal_averager.py.
--
-- One RAM holds five pulses of exact sums, in the order that they leave: loopback left and right,
-- calRx left and right, and calHB. After the last averaged line they go through one divider, a beat
-- in four clocks. The unused lines are dropped meanwhile; only the next interval has to wait.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_cal_averager is
  generic (
    SAMPLES        : integer range 2 to 2 ** 16 := BT_CAL_SAMPLES;
    INTERVAL_LINES : positive                   := BT_CAL_INTERVAL_LINES;
    AVERAGED_LINES : positive                   := BT_CAL_AVERAGED_LINES;
    ADC_WIDTH      : positive                   := BT_ADC_WIDTH;
    MEAN_WIDTH     : positive                   := BT_CALIBRATION_WIDTH
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(4 * ADC_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(4 * MEAN_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_cal_averager is
  constant COUNT_WIDTH  : positive := clog2(AVERAGED_LINES + 1);
  constant SUM_WIDTH    : positive := ADC_WIDTH + COUNT_WIDTH;
  constant ADDRESS_BITS : positive := clog2(5 * SAMPLES);

  subtype ram_address is unsigned(ADDRESS_BITS - 1 downto 0);
  subtype ram_word is std_logic_vector(4 * SUM_WIDTH - 1 downto 0);

  constant LOOPBACK_RIGHT : ram_address := to_unsigned(SAMPLES, ADDRESS_BITS);
  constant RX_LEFT        : ram_address := to_unsigned(2 * SAMPLES, ADDRESS_BITS);
  constant RX_RIGHT       : ram_address := to_unsigned(3 * SAMPLES, ADDRESS_BITS);
  constant HYPERBOX       : ram_address := to_unsigned(4 * SAMPLES, ADDRESS_BITS);

  signal pulse                          : unsigned(1 downto 0);  -- the swath, above the path
  signal line                           : unsigned(clog2(INTERVAL_LINES) - 1 downto 0);
  signal address                        : ram_address;
  signal averaging                      : std_logic;  -- the line is one of the averaged ones
  signal take, add, line_ends, complete : std_logic;

  signal add_at                                 : std_logic_vector(3 downto 1);
  signal address_3, drain_address, read_address : ram_address;
  signal sums_1, sums_3, word_2                 : ram_word;

  signal en                                : std_logic;  -- of the averages' pipeline
  signal draining, drained_1, drained_2    : std_logic;
  signal field, out_field                  : unsigned(1 downto 0);
  signal load_1, receiver_1                : std_logic;
  signal count_2                           : unsigned(COUNT_WIDTH - 1 downto 0);
  signal mean                              : signed(MEAN_WIDTH - 1 downto 0);
  signal mean_valid, beat_valid, beat_last : std_logic;
  signal out_sample                        : natural range 0 to SAMPLES - 1;
  signal beat                              : std_logic_vector(m_axis_tdata'range);

  signal reading : std_logic;

  signal s_axis_tready_int : std_logic;
begin
  assert MEAN_WIDTH >= ADC_WIDTH report "MEAN_WIDTH must be at least ADC_WIDTH" severity failure;
  assert AVERAGED_LINES mod 2 = 0 and AVERAGED_LINES < INTERVAL_LINES
    report "AVERAGED_LINES must be even, and below INTERVAL_LINES" severity failure;

  saturation_count <= (others => '0');  -- a mean of ADC codes always fits

  -- Stage 0 of the sums: where the pulse belongs.
  s_axis_tready_int <= not (averaging and (draining or drained_1));
  take              <= s_axis_tvalid and s_axis_tready_int;
  add               <= take and averaging;
  line_ends         <= take and s_axis_tlast and to_logic(pulse = 3);
  complete          <= line_ends and to_logic(line = AVERAGED_LINES - 1);

  p_place : process (clk)
  begin
    if rising_edge(clk) then
      if take = '1' then
        address <= address + 1;
        if s_axis_tlast = '1' then
          pulse <= pulse + 1;
          case pulse is
            when "00" =>
              if line(0) = '1' then
                address <= HYPERBOX;
              else
                address <= RX_LEFT;
              end if;
            when "01"   => address <= LOOPBACK_RIGHT;
            when "10" =>
              if line(0) = '1' then
                address <= HYPERBOX;
              else
                address <= RX_RIGHT;
              end if;
            when others => address <= (others => '0');
          end case;
        end if;
      end if;
      if line_ends = '1' then
        line <= line + 1;
      end if;
      if complete = '1' then
        averaging <= '0';
      end if;
      if rst = '1' or (line_ends = '1' and line = INTERVAL_LINES - 1) then
        line      <= (others => '0');
        averaging <= '1';
      end if;
      if rst = '1' then
        pulse   <= (others => '0');
        address <= (others => '0');
      end if;
    end if;
  end process;

  -- Stages 1 to 3: add the sample to its sum. The first pulse of each kind replaces the old sum.
  read_address <= drain_address when draining = '1' else address;

  reading <= add or (draining and en);

  sums : entity work.bt_ram
    generic map (WIDTH => 4 * SUM_WIDTH, DEPTH => 5 * SAMPLES)
    port map (
      clk => clk, write => add_at(3), write_address => address_3, write_data => sums_3,
      read => reading, read_address => read_address, read_data => sums_1
    );

  -- The last stage is written first, so each one reads the variables of the clock before.
  p_sums : process (clk)
    variable first_1              : boolean;
    variable address_1, address_2 : ram_address;
    variable samples_1, samples_2 : std_logic_vector(s_axis_tdata'range);
    variable sums_2               : ram_word;
  begin
    if rising_edge(clk) then
      add_at <= add_at(2 downto 1) & add;
      if add_at(2) = '1' then
        address_3 <= address_2;
        for n in 0 to 3 loop
          sums_3((n + 1) * SUM_WIDTH - 1 downto n * SUM_WIDTH) <= std_logic_vector(
            signed(sums_2((n + 1) * SUM_WIDTH - 1 downto n * SUM_WIDTH))
            + signed(samples_2((n + 1) * ADC_WIDTH - 1 downto n * ADC_WIDTH)));
        end loop;
      end if;
      if add_at(1) = '1' then
        address_2 := address_1;
        samples_2 := samples_1;
        if first_1 then
          sums_2 := (others => '0');
        else
          sums_2 := sums_1;
        end if;
      end if;
      if add = '1' then
        first_1   := line = 0 or (line = 1 and pulse = 1);
        address_1 := address;
        samples_1 := s_axis_tdata;
      end if;
    end if;
  end process;

  -- The averages: each word of the RAM is shifted through the divider, and into a beat.
  p_averages : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if draining = '1' then
          field <= field + 1;
          if field = 3 then
            drain_address <= drain_address + 1;
            draining      <= to_logic(drain_address /= 5 * SAMPLES - 1);
          end if;
          load_1     <= to_logic(field = 0);
          receiver_1 <= to_logic(drain_address >= RX_LEFT and drain_address < HYPERBOX);
        end if;
        drained_1 <= draining;

        drained_2 <= drained_1;
        if drained_1 = '1' then
          if load_1 = '1' then
            word_2 <= sums_1;
          else
            word_2 <= std_logic_vector(shift_right(unsigned(word_2), SUM_WIDTH));
          end if;
          -- calRx comes on every other line; so does calHB, but in both swaths.
          if receiver_1 = '1' then
            count_2 <= to_unsigned(AVERAGED_LINES / 2, COUNT_WIDTH);
          else
            count_2 <= to_unsigned(AVERAGED_LINES, COUNT_WIDTH);
          end if;
        end if;

        beat_valid <= mean_valid and to_logic(out_field = 3);
        if mean_valid = '1' then
          beat      <= std_logic_vector(mean) & beat(beat'high downto MEAN_WIDTH);
          beat_last <= to_logic(out_sample = SAMPLES - 1);
          out_field <= out_field + 1;
        end if;
        if beat_valid = '1' then
          if beat_last = '1' then
            out_sample <= 0;
          else
            out_sample <= out_sample + 1;
          end if;
        end if;
      end if;
      if complete = '1' then
        draining      <= '1';
        drain_address <= (others => '0');
      end if;
      if rst = '1' then
        draining   <= '0';
        drained_1  <= '0';
        drained_2  <= '0';
        beat_valid <= '0';
        field      <= (others => '0');
        out_field  <= (others => '0');
        out_sample <= 0;
      end if;
    end if;
  end process;

  average : entity work.bt_mean
    generic map (
      VALUE_WIDTH => ADC_WIDTH, COUNT_WIDTH => COUNT_WIDTH, OUT_WIDTH => MEAN_WIDTH,
      GAIN => MEAN_WIDTH - ADC_WIDTH
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => drained_2, in_ready => open,
      sum => signed(word_2(SUM_WIDTH - 1 downto 0)), count => count_2,
      out_valid => mean_valid, mean => mean, clipped => open
    );

  output : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * MEAN_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => beat, s_axis_tvalid => beat_valid, s_axis_tready => en,
      s_axis_tlast => beat_last,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  s_axis_tready <= s_axis_tready_int;
end architecture;
