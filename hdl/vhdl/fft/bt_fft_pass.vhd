-- One pass of the FFT: two exact butterfly stages (one, if the span is 2), a twiddle factor, and a
-- single round-and-saturate. A forward pass ends with its own twiddles; an inverse pass, with the
-- conjugates of the next one's.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fft_pass is
  generic (
    LOG2_SIZE     : positive             := 13;
    LOG2_SPAN     : positive             := 13;
    INVERSE       : natural range 0 to 1 := 0;
    IN_WIDTH      : positive             := 23;
    WIDTH         : positive             := 23;
    TWIDDLE_WIDTH : positive             := 18;  -- two integer bits
    SHIFT         : integer              := 1;   -- bits dropped, besides the twiddle's fraction
    ROUNDING      : natural              := 3;
    LUT_WORDS     : natural              := 64
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    en        : in  std_logic;
    in_valid  : in  std_logic;
    in_i      : in  signed(IN_WIDTH - 1 downto 0);
    in_q      : in  signed(IN_WIDTH - 1 downto 0);
    out_valid : out std_logic;
    out_i     : out signed(WIDTH - 1 downto 0);
    out_q     : out signed(WIDTH - 1 downto 0);
    clipped   : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of bt_fft_pass is
  constant SUM_WIDTH   : positive := IN_WIDTH + smaller(LOG2_SPAN, 2);
  constant LOG2_PERIOD : positive := LOG2_SPAN + 2 * INVERSE;
  constant TWIDDLED    : boolean  := LOG2_PERIOD > 2 and LOG2_PERIOD <= LOG2_SIZE;

  signal half_valid, sum_valid : std_logic;
  signal half_i, half_q        : signed(IN_WIDTH downto 0);
  signal sum_i, sum_q          : signed(SUM_WIDTH - 1 downto 0);
begin
  butterfly_1 : entity work.bt_fft_butterfly
    generic map (
      IN_WIDTH => IN_WIDTH, LOG2_DELAY => larger(LOG2_SPAN - 1 - INVERSE, 0),
      LUT_WORDS => LUT_WORDS
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => in_valid, in_i => in_i, in_q => in_q,
      out_valid => half_valid, out_i => half_i, out_q => half_q
    );

  g_radix_4 : if LOG2_SPAN > 1 generate
    butterfly_2 : entity work.bt_fft_butterfly
      generic map (
        IN_WIDTH => IN_WIDTH + 1, LOG2_DELAY => LOG2_SPAN - 2 + INVERSE, LUT_WORDS => LUT_WORDS,
        TURN => choose(INVERSE = 1, 1, -1)
      )
      port map (
        clk => clk, rst => rst, en => en, in_valid => half_valid, in_i => half_i, in_q => half_q,
        out_valid => sum_valid, out_i => sum_i, out_q => sum_q
      );
  end generate;

  g_radix_2 : if LOG2_SPAN = 1 generate
    sum_valid <= half_valid;
    sum_i     <= half_i;
    sum_q     <= half_q;
  end generate;

  g_twiddled : if TWIDDLED generate
    signal step    : std_logic;
    signal twiddle : std_logic_vector(2 * TWIDDLE_WIDTH - 1 downto 0);
  begin
    step <= en and sum_valid;

    twiddles : entity work.bt_fft_twiddle
      generic map (LOG2_SIZE => LOG2_SIZE, LOG2_SPAN => LOG2_PERIOD, WIDTH => TWIDDLE_WIDTH)
      port map (clk => clk, rst => rst, step => step, twiddle => twiddle);

    product : entity work.bt_fft_product
      generic map (
        IN_WIDTH => SUM_WIDTH, COEFFICIENT_WIDTH => TWIDDLE_WIDTH, OUT_WIDTH => WIDTH,
        CONJUGATE => INVERSE, SHIFT => SHIFT + TWIDDLE_WIDTH - 2, ROUNDING => ROUNDING, TWIDDLE => 1
      )
      port map (
        clk => clk, rst => rst, en => en, in_valid => sum_valid, in_i => sum_i, in_q => sum_q,
        coefficient => twiddle,
        out_valid => out_valid, out_i => out_i, out_q => out_q, clipped => clipped
      );
  end generate;

  g_last : if not TWIDDLED generate
    -- Every twiddle of the last pass is one.
    resizer : entity work.bt_complex_resize
      generic map (IN_WIDTH => SUM_WIDTH, OUT_WIDTH => WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING)
      port map (
        clk => clk, rst => rst, en => en, in_valid => sum_valid, in_i => sum_i, in_q => sum_q,
        out_valid => out_valid, out_i => out_i, out_q => out_q, clipped => clipped
      );
  end generate;
end architecture;
