-- The Doppler image (JPL D-79130, 2.1): the mean of v[n] * conj(v[n + 1]) over each pixel's bins
-- and a row's lines. It is bittrue/definition/doppler_image.py. A generated ROM holds the first
-- bin of each pixel, then the end of the last, then zero.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_doppler_image is
  generic (
    LINES         : integer range 2 to 2 ** 20 := BT_IMAGE_LINES;
    SAMPLE_WIDTH  : positive                   := BT_COMPRESSED_WIDTH;
    SAMPLE_FRAC   : integer                    := BT_COMPRESSED_FRAC;
    PAIR_WIDTH    : positive                   := BT_PULSE_PAIR_WIDTH;
    PAIR_FRAC     : integer                    := BT_PULSE_PAIR_FRAC;
    PAIR_ROUNDING : natural range 0 to 3       := BT_PULSE_PAIR_ROUNDING;
    PRODUCT_WIDTH : positive                   := BT_PRODUCT_WIDTH;
    PRODUCT_FRAC  : integer                    := BT_PRODUCT_FRAC
  );
  port (
    clk              : in  std_logic;
    rst              : in  std_logic;
    s_axis_tdata     : in  std_logic_vector(2 * SAMPLE_WIDTH - 1 downto 0);
    s_axis_tvalid    : in  std_logic;
    s_axis_tready    : out std_logic;
    s_axis_tlast     : in  std_logic;
    m_axis_tdata     : out std_logic_vector(2 * PRODUCT_WIDTH - 1 downto 0);
    m_axis_tvalid    : out std_logic;
    m_axis_tready    : in  std_logic;
    m_axis_tlast     : out std_logic;
    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_doppler_image is
  -- These describe the ROM, so they cannot be chosen apart from it.
  constant PIXELS       : positive := BT_IMAGE_PIXELS;
  constant SPAN         : positive := BT_IMAGE_SPAN;  -- bins from the first edge to the last
  constant BIN_BITS     : positive := clog2(BT_BINS + 1);
  constant EDGE_BITS    : positive := clog2(PIXELS + 2);
  constant ADDRESS_BITS : positive := clog2(2 * SPAN);

  type samples is array (0 to 1) of signed(SAMPLE_WIDTH - 1 downto 0);
  type pairs is array (0 to 1) of signed(PAIR_WIDTH - 1 downto 0);

  function parts(word : std_logic_vector(2 * SAMPLE_WIDTH - 1 downto 0)) return samples is
  begin
    return (signed(word(SAMPLE_WIDTH - 1 downto 0)), signed(word(word'high downto SAMPLE_WIDTH)));
  end function;

  signal en : std_logic;

  signal take                       : std_logic;
  signal bin                        : unsigned(BIN_BITS - 1 downto 0);
  signal edges, reached, next_edges : unsigned(EDGE_BITS - 1 downto 0);
  signal line                       : unsigned(clog2(2 * LINES) - 1 downto 0);  -- of both swaths
  signal next_edge                  : std_logic_vector(BIN_BITS - 1 downto 0);

  signal valid_1, last_1, left_1, paired_1 : std_logic;
  signal pixel_1                           : unsigned(EDGE_BITS downto 0);  -- signed
  signal late_1, late_2, early_2           : std_logic_vector(2 * SAMPLE_WIDTH - 1 downto 0);
  signal late_3, early_3                   : samples;
  signal address_1, address_2              : unsigned(ADDRESS_BITS - 1 downto 0);
  signal store_1, store_2                  : std_logic;
  -- Of paired bins; imaged ones lie in a pixel.
  signal valid_at, imaged_at               : std_logic_vector(9 downto 2);

  signal pair_9                       : pairs;
  signal pair_clipped_9, mean_clipped : std_logic_vector(1 downto 0);
  signal place_9                      : std_logic_vector(EDGE_BITS + 1 downto 0);  -- tlast, pixel
  signal clipped                      : std_logic_vector(3 downto 0);

  signal reading  : std_logic;
  signal place_1  : std_logic_vector(place_9'range);
  signal placed_9 : std_logic_vector(EDGE_BITS + 2 * PAIR_WIDTH downto 0);
begin
  s_axis_tready <= en;

  take <= en and s_axis_tvalid;

  -- Stage 0: count the edges that the line has reached.
  reached    <= edges + 1 when std_logic_vector(bin) = next_edge else edges;
  next_edges <= (others => '0') when rst = '1' or (take = '1' and s_axis_tlast = '1') else
                reached when take = '1' else
                edges;

  edge_table : entity work.bt_image_edges_rom
    port map (clk => clk, en => '1', address => next_edges, data => next_edge);

  p_place : process (clk)
  begin
    if rising_edge(clk) then
      edges <= next_edges;
      if take = '1' then
        if s_axis_tlast = '1' then
          bin <= (others => '0');
          if line = 2 * LINES - 1 then
            line <= (others => '0');
          else
            line <= line + 1;
          end if;
        else
          bin <= bin + 1;
        end if;
        last_1   <= s_axis_tlast;
        left_1   <= not line(0);
        paired_1 <= to_logic(line >= 2);  -- a row's first line is only stored
        pixel_1  <= ('0' & reached) - 1;
        late_1   <= s_axis_tdata;
      end if;
      if en = '1' then
        valid_1 <= s_axis_tvalid;
      end if;
      if rst = '1' then
        bin     <= (others => '0');
        line    <= (others => '0');
        valid_1 <= '0';
      end if;
    end if;
  end process;

  -- Stages 1 to 3: swap each bin of the image for the same bin of the swath's line before.
  store_1 <= valid_1 and to_logic(pixel_1 < PIXELS);

  reading <= en and store_1;

  line_buffer : entity work.bt_ram
    generic map (WIDTH => 2 * SAMPLE_WIDTH, DEPTH => 2 * SPAN)
    port map (
      clk => clk, write => store_2, write_address => address_2, write_data => late_2,
      read => reading, read_address => address_1, read_data => early_2
    );

  p_swap : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if valid_1 = '1' and last_1 = '1' then
          if left_1 = '1' then
            address_1 <= to_unsigned(SPAN, ADDRESS_BITS);
          else
            address_1 <= (others => '0');
          end if;
        elsif store_1 = '1' then
          address_1 <= address_1 + 1;
        end if;
        address_2 <= address_1;
        store_2   <= store_1;
        valid_at  <= valid_at(8 downto 2) & (valid_1 and paired_1);
        imaged_at <= imaged_at(8 downto 2) & (store_1 and paired_1);
        late_2    <= late_1;
        late_3    <= parts(late_2);
        early_3   <= parts(early_2);
      end if;
      if rst = '1' then
        address_1 <= (others => '0');
        valid_at  <= (others => '0');
        imaged_at <= (others => '0');
      end if;
    end if;
  end process;

  -- Stages 3 to 9: early * conj(late).
  pair : entity work.bt_conjugate_product
    generic map (
      A_WIDTH => SAMPLE_WIDTH, B_WIDTH => SAMPLE_WIDTH,
      OUT_WIDTH => PAIR_WIDTH, SHIFT => 2 * SAMPLE_FRAC - PAIR_FRAC, ROUNDING => PAIR_ROUNDING
    )
    port map (
      clk => clk, en => en, valid => imaged_at(3),
      a_i => early_3(0), a_q => early_3(1), b_i => late_3(0), b_q => late_3(1),
      result_i => pair_9(0), result_q => pair_9(1), clipped => pair_clipped_9
    );

  place_1 <= last_1 & std_logic_vector(pixel_1);

  past_pair : entity work.bt_delay
    generic map (WIDTH => EDGE_BITS + 2, DEPTH => 8)
    port map (
      clk => clk, rst => '0', en => en, value => place_1,
      delayed => place_9
    );

  placed_9 <= place_9(EDGE_BITS downto 0) & std_logic_vector(signed'(pair_9(1) & pair_9(0)));

  means : entity work.bt_pixel_means
    generic map (
      PIXELS => PIXELS, LINES => LINES - 1, BINS => BT_IMAGE_WIDEST,
      A_WIDTH => PAIR_WIDTH, A_MEAN_WIDTH => PRODUCT_WIDTH, A_GAIN => PRODUCT_FRAC - PAIR_FRAC,
      B_WIDTH => PAIR_WIDTH, B_MEAN_WIDTH => PRODUCT_WIDTH, B_GAIN => PRODUCT_FRAC - PAIR_FRAC,
      PIXEL_WIDTH => EDGE_BITS + 1
    )
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => placed_9,
      s_axis_tvalid => valid_at(9), s_axis_tready => en,
      s_axis_tlast => place_9(EDGE_BITS + 1),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast, clipped => mean_clipped
    );

  clipped <= mean_clipped & (pair_clipped_9 and (1 downto 0 => en and imaged_at(9)));

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 4)
    port map (clk => clk, rst => rst, en => '1', clipped => clipped, count => saturation_count);
end architecture;
