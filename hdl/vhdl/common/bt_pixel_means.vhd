-- The means of two signed values, a and b, over rectangular pixels: all the bins that name a pixel,
-- in LINES lines of a swath. Sums are exact. A pixel with no bins is zero.
--
-- In, from bit 0: a, b, and the bin's pixel, which is signed and never falls within a line. Bins
-- outside 0 to PIXELS - 1 are dropped. Out: the two means of each pixel, during a row's last line.
-- It takes a bin each clock, and stalls one clock for each empty pixel and after each line. In a
-- row's last line it also waits for the serial dividers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_pixel_means is
  generic (
    PIXELS       : positive := 24;
    LINES        : positive := 18;
    BINS         : positive := 100;  -- the most that a line can put in one pixel
    A_WIDTH      : positive := 16;
    A_MEAN_WIDTH : positive := 16;
    A_GAIN       : integer  := 0;    -- fraction bits that the mean has more than the value
    B_WIDTH      : positive := 16;
    B_MEAN_WIDTH : positive := 16;
    B_GAIN       : integer  := 0;
    PIXEL_WIDTH  : positive := 6
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(PIXEL_WIDTH + B_WIDTH + A_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;
    m_axis_tdata  : out std_logic_vector(B_MEAN_WIDTH + A_MEAN_WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic;
    clipped       : out std_logic_vector(1 downto 0)  -- one clock for each clipped mean
  );
end entity;

architecture rtl of bt_pixel_means is
  constant COUNT_WIDTH  : positive := clog2(BINS * LINES + 1);
  constant A_SUM        : positive := A_WIDTH + COUNT_WIDTH;
  constant B_SUM        : positive := B_WIDTH + COUNT_WIDTH;
  constant SUMS_WIDTH   : positive := COUNT_WIDTH + B_SUM + A_SUM;
  constant ADDRESS_BITS : positive := clog2(2 * PIXELS);

  type sums is record
    a     : signed(A_SUM - 1 downto 0);
    b     : signed(B_SUM - 1 downto 0);
    count : unsigned(COUNT_WIDTH - 1 downto 0);
  end record;
  constant NOTHING : sums := ((others => '0'), (others => '0'), (others => '0'));

  signal beat                 : std_logic_vector(s_axis_tdata'range);
  signal target               : signed(PIXEL_WIDTH - 1 downto 0);
  signal valid, last, en      : std_logic;
  signal pixel, next_pixel    : signed(PIXEL_WIDTH - 1 downto 0);  -- the open one, and the next
  signal address              : unsigned(ADDRESS_BITS - 1 downto 0);
  signal line                 : natural range 0 to 2 * LINES - 1;  -- of both swaths
  signal line_ended, beyond   : std_logic;                         -- beyond: every pixel is closed
  signal close, take, restart : std_logic;

  signal add_1, clear_1, first_line_1    : std_logic;
  signal close_at, last_line_at          : std_logic_vector(3 downto 1);
  signal address_1, address_2, address_3 : unsigned(ADDRESS_BITS - 1 downto 0);
  signal row_1                           : std_logic_vector(SUMS_WIDTH - 1 downto 0);
  signal row_3                           : sums;

  signal a_ready, a_valid, a_clipped : std_logic;
  signal b_ready, b_valid, b_clipped : std_logic;
  signal a_mean                      : signed(A_MEAN_WIDTH - 1 downto 0);
  signal b_mean                      : signed(B_MEAN_WIDTH - 1 downto 0);
  signal complete_3, leaves          : std_logic;
  signal out_ready, out_last         : std_logic;
  signal out_pixel                   : unsigned(PIXEL_WIDTH - 1 downto 0);

  signal taking, closing, a_moves, a_starts : std_logic;
  signal b_moves, b_starts, means_valid     : std_logic;
  signal packed_3                           : std_logic_vector(row_1'range);
  signal means                              : std_logic_vector(m_axis_tdata'range);
begin
  assert PIXEL_WIDTH > clog2(PIXELS + 2)
    report "PIXEL_WIDTH must reach past the grid" severity failure;

  -- Stage 0: close each pixel that the input has passed, and all the rest at the end of a line.
  target  <= signed(beat(beat'high downto B_WIDTH + A_WIDTH));
  close   <= not beyond and (line_ended or (valid and to_logic(target > pixel)));
  take    <= valid and not line_ended and (beyond or to_logic(target <= next_pixel));
  restart <= line_ended and beyond;

  taking <= en and take;

  input : entity work.bt_skid_buffer
    generic map (WIDTH => PIXEL_WIDTH + B_WIDTH + A_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready, s_axis_tlast => s_axis_tlast,
      m_axis_tdata => beat, m_axis_tvalid => valid,
      m_axis_tready => taking, m_axis_tlast => last
    );

  p_order : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if take = '1' then
          line_ended <= last;
        end if;
        if close = '1' then
          pixel      <= next_pixel;
          next_pixel <= next_pixel + 1;
          beyond     <= to_logic(pixel = PIXELS - 1);
          if address = 2 * PIXELS - 1 then
            address <= (others => '0');
          else
            address <= address + 1;
          end if;
        end if;
        if restart = '1' then
          if line = 2 * LINES - 1 then
            line <= 0;
          else
            line <= line + 1;
          end if;
        end if;
      end if;
      if rst = '1' or (en = '1' and restart = '1') then
        pixel      <= to_signed(0, PIXEL_WIDTH);
        next_pixel <= to_signed(1, PIXEL_WIDTH);
        beyond     <= '0';
        line_ended <= '0';
      end if;
      if rst = '1' then
        address <= (others => '0');
        line    <= 0;
      end if;
    end if;
  end process;

  -- Stage 2 sums along the line. Stage 3 adds a closed pixel to its row, which a RAM keeps.
  packed_3 <= std_logic_vector(row_3.count) & std_logic_vector(row_3.b & row_3.a);
  closing  <= en and close;

  rows : entity work.bt_ram
    generic map (WIDTH => SUMS_WIDTH, DEPTH => 2 * PIXELS)
    port map (
      clk => clk, write => close_at(3), write_address => address_3,
      write_data => packed_3,
      read => closing, read_address => address, read_data => row_1
    );

  -- The last stage is written first, so each one reads the variables of the clock before.
  p_sums : process (clk)
    variable a_1                      : signed(A_WIDTH - 1 downto 0);
    variable b_1                      : signed(B_WIDTH - 1 downto 0);
    variable open_sums, line_2, row_2 : sums;
  begin
    if rising_edge(clk) then
      if en = '1' then
        if close_at(2) = '1' then
          row_3 <= (row_2.a + line_2.a, row_2.b + line_2.b, row_2.count + line_2.count);
        end if;

        if close_at(1) = '1' then
          line_2 := open_sums;
          row_2  := (
            a     => signed(row_1(A_SUM - 1 downto 0)),
            b     => signed(row_1(B_SUM + A_SUM - 1 downto A_SUM)),
            count => unsigned(row_1(SUMS_WIDTH - 1 downto B_SUM + A_SUM))
          );
          if first_line_1 = '1' then
            row_2 := NOTHING;
          end if;
        end if;
        if clear_1 = '1' then
          open_sums := NOTHING;
        end if;
        if add_1 = '1' then
          open_sums := (open_sums.a + a_1, open_sums.b + b_1, open_sums.count + 1);
        end if;

        add_1        <= take and not target(PIXEL_WIDTH - 1);
        clear_1      <= close or restart;
        first_line_1 <= to_logic(line < 2);
        close_at     <= close_at(2 downto 1) & close;
        last_line_at <= last_line_at(2 downto 1) & to_logic(line >= 2 * LINES - 2);
        address_1    <= address;
        address_2    <= address_1;
        address_3    <= address_2;
        a_1          := signed(beat(A_WIDTH - 1 downto 0));
        b_1          := signed(beat(B_WIDTH + A_WIDTH - 1 downto A_WIDTH));
      end if;
      if rst = '1' then
        add_1    <= '0';
        clear_1  <= '1';
        close_at <= (others => '0');
      end if;
    end if;
  end process;

  -- The two dividers start together, and the quicker one waits for the other.
  complete_3 <= close_at(3) and last_line_at(3);
  en         <= not complete_3 or (a_ready and b_ready);
  leaves     <= a_valid and b_valid and out_ready;
  out_last   <= to_logic(out_pixel = PIXELS - 1);
  clipped    <= (b_clipped and leaves) & (a_clipped and leaves);

  a_moves  <= not a_valid or leaves;
  a_starts <= complete_3 and b_ready;

  mean_a : entity work.bt_mean
    generic map (
      VALUE_WIDTH => A_WIDTH, COUNT_WIDTH => COUNT_WIDTH, OUT_WIDTH => A_MEAN_WIDTH,
      GAIN => A_GAIN, SERIAL => 1
    )
    port map (
      clk => clk, rst => rst, en => a_moves,
      in_valid => a_starts, in_ready => a_ready, sum => row_3.a, count => row_3.count,
      out_valid => a_valid, mean => a_mean, clipped => a_clipped
    );

  b_moves  <= not b_valid or leaves;
  b_starts <= complete_3 and a_ready;

  mean_b : entity work.bt_mean
    generic map (
      VALUE_WIDTH => B_WIDTH, COUNT_WIDTH => COUNT_WIDTH, OUT_WIDTH => B_MEAN_WIDTH,
      GAIN => B_GAIN, SERIAL => 1
    )
    port map (
      clk => clk, rst => rst, en => b_moves,
      in_valid => b_starts, in_ready => b_ready, sum => row_3.b, count => row_3.count,
      out_valid => b_valid, mean => b_mean, clipped => b_clipped
    );

  p_out_pixel : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        out_pixel <= (others => '0');
      elsif leaves = '1' then
        if out_last = '1' then
          out_pixel <= (others => '0');
        else
          out_pixel <= out_pixel + 1;
        end if;
      end if;
    end if;
  end process;

  means       <= std_logic_vector(b_mean & a_mean);
  means_valid <= a_valid and b_valid;

  output : entity work.bt_skid_buffer
    generic map (WIDTH => B_MEAN_WIDTH + A_MEAN_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => means, s_axis_tvalid => means_valid,
      s_axis_tready => out_ready, s_axis_tlast => out_last,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );
end architecture;
