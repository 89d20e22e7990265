-- Co-registration with the 8-tap mirrored sinc (JPL D-79130, 6.4):
-- bittrue/definition/sinc_interpolator.py. The transmitting channel is resampled by each bin's
-- delay, and the other only changes format.
--
-- After each line, and after reset, the input waits while four zeros enter the window. They push
-- out that line's last bins, and are the bins beyond both it and the next.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_sinc_interpolator is
  generic (
    IN_WIDTH  : integer range 2 to integer'high := BT_COMPRESSED_WIDTH;
    IN_FRAC   : integer                         := BT_COMPRESSED_FRAC;
    OUT_WIDTH : integer range 2 to integer'high := BT_COREGISTERED_WIDTH;
    OUT_FRAC  : integer                         := BT_COREGISTERED_FRAC;
    ROUNDING  : natural                         := BT_COREGISTERED_ROUNDING
  );
  port (
    clk              : in std_logic;
    rst              : in std_logic;
    transmit_channel : in std_logic;  -- 0 plus_y, 1 minus_y

    -- plus_y I and Q, minus_y I and Q, delay
    s_axis_tdata  : in  std_logic_vector(4 * IN_WIDTH + BT_DELAY_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    m_axis_tdata  : out std_logic_vector(4 * OUT_WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic;

    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_sinc_interpolator is
  constant DELAY : positive := BT_DELAY_WIDTH;
  constant TAP   : positive := BT_SINC_WIDTH;
  constant SUM   : positive := IN_WIDTH + TAP + 3;

  type outputs is array (0 to 1) of signed(OUT_WIDTH - 1 downto 0);

  signal en, take, shift : std_logic;
  signal zeros           : std_logic_vector(3 downto 0);  -- a set bit for each still to enter
  -- Of the four bins between the input and the centre.
  signal ahead_valid, ahead_last : std_logic_vector(3 downto 0);
  signal valid, last     : std_logic_vector(5 downto 0);  -- stage 0 is the centre of the window
  signal swath_0         : std_logic;

  signal moved, passed, passed_0, passed_4 : std_logic_vector(2 * IN_WIDTH - 1 downto 0);
  signal delay_ahead                       : std_logic_vector(DELAY - 1 downto 0);
  signal taps_0, taps_1                    : std_logic_vector(8 * TAP - 1 downto 0);
  signal filtering, resizing, counting     : std_logic;
  signal moved_5, passed_5                 : outputs;
  signal clipped_5                         : std_logic_vector(3 downto 0);
  signal beat_5                            : std_logic_vector(m_axis_tdata'range);

  alias plus_y is s_axis_tdata(2 * IN_WIDTH - 1 downto 0);
  alias minus_y is s_axis_tdata(4 * IN_WIDTH - 1 downto 2 * IN_WIDTH);

  signal s_axis_tready_int : std_logic;
begin
  s_axis_tready_int <= en and not zeros(0);
  take              <= s_axis_tvalid and s_axis_tready_int;
  shift             <= take or (en and zeros(0));
  filtering         <= en and any_set(valid(3 downto 1));
  resizing          <= en and valid(4);
  counting          <= en and valid(5);

  p_control : process (clk)
  begin
    if rising_edge(clk) then
      if shift = '1' then
        if take = '1' and s_axis_tlast = '1' then
          zeros <= "1111";
        else
          zeros <= '0' & zeros(3 downto 1);
        end if;
        ahead_valid <= ahead_valid(2 downto 0) & take;
        ahead_last  <= ahead_last(2 downto 0) & s_axis_tlast;
      end if;
      if en = '1' then
        valid  <= valid(4 downto 0) & (shift and ahead_valid(3));
        last   <= last(4 downto 0) & ahead_last(3);
        taps_1 <= taps_0;
        if valid(0) = '1' and last(0) = '1' then
          swath_0 <= not swath_0;
        end if;
      end if;
      if rst = '1' then
        zeros       <= "1111";
        ahead_valid <= (others => '0');
        valid       <= (others => '0');
        swath_0     <= '0';
      end if;
    end if;
  end process;

  moved  <= minus_y when transmit_channel = '1' else plus_y;
  passed <= plus_y when transmit_channel = '1' else minus_y;

  delay_to_table : entity work.bt_delay
    generic map (WIDTH => DELAY, DEPTH => 4)
    port map (
      clk => clk, rst => '0', en => shift,
      value => s_axis_tdata(4 * IN_WIDTH + DELAY - 1 downto 4 * IN_WIDTH), delayed => delay_ahead
    );

  taps : entity work.bt_sinc_rom
    port map (clk => clk, en => shift, address => unsigned(delay_ahead), data => taps_0);

  passed_to_0 : entity work.bt_delay
    generic map (WIDTH => 2 * IN_WIDTH, DEPTH => 5)
    port map (clk => clk, rst => '0', en => shift, value => passed, delayed => passed_0);

  passed_to_4 : entity work.bt_delay
    generic map (WIDTH => 2 * IN_WIDTH, DEPTH => 4)
    port map (clk => clk, rst => '0', en => en, value => passed_0, delayed => passed_4);

  g_part : for part in 0 to 1 generate
    subtype bits is natural range (part + 1) * IN_WIDTH - 1 downto part * IN_WIDTH;
    signal samples_1 : std_logic_vector(8 * IN_WIDTH - 1 downto 0);
    signal sum_4     : signed(SUM - 1 downto 0);
  begin
    p_window : process (clk)
      -- One window in both orders, each from bit 0 up. Synthesis merges them.
      variable rising_0  : std_logic_vector(8 * IN_WIDTH - 1 downto 0);  -- bins n - 3 to n + 4
      variable falling_0 : std_logic_vector(9 * IN_WIDTH - 1 downto 0);  -- bins n + 4 to n - 4
      variable entering  : std_logic_vector(IN_WIDTH - 1 downto 0);
    begin
      if rising_edge(clk) then
        -- plus_y (0) is on the right (1). The antenna on the swath's side is delayed.
        if en = '1' then
          if swath_0 = transmit_channel then
            samples_1 <= rising_0;
          else
            samples_1 <= falling_0(9 * IN_WIDTH - 1 downto IN_WIDTH);
          end if;
        end if;
        if shift = '1' then
          entering  := moved(bits) and (entering'range => not zeros(0));
          rising_0  := entering & rising_0(8 * IN_WIDTH - 1 downto IN_WIDTH);
          falling_0 := falling_0(8 * IN_WIDTH - 1 downto 0) & entering;
        end if;
      end if;
    end process;

    filter : entity work.bt_dot_product
      generic map (A_WIDTH => IN_WIDTH, B_WIDTH => TAP)
      port map (clk => clk, en => filtering, a => samples_1, b => taps_1, total => sum_4);

    summed_resize : entity work.bt_round_saturate
      generic map (
        IN_WIDTH => SUM, OUT_WIDTH => OUT_WIDTH, SHIFT => IN_FRAC + BT_SINC_FRAC - OUT_FRAC,
        ROUNDING => ROUNDING
      )
      port map (
        clk => clk, en => resizing, value => sum_4,
        result => moved_5(part), clipped => clipped_5(part)
      );

    passed_resize : entity work.bt_round_saturate
      generic map (
        IN_WIDTH => IN_WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => IN_FRAC - OUT_FRAC,
        ROUNDING => ROUNDING
      )
      port map (
        clk => clk, en => resizing, value => signed(passed_4(bits)),
        result => passed_5(part), clipped => clipped_5(2 + part)
      );
  end generate;

  beat_5 <=
    std_logic_vector(signed'(moved_5(1) & moved_5(0) & passed_5(1) & passed_5(0)))
    when transmit_channel = '1' else
    std_logic_vector(signed'(passed_5(1) & passed_5(0) & moved_5(1) & moved_5(0)));

  output_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => 4 * OUT_WIDTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => beat_5, s_axis_tvalid => valid(5), s_axis_tready => en,
      s_axis_tlast => last(5),
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  saturations : entity work.bt_saturation_counter
    generic map (FLAGS => 4)
    port map (
      clk => clk, rst => rst, en => counting, clipped => clipped_5, count => saturation_count
    );

  s_axis_tready <= s_axis_tready_int;
end architecture;
