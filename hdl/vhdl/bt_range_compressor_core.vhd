-- Range compression of one channel: FFT, reference function, inverse FFT, throwaway
-- (JPL D-79130, 6.3). Lines can follow each other every 2**LOG2_SIZE clocks.
--
-- The spectrum stays in bit-reversed order between the two transforms, so nothing is reordered. The
-- references are uploaded in natural order, left then right, and read at reversed addresses.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_range_compressor_core is
  generic (
    LOG2_SIZE       : positive                      := BT_FFT_LOG2_SIZE;
    BINS            : positive                      := BT_BINS;
    ADC_WIDTH       : positive                      := BT_ADC_WIDTH;
    WIDTH           : positive                      := BT_FFT_WIDTH;
    FRAC            : integer                       := BT_FFT_FRAC;
    ROUNDING        : natural                       := BT_FFT_ROUNDING;
    TWIDDLE_WIDTH   : positive                      := BT_TWIDDLE_WIDTH;
    FORWARD_SHIFTS  : std_logic_vector(15 downto 0) := BT_FFT_FORWARD_SHIFTS;
    INVERSE_SHIFTS  : std_logic_vector(15 downto 0) := BT_FFT_INVERSE_SHIFTS;
    REFERENCE_WIDTH : positive                      := BT_REFERENCE_WIDTH;
    REFERENCE_FRAC  : integer                       := BT_REFERENCE_FRAC;
    OUT_WIDTH       : positive                      := BT_COMPRESSED_WIDTH;
    OUT_SHIFT       : integer                       := BT_COMPRESSED_SHIFT;  -- with the inverse's 1/N
    OUT_ROUNDING    : natural                       := BT_COMPRESSED_ROUNDING;
    -- Delay lines up to this long are made of LUTs, since the top is short of block RAM.
    LUT_WORDS       : natural                       := 512;
    -- 1 if the table is read as a bt_ram is, and 2 if as a bt_paged_ram is.
    TABLE_LATENCY   : positive                      := 1
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(2 * ADC_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(2 * OUT_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;

    table_read         : out std_logic;
    table_read_address : out unsigned(LOG2_SIZE downto 0);
    table_read_data    : in  std_logic_vector(2 * REFERENCE_WIDTH - 1 downto 0);

    saturation_count : out std_logic_vector(31 downto 0);
    table_advance    : out std_logic
  );
end entity;

architecture rtl of bt_range_compressor_core is
  constant CORE_FLAGS : positive := (LOG2_SIZE + 1) / 2 * 2;

  signal en, filtered_valid, sample_valid           : std_logic;
  signal bin_valid, paired_valid                    : std_logic_vector(0 downto 0);
  signal bin, paired                                : std_logic_vector(2 * WIDTH - 1 downto 0);
  signal bin_i, bin_q                               : signed(WIDTH - 1 downto 0);
  signal filtered_i, filtered_q, sample_i, sample_q : signed(WIDTH - 1 downto 0);

  signal bin_position : unsigned(LOG2_SIZE downto 0);  -- the top bit is the swath

  signal sample_position                        : natural range 0 to 2 ** LOG2_SIZE - 1;
  signal keeping, wanted, kept_valid, kept_last : std_logic;
  signal kept_i, kept_q                         : signed(OUT_WIDTH - 1 downto 0);
  signal kept                                   : std_logic_vector(2 * OUT_WIDTH - 1 downto 0);

  signal forward_clipped                : std_logic_vector(CORE_FLAGS + 1 downto 0);
  signal inverse_clipped                : std_logic_vector(CORE_FLAGS - 1 downto 0);
  signal filter_clipped, output_clipped : std_logic_vector(1 downto 0);
  signal clipped                        : std_logic_vector(2 * CORE_FLAGS + 5 downto 0);
begin
  assert BINS <= 2 ** LOG2_SIZE report "BINS must be 1 to the FFT size" severity failure;

  forward : entity work.bt_fft_forward
    generic map (
      LOG2_SIZE => LOG2_SIZE, ADC_WIDTH => ADC_WIDTH, WIDTH => WIDTH, FRAC => FRAC,
      TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFTS => FORWARD_SHIFTS, ROUNDING => ROUNDING,
      LUT_WORDS => LUT_WORDS
    )
    port map (
      clk => clk, rst => rst, en => en, s_axis_tdata => s_axis_tdata,
      s_axis_tvalid => s_axis_tvalid, s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      out_valid => bin_valid(0), out_i => bin_i, out_q => bin_q, clipped => forward_clipped
    );

  -- Reference function.
  table_read         <= en and bin_valid(0);
  table_read_address <= bin_position(LOG2_SIZE) & bit_reversed(bin_position(LOG2_SIZE - 1 downto 0));
  table_advance      <= en;
  bin                <= std_logic_vector(bin_q & bin_i);

  p_reference : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        bin_position <= (others => '0');
      elsif en = '1' and bin_valid(0) = '1' then
        bin_position <= bin_position + 1;
      end if;
    end if;
  end process;

  valid_delay : entity work.bt_delay
    generic map (WIDTH => 1, DEPTH => TABLE_LATENCY)
    port map (clk => clk, rst => rst, en => en, value => bin_valid, delayed => paired_valid);

  bin_delay : entity work.bt_delay
    generic map (WIDTH => 2 * WIDTH, DEPTH => TABLE_LATENCY)
    port map (clk => clk, rst => '0', en => en, value => bin, delayed => paired);

  filter : entity work.bt_fft_product
    generic map (
      IN_WIDTH => WIDTH, COEFFICIENT_WIDTH => REFERENCE_WIDTH, OUT_WIDTH => WIDTH,
      SHIFT => REFERENCE_FRAC, ROUNDING => ROUNDING
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => paired_valid(0),
      in_i => signed(paired(WIDTH - 1 downto 0)), in_q => signed(paired(2 * WIDTH - 1 downto WIDTH)),
      coefficient => table_read_data, out_valid => filtered_valid, out_i => filtered_i,
      out_q => filtered_q, clipped => filter_clipped
    );

  inverse : entity work.bt_fft_core
    generic map (
      LOG2_SIZE => LOG2_SIZE, INVERSE => 1, IN_WIDTH => WIDTH, WIDTH => WIDTH,
      TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFTS => INVERSE_SHIFTS, ROUNDING => ROUNDING,
      LUT_WORDS => LUT_WORDS
    )
    port map (
      clk => clk, rst => rst, en => en,
      in_valid => filtered_valid, in_i => filtered_i, in_q => filtered_q,
      out_valid => sample_valid, out_i => sample_i, out_q => sample_q, clipped => inverse_clipped
    );

  -- Throwaway: the samples after BINS have wrapped around the circular convolution.
  wanted <= sample_valid and keeping;

  p_throwaway : process (clk)
    variable last : std_logic;
  begin
    if rising_edge(clk) then
      if en = '1' and sample_valid = '1' then
        last            := to_logic(sample_position = BINS - 1);
        sample_position <= (sample_position + 1) mod 2 ** LOG2_SIZE;
        keeping         <= to_logic(sample_position = 2 ** LOG2_SIZE - 1) or (keeping and not last);
        kept_last       <= last;
      end if;
      if rst = '1' then
        sample_position <= 0;
        keeping         <= '1';
      end if;
    end if;
  end process;

  keep : entity work.bt_complex_resize
    generic map (
      IN_WIDTH => WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => OUT_SHIFT, ROUNDING => OUT_ROUNDING
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => wanted, in_i => sample_i, in_q => sample_q,
      out_valid => kept_valid, out_i => kept_i, out_q => kept_q, clipped => output_clipped
    );

  kept    <= std_logic_vector(kept_q & kept_i);
  clipped <= output_clipped & inverse_clipped & filter_clipped & forward_clipped;

  skid : entity work.bt_skid_buffer
    generic map (WIDTH => 2 * OUT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => kept, s_axis_tvalid => kept_valid, s_axis_tready => en, s_axis_tlast => kept_last,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid, m_axis_tready => m_axis_tready,
      m_axis_tlast => m_axis_tlast
    );

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => clipped'length)
    port map (clk => clk, rst => rst, en => en, clipped => clipped, count => saturation_count);
end architecture;
