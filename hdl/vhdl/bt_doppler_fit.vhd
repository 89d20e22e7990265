-- From an interval's sums to its Doppler: `fit` in bittrue/definition/doppler_estimator.py.
-- For each swath it takes four angles, unwraps them, and multiplies by the fit matrix one bit at a
-- time. This happens once in an interval, so it uses no multiplier.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_doppler_fit is
  generic (
    SUM     : positive := 56;
    DOPPLER : positive := BT_DOPPLER_WIDTH
  );
  port (
    clk    : in std_logic;
    rst    : in std_logic;
    -- offset from near and far, then slope from near and far
    matrix : in std_logic_vector(4 * DOPPLER - 1 downto 0);

    -- From bt_doppler_sums.
    closed  : in  std_logic;
    advance : out std_logic;
    sum_i   : in  signed(SUM - 1 downto 0);
    sum_q   : in  signed(SUM - 1 downto 0);

    -- offset, slope; the left swath, then the right with tlast
    m_axis_tdata  : out std_logic_vector(2 * DOPPLER - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_doppler_fit is
  constant PHASE       : positive := BT_DOPPLER_PHASE_WIDTH;
  constant TURNS       : positive := PHASE + 3;  -- the two channels add up to 2.5 turns at most
  constant TOTAL_WIDTH : positive := DOPPLER + 4;
  -- The total is halved TURNS + 1 times, and a term enters it two bits up. So PHASE + 1 bits of the
  -- products are dropped, and this is half of the LSB that remains.
  constant HALF        : signed   := shift_left(to_signed(1, TOTAL_WIDTH), TURNS);

  type states is (IDLE, CLEAR, START, UNWRAP, ADD, MULTIPLY_BITS, OFFER);

  signal state                        : states;
  signal which                        : unsigned(1 downto 0);  -- channel, window
  signal step                         : unsigned(clog2(TURNS + 1) - 1 downto 0);
  signal anchor, unwrapped, near, far : signed(TURNS - 1 downto 0);
  signal done, last_step              : std_logic;
  signal angle, change                : signed(PHASE - 1 downto 0);

  signal advance_int, m_axis_tlast_int : std_logic;
begin
  assert DOPPLER >= PHASE + 2 report "DOPPLER needs 2 bits more than a phase" severity failure;

  change        <= angle - anchor(PHASE - 1 downto 0);
  last_step     <= to_logic(step = TURNS);
  advance_int   <= to_logic(state = START);
  m_axis_tvalid <= to_logic(state = OFFER);

  arctangent : entity work.bt_arctangent
    generic map (WIDTH => SUM)
    port map (
      clk => clk, rst => rst, start => advance_int, x => sum_i, y => sum_q,
      done => done, angle => angle
    );

  p_sequence : process (clk)
  begin
    if rising_edge(clk) then
      case state is
        when CLEAR =>
          anchor <= (others => '0');
          near   <= (others => '0');
          far    <= (others => '0');
          which  <= (others => '0');
          step   <= (others => '0');
          state  <= START;

        when START =>
          state <= UNWRAP;

        -- Each angle is taken within half a turn of the last near angle.
        when UNWRAP =>
          unwrapped <= anchor + change;
          if done = '1' then
            state <= ADD;
          end if;

        when ADD =>
          if which(0) = '1' then
            far <= far + unwrapped;
          else
            near   <= near + unwrapped;
            anchor <= unwrapped;
          end if;
          which <= which + 1;
          if which = 3 then
            state <= MULTIPLY_BITS;
          else
            state <= START;
          end if;

        when MULTIPLY_BITS =>
          near <= '0' & near(TURNS - 1 downto 1);
          far  <= '0' & far(TURNS - 1 downto 1);
          step <= step + 1;
          if last_step = '1' then
            state <= OFFER;
          end if;

        when OFFER =>
          if m_axis_tready = '1' then
            m_axis_tlast_int <= '1';
            if m_axis_tlast_int = '1' then
              state <= IDLE;
            else
              state <= CLEAR;
            end if;
          end if;

        when IDLE =>
          m_axis_tlast_int <= '0';
          if closed = '1' then
            state <= CLEAR;
          end if;
      end case;
      if rst = '1' then
        state <= IDLE;
      end if;
    end if;
  end process;

  g_coefficient : for n in 0 to 1 generate
    signal from_near, from_far : signed(DOPPLER - 1 downto 0);
    signal term                : signed(DOPPLER downto 0);
    signal total, entering     : signed(TOTAL_WIDTH - 1 downto 0);
  begin
    from_near <= signed(matrix((2 * n + 1) * DOPPLER - 1 downto 2 * n * DOPPLER))
                 when near(0) = '1' else (others => '0');
    from_far  <= signed(matrix((2 * n + 2) * DOPPLER - 1 downto (2 * n + 1) * DOPPLER))
                 when far(0) = '1' else (others => '0');
    entering <= term(DOPPLER) & term & "00";

    p_multiply : process (clk)
    begin
      if rising_edge(clk) then
        if state = CLEAR then
          term  <= (others => '0');
          total <= HALF;
        elsif state = MULTIPLY_BITS then
          term <= resize(from_near, DOPPLER + 1) + from_far;
          -- The last bit is the sign.
          if last_step = '1' then
            total <= shift_right(total - entering, 1);
          else
            total <= shift_right(total + entering, 1);
          end if;
        end if;
      end if;
    end process;

    m_axis_tdata((n + 1) * DOPPLER - 1 downto n * DOPPLER) <=
      std_logic_vector(total(DOPPLER - 1 downto 0));
  end generate;

  advance      <= advance_int;
  m_axis_tlast <= m_axis_tlast_int;
end architecture;
