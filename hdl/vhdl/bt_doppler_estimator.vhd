-- Doppler centroid estimation on raw pulse pairs (JPL D-79130, 6.2):
-- bittrue/definition/doppler_estimator.py. This unit counts blocks and intervals, and closes the
-- loop.
--
-- The samples wait only if a block's beat has not been taken by the start of its last line. The fit
-- runs while the next interval's samples come in; only that interval's `applied` waits for it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_doppler_estimator is
  generic (
    ADC          : positive                        := BT_ADC_WIDTH;
    DOPPLER      : positive                        := BT_DOPPLER_WIDTH;
    SAMPLE_WIDTH : positive                        := BT_DOPPLER_SAMPLE_WIDTH;
    BLOCKS_WIDTH : integer range 2 to integer'high := BT_DOPPLER_BLOCKS_WIDTH;
    BUFFER_DEPTH : positive                        := BT_DOPPLER_BUFFER_SAMPLES;
    SUM          : positive                        := BT_DOPPLER_SUM_WIDTH;
    HOLDS        : natural range 0 to 1            := 0  -- 1 adds two bits to a block's beat
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    windows         : in std_logic_vector(4 * SAMPLE_WIDTH - 1 downto 0);  -- [window, (first, end)]
    blocks          : in std_logic_vector(2 * BLOCKS_WIDTH - 1 downto 0);  -- [mode]: ocean, land
    fit             : in std_logic_vector(8 * DOPPLER - 1 downto 0);  -- [mode, coefficient, window]
    initial_doppler : in std_logic_vector(4 * DOPPLER - 1 downto 0);  -- [swath, coefficient]

    -- plus_y I and Q, minus_y I and Q
    s_axis_tdata  : in  std_logic_vector(4 * ADC - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    -- land, then the prediction [swath, coefficient]. With HOLDS, then a bit for each swath: it
    -- goes on from the Doppler that it had, and not from the estimate.
    s_axis_block_tdata  : in  std_logic_vector(4 * DOPPLER + 2 * HOLDS downto 0);
    s_axis_block_tvalid : in  std_logic;
    s_axis_block_tready : out std_logic;
    s_axis_block_tlast  : in  std_logic;  -- ignored: every beat stands alone

    -- offset, slope, first, final
    m_axis_applied_tdata  : out std_logic_vector(2 * DOPPLER + 1 downto 0);
    m_axis_applied_tvalid : out std_logic;
    m_axis_applied_tready : in  std_logic;
    m_axis_applied_tlast  : out std_logic;

    -- offset, slope
    m_axis_estimate_tdata  : out std_logic_vector(2 * DOPPLER - 1 downto 0);
    m_axis_estimate_tvalid : out std_logic;
    m_axis_estimate_tready : in  std_logic;
    m_axis_estimate_tlast  : out std_logic;

    saturation_count : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_doppler_estimator is
  type states is (IDLE, COUNT, CORRECT, LEFT, RIGHT);

  -- Coefficient n of a vector.
  function part(vector : std_logic_vector; n : natural) return unsigned is
  begin
    return unsigned(vector(vector'low + (n + 1) * DOPPLER - 1 downto vector'low + n * DOPPLER));
  end function;

  signal state        : states;
  signal line         : unsigned(4 downto 0);                 -- of the 18 in a block
  signal block_number : unsigned(BLOCKS_WIDTH - 1 downto 0);  -- in its interval, counted from 1
  signal announced    : std_logic;  -- the beat of the block that is coming in has been taken
  signal first, closes, mode, fit_mode, fitting, estimated : std_logic;
  signal prediction, estimate, applied, matrix : std_logic_vector(4 * DOPPLER - 1 downto 0);
  signal to_hold, held : std_logic_vector(1 downto 0);

  signal take, block_ends, close, closed, advance   : std_logic;
  signal sum_i, sum_q                               : signed(SUM - 1 downto 0);
  signal fitted, offered                            : std_logic_vector(2 * DOPPLER - 1 downto 0);
  signal fitted_valid, fitted_ready, fitted_last    : std_logic;
  signal applied_beat                               : std_logic_vector(2 * DOPPLER + 1 downto 0);
  signal applied_valid, applied_ready, applied_last : std_logic;

  alias ocean_blocks is blocks(BLOCKS_WIDTH - 1 downto 0);
  alias land_blocks is blocks(2 * BLOCKS_WIDTH - 1 downto BLOCKS_WIDTH);
  alias predicted is s_axis_block_tdata(4 * DOPPLER downto 1);

  signal s_axis_tready_int, s_axis_block_tready_int : std_logic;
begin
  s_axis_tready_int       <= announced or to_logic(line /= 17);
  s_axis_block_tready_int <= to_logic(state = IDLE) and not announced;
  saturation_count        <= (others => '0');  -- coefficients wrap, like the phases that they are

  to_hold <= s_axis_block_tdata(s_axis_block_tdata'high downto s_axis_block_tdata'high - 1)
             when HOLDS > 0 else "00";

  take       <= s_axis_tvalid and s_axis_tready_int;
  block_ends <= take and s_axis_tlast and to_logic(line = 17);
  close      <= block_ends and closes;

  p_intervals : process (clk)
    variable change : unsigned(DOPPLER - 1 downto 0);
  begin
    if rising_edge(clk) then
      if take = '1' and s_axis_tlast = '1' then
        if block_ends = '1' then
          line <= (others => '0');
        else
          line <= line + 1;
        end if;
      end if;
      if block_ends = '1' then
        announced <= '0';
        if closes = '1' then
          fitting  <= '1';
          fit_mode <= mode;
        end if;
      end if;
      if fitted_valid = '1' and fitted_ready = '1' then
        estimate  <= fitted & estimate(4 * DOPPLER - 1 downto 2 * DOPPLER);
        estimated <= '1';
        if fitted_last = '1' then
          fitting <= '0';
        end if;
      end if;

      case state is
        when COUNT =>
          if mode = '1' then
            closes <= to_logic(block_number >= unsigned(land_blocks));
          else
            closes <= to_logic(block_number >= unsigned(ocean_blocks));
          end if;
          announced <= '1';
          if first = '1' then
            state <= CORRECT;
          else
            state <= LEFT;
          end if;

        when CORRECT =>
          if fitting = '0' then
            for n in 0 to 3 loop
              if held(n / 2) = '0' then
                applied((n + 1) * DOPPLER - 1 downto n * DOPPLER) <=
                  std_logic_vector(part(estimate, n) + part(applied, n));
              end if;
            end loop;
            if estimated = '0' then
              applied <= initial_doppler;
            end if;
            state <= LEFT;
          end if;

        when LEFT =>
          if applied_ready = '1' then
            state <= RIGHT;
          end if;

        when RIGHT =>
          if applied_ready = '1' then
            state <= IDLE;
          end if;

        when IDLE =>
          if s_axis_block_tvalid = '1' and s_axis_block_tready_int = '1' then
            first <= closes;
            if closes = '1' then
              block_number <= to_unsigned(1, BLOCKS_WIDTH);
              mode         <= s_axis_block_tdata(0);
              prediction   <= predicted;
              held         <= to_hold;
              -- Until the estimate is added, this is the change in the prediction.
              for n in 0 to 3 loop
                change := part(predicted, n) - part(prediction, n);
                if to_hold(n / 2) = '1' then
                  change := change + part(applied, n);
                end if;
                applied((n + 1) * DOPPLER - 1 downto n * DOPPLER) <= std_logic_vector(change);
              end loop;
            else
              block_number <= block_number + 1;
            end if;
            state <= COUNT;
          end if;
      end case;

      if rst = '1' then
        state     <= IDLE;
        line      <= (others => '0');
        announced <= '0';
        closes    <= '1';
        fitting   <= '0';
        estimated <= '0';
      end if;
    end if;
  end process;

  sums : entity work.bt_doppler_sums
    generic map (ADC => ADC, SAMPLE_WIDTH => SAMPLE_WIDTH, BUFFER_DEPTH => BUFFER_DEPTH, SUM => SUM)
    port map (
      clk => clk, rst => rst, windows => windows,
      take => take, sample => s_axis_tdata, last => s_axis_tlast, close => close,
      closed => closed, advance => advance, sum_i => sum_i, sum_q => sum_q
    );

  matrix <= fit(8 * DOPPLER - 1 downto 4 * DOPPLER) when fit_mode = '1' else
            fit(4 * DOPPLER - 1 downto 0);

  line_fit : entity work.bt_doppler_fit
    generic map (SUM => SUM, DOPPLER => DOPPLER)
    port map (
      clk => clk, rst => rst, matrix => matrix,
      closed => closed, advance => advance, sum_i => sum_i, sum_q => sum_q,
      m_axis_tdata => fitted, m_axis_tvalid => fitted_valid,
      m_axis_tready => fitted_ready, m_axis_tlast => fitted_last
    );

  estimate_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => 2 * DOPPLER)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => fitted, s_axis_tvalid => fitted_valid,
      s_axis_tready => fitted_ready, s_axis_tlast => fitted_last,
      m_axis_tdata => m_axis_estimate_tdata, m_axis_tvalid => m_axis_estimate_tvalid,
      m_axis_tready => m_axis_estimate_tready, m_axis_tlast => m_axis_estimate_tlast
    );

  offered <= applied(4 * DOPPLER - 1 downto 2 * DOPPLER) when state = RIGHT else
             applied(2 * DOPPLER - 1 downto 0);

  applied_beat  <= closes & first & offered;
  applied_valid <= to_logic(state = LEFT or state = RIGHT);
  applied_last  <= to_logic(state = RIGHT);

  applied_buffer : entity work.bt_skid_buffer
    generic map (WIDTH => 2 * DOPPLER + 2)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => applied_beat, s_axis_tvalid => applied_valid,
      s_axis_tready => applied_ready, s_axis_tlast => applied_last,
      m_axis_tdata => m_axis_applied_tdata, m_axis_tvalid => m_axis_applied_tvalid,
      m_axis_tready => m_axis_applied_tready, m_axis_tlast => m_axis_applied_tlast
    );

  s_axis_tready       <= s_axis_tready_int;
  s_axis_block_tready <= s_axis_block_tready_int;
end architecture;
