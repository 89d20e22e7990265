-- A sample times a coefficient, rounded and saturated once. Latency 4.
-- On multipliers of 18 x 18, a wider sample times a TWIDDLE takes three real products, and latency 6.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fft_product is
  generic (
    IN_WIDTH          : positive := 25;
    COEFFICIENT_WIDTH : positive := 18;
    OUT_WIDTH         : positive := 23;
    CONJUGATE         : natural  := 0;
    SHIFT             : integer  := 17;  -- bits dropped from the exact product
    ROUNDING          : natural  := 3;
    TWIDDLE           : natural  := 0    -- 1 if |I| + |Q| fits a coefficient's word
  );
  port (
    clk         : in  std_logic;
    rst         : in  std_logic;
    en          : in  std_logic;
    in_valid    : in  std_logic;
    in_i        : in  signed(IN_WIDTH - 1 downto 0);
    in_q        : in  signed(IN_WIDTH - 1 downto 0);
    coefficient : in  std_logic_vector(2 * COEFFICIENT_WIDTH - 1 downto 0);  -- Q above I
    out_valid   : out std_logic;
    out_i       : out signed(OUT_WIDTH - 1 downto 0);
    out_q       : out signed(OUT_WIDTH - 1 downto 0);
    clipped     : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of bt_fft_product is
  constant THREE  : boolean  := BT_MULTIPLIER_WIDTH = 18 and TWIDDLE /= 0 and IN_WIDTH > 18;
  constant STAGES : positive := choose(THREE, 6, 3);

  signal valid    : std_logic_vector(STAGES downto 1);
  signal b_i, b_q : signed(COEFFICIENT_WIDTH - 1 downto 0);
begin
  b_i <= signed(coefficient(COEFFICIENT_WIDTH - 1 downto 0));
  b_q <= signed(coefficient(2 * COEFFICIENT_WIDTH - 1 downto COEFFICIENT_WIDTH));

  p_valid : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        valid <= (others => '0');
      elsif en = '1' then
        valid <= valid(STAGES - 1 downto 1) & in_valid;
      end if;
    end if;
  end process;

  g_three : if THREE generate
    -- a * b is a * conj(b) with I and Q swapped in both a and the result.
    constant SWAP : boolean := CONJUGATE = 0;

    signal a_i, a_q      : signed(in_i'range);
    signal first, second : signed(out_i'range);
    signal flags         : std_logic_vector(clipped'range);
  begin
    a_i <= in_q when SWAP else in_i;
    a_q <= in_i when SWAP else in_q;

    multiplier : entity work.bt_conjugate_product
      generic map (
        A_WIDTH => IN_WIDTH, B_WIDTH => COEFFICIENT_WIDTH, B_GROWTH => 0, OUT_WIDTH => OUT_WIDTH,
        SHIFT => SHIFT, ROUNDING => ROUNDING
      )
      port map (
        clk => clk, en => en, valid => in_valid, a_i => a_i, a_q => a_q, b_i => b_i, b_q => b_q,
        result_i => first, result_q => second, clipped => flags
      );

    out_i     <= second when SWAP else first;
    out_q     <= first when SWAP else second;
    out_valid <= valid(STAGES);
    clipped   <= flags when valid(STAGES) = '1' else "00";
  end generate;

  g_four : if not THREE generate
    constant PRODUCT_WIDTH : positive := IN_WIDTH + COEFFICIENT_WIDTH + 1;

    signal busy                 : std_logic;
    signal product_i, product_q : signed(PRODUCT_WIDTH - 1 downto 0);
  begin
    busy <= en and (in_valid or valid(1) or valid(2));  -- the multiplier rests while empty

    multiplier : entity work.bt_complex_multiply
      generic map (A_WIDTH => IN_WIDTH, B_WIDTH => COEFFICIENT_WIDTH, CONJUGATE => CONJUGATE)
      port map (
        clk => clk, en => busy, a_i => in_i, a_q => in_q, b_i => b_i, b_q => b_q,
        product_i => product_i, product_q => product_q
      );

    resizer : entity work.bt_complex_resize
      generic map (
        IN_WIDTH => PRODUCT_WIDTH, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING
      )
      port map (
        clk => clk, rst => rst, en => en, in_valid => valid(3), in_i => product_i, in_q => product_q,
        out_valid => out_valid, out_i => out_i, out_q => out_q, clipped => clipped
      );
  end generate;
end architecture;
