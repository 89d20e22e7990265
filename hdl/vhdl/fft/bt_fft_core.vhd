-- The passes of one direction of the radix-2^2 FFT, with no reordering. The forward transform
-- leaves its bins in bit-reversed order, and the inverse takes them so.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fft_core is
  generic (
    LOG2_SIZE     : natural range 7 to 16 := 13;
    INVERSE       : natural range 0 to 1  := 0;
    IN_WIDTH      : positive              := 23;
    IN_SHIFT      : integer               := 0;  -- fraction bits of the input, less those of WIDTH
    WIDTH         : positive              := 23;
    TWIDDLE_WIDTH : positive              := 18;
    -- Halvings: two bits a pass, the first lowest.
    SHIFTS        : std_logic_vector(15 downto 0) := x"0000";
    ROUNDING      : natural               := 3;
    LUT_WORDS     : natural               := 64  -- a longer delay line asks for block RAM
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
    clipped   : out std_logic_vector((LOG2_SIZE + 1) / 2 * 2 - 1 downto 0)  -- two flags a pass
  );
end entity;

architecture rtl of bt_fft_core is
  constant PASSES : positive := (LOG2_SIZE + 1) / 2;

  function log2_span(n : natural) return positive is
  begin
    return LOG2_SIZE - 2 * choose(INVERSE = 1, PASSES - 1 - n, n);
  end function;

  function halvings(n : natural) return natural is
  begin
    return to_integer(unsigned(SHIFTS(2 * n + 1 downto 2 * n)));
  end function;

  type words is array (0 to PASSES - 1) of signed(WIDTH - 1 downto 0);
  signal valid : std_logic_vector(0 to PASSES - 1);
  signal i, q  : words;
begin
  first : entity work.bt_fft_pass
    generic map (
      LOG2_SIZE => LOG2_SIZE, LOG2_SPAN => log2_span(0), INVERSE => INVERSE, IN_WIDTH => IN_WIDTH,
      WIDTH => WIDTH, TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFT => halvings(0) + IN_SHIFT,
      ROUNDING => ROUNDING, LUT_WORDS => LUT_WORDS
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => in_valid, in_i => in_i, in_q => in_q,
      out_valid => valid(0), out_i => i(0), out_q => q(0), clipped => clipped(1 downto 0)
    );

  g_pass : for n in 1 to PASSES - 1 generate
    pass : entity work.bt_fft_pass
      generic map (
        LOG2_SIZE => LOG2_SIZE, LOG2_SPAN => log2_span(n), INVERSE => INVERSE, IN_WIDTH => WIDTH,
        WIDTH => WIDTH, TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFT => halvings(n), ROUNDING => ROUNDING,
        LUT_WORDS => LUT_WORDS
      )
      port map (
        clk => clk, rst => rst, en => en,
        in_valid => valid(n - 1), in_i => i(n - 1), in_q => q(n - 1),
        out_valid => valid(n), out_i => i(n), out_q => q(n),
        clipped => clipped(2 * n + 1 downto 2 * n)
      );
  end generate;

  out_valid <= valid(PASSES - 1);
  out_i     <= i(PASSES - 1);
  out_q     <= q(PASSES - 1);
end architecture;
