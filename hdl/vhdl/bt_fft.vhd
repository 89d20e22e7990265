-- The forward FFT of each line, in natural order, at one sample a clock (JPL D-79130, 6.3).
--
-- One RAM undoes the core's bit-reversed order in place: each line is written into the addresses
-- that the line before has just left, so lines use plain and reversed addresses in turn.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_fft is
  generic (
    LOG2_SIZE     : positive                      := BT_FFT_LOG2_SIZE;
    ADC_WIDTH     : positive                      := BT_ADC_WIDTH;
    WIDTH         : positive                      := BT_FFT_WIDTH;
    FRAC          : integer                       := BT_FFT_FRAC;
    TWIDDLE_WIDTH : positive                      := BT_TWIDDLE_WIDTH;
    SHIFTS        : std_logic_vector(15 downto 0) := BT_FFT_FORWARD_SHIFTS;
    ROUNDING      : natural                       := BT_FFT_ROUNDING
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(2 * ADC_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(2 * WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_fft is
  signal en, bin_valid : std_logic;
  signal bin_i, bin_q  : signed(WIDTH - 1 downto 0);
  signal clipped       : std_logic_vector((LOG2_SIZE + 1) / 2 * 2 + 1 downto 0);

  signal write_position, read_position      : unsigned(LOG2_SIZE - 1 downto 0);
  signal write_address, read_address        : unsigned(LOG2_SIZE - 1 downto 0);
  signal write, line_written                : std_logic;
  signal reversed, reading, valid_1, last_1 : std_logic;
  signal bin, bin_1                         : std_logic_vector(2 * WIDTH - 1 downto 0);
begin
  forward : entity work.bt_fft_forward
    generic map (
      LOG2_SIZE => LOG2_SIZE, ADC_WIDTH => ADC_WIDTH, WIDTH => WIDTH, FRAC => FRAC,
      TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFTS => SHIFTS, ROUNDING => ROUNDING
    )
    port map (
      clk => clk, rst => rst, en => en, s_axis_tdata => s_axis_tdata,
      s_axis_tvalid => s_axis_tvalid, s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      out_valid => bin_valid, out_i => bin_i, out_q => bin_q, clipped => clipped
    );

  -- A line is read at one bin a clock from the moment it is whole, so writing never overtakes.
  line_written  <= bin_valid and all_set(write_position);
  write         <= en and bin_valid;
  bin           <= std_logic_vector(bin_q & bin_i);
  write_address <= bit_reversed(write_position) when reversed = '1' else write_position;
  read_address  <= bit_reversed(read_position) when reversed = '1' else read_position;

  p_reorder : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if bin_valid = '1' then
          write_position <= write_position + 1;
        end if;
        if reading = '1' then
          read_position <= read_position + 1;
        end if;
        reversed <= reversed xor line_written;
        reading  <= line_written or (reading and not all_set(read_position));
        valid_1  <= reading;
        last_1   <= all_set(read_position);
      end if;
      if rst = '1' then
        write_position <= (others => '0');
        read_position  <= (others => '0');
        reversed       <= '0';
        reading        <= '0';
        valid_1        <= '0';
      end if;
    end if;
  end process;

  reorder : entity work.bt_ram
    generic map (WIDTH => 2 * WIDTH, DEPTH => 2 ** LOG2_SIZE)
    port map (
      clk => clk, write => write, write_address => write_address, write_data => bin,
      read => en, read_address => read_address, read_data => bin_1
    );

  skid : entity work.bt_skid_buffer
    generic map (WIDTH => 2 * WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => bin_1, s_axis_tvalid => valid_1, s_axis_tready => en, s_axis_tlast => last_1,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid, m_axis_tready => m_axis_tready,
      m_axis_tlast => m_axis_tlast
    );

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => clipped'length)
    port map (clk => clk, rst => rst, en => en, clipped => clipped, count => saturation_count);
end architecture;
