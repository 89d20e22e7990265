-- sum / count, ties away from zero, saturated: bittrue.fixed.arrays.mean. 0/0 is 0.
-- `sum` adds up `count` signed values of VALUE_WIDTH bits, or values whose weights add to `count`.
-- Latency Q + 4, where Q = min(VALUE_WIDTH + GAIN, OUT_WIDTH) + 1, and at least 2.
-- Operands move in when in_valid and in_ready are high, and a mean moves out with `en`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_mean is
  generic (
    VALUE_WIDTH : positive             := 16;
    COUNT_WIDTH : positive             := 8;
    OUT_WIDTH   : positive             := 16;
    GAIN        : integer              := 0;  -- the mean's extra fraction bits
    SERIAL      : natural range 0 to 1 := 0   -- 1: one mean in Q + 1 clocks; 0: one each clock
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    en        : in  std_logic;
    in_valid  : in  std_logic;
    in_ready  : out std_logic;
    sum       : in  signed(VALUE_WIDTH + COUNT_WIDTH - 1 downto 0);
    count     : in  unsigned(COUNT_WIDTH - 1 downto 0);
    out_valid : out std_logic;
    mean      : out signed(OUT_WIDTH - 1 downto 0);
    clipped   : out std_logic
  );
end entity;

architecture rtl of bt_mean is
  constant SUM_WIDTH : positive := VALUE_WIDTH + COUNT_WIDTH;
  -- The quotient is twice the mean's magnitude: its last bit decides the rounding.
  constant LEFT  : natural  := larger(GAIN + 1, 0);
  constant RIGHT : natural  := larger(-GAIN - 1, 0);
  constant Q     : positive := larger(smaller(VALUE_WIDTH + GAIN, OUT_WIDTH), 1) + 1;

  signal valid_1, negative_1 : std_logic;
  signal numerator_1         : unsigned(SUM_WIDTH + LEFT - 1 downto 0);
  signal count_1             : unsigned(COUNT_WIDTH - 1 downto 0);
  signal taken_1             : std_logic;  -- by the divider

  signal divided, negative : std_logic;
  signal quotient          : unsigned(Q - 1 downto 0);
  signal doubled_valid     : std_logic;
  signal doubled           : signed(Q downto 0);

  signal halving : std_logic;

  signal in_ready_int : std_logic;
begin
  g_serial : if SERIAL = 1 generate
    signal idle : std_logic;
  begin
    in_ready_int <= not valid_1;
    taken_1      <= en and idle;

    p_sign : process (clk)
    begin
      if rising_edge(clk) and taken_1 = '1' then
        negative <= negative_1;
      end if;
    end process;

    divide : entity work.bt_divide_serial
      generic map (
        NUMERATOR_WIDTH => SUM_WIDTH + LEFT, DENOMINATOR_WIDTH => COUNT_WIDTH, QUOTIENT_WIDTH => Q
      )
      port map (
        clk => clk, rst => rst, en => en, in_valid => valid_1, in_ready => idle,
        numerator => numerator_1, denominator => count_1, out_valid => divided, quotient => quotient
      );
  end generate;

  g_pipelined : if SERIAL = 0 generate
    in_ready_int <= en;
    taken_1      <= en;

    signs : entity work.bt_delay
      generic map (WIDTH => 1, DEPTH => Q + 1)
      port map (clk => clk, rst => '0', en => en, value(0) => negative_1, delayed(0) => negative);

    divide : entity work.bt_divide
      generic map (
        NUMERATOR_WIDTH => SUM_WIDTH + LEFT, DENOMINATOR_WIDTH => COUNT_WIDTH, QUOTIENT_WIDTH => Q
      )
      port map (
        clk => clk, rst => rst, en => en, in_valid => valid_1, numerator => numerator_1,
        denominator => count_1, out_valid => divided, quotient => quotient, overflow => open
      );
  end generate;

  p_mean : process (clk)
    variable magnitude : unsigned(SUM_WIDTH - 1 downto 0);
  begin
    if rising_edge(clk) then
      if in_valid = '1' and in_ready_int = '1' then
        if sum(SUM_WIDTH - 1) = '1' then
          magnitude := unsigned(-sum);
        else
          magnitude := unsigned(sum);
        end if;
        valid_1     <= '1';
        negative_1  <= sum(SUM_WIDTH - 1);
        numerator_1 <= shift_right(shift_left(resize(magnitude, SUM_WIDTH + LEFT), LEFT), RIGHT);
        if count = 0 then
          count_1 <= to_unsigned(1, COUNT_WIDTH);
        else
          count_1 <= count;
        end if;
      elsif taken_1 = '1' then
        valid_1 <= '0';
      end if;
      if en = '1' then
        doubled_valid <= divided;
        if divided = '1' then
          if negative = '1' then
            doubled <= -signed('0' & quotient);
          else
            doubled <= signed('0' & quotient);
          end if;
        end if;
        out_valid <= doubled_valid;
      end if;
      if rst = '1' then
        valid_1       <= '0';
        doubled_valid <= '0';
        out_valid     <= '0';
      end if;
    end if;
  end process;

  -- A quotient that overflowed is all ones, which saturates here.
  halving <= en and doubled_valid;

  halve : entity work.bt_round_saturate
    generic map (IN_WIDTH => Q + 1, OUT_WIDTH => OUT_WIDTH, SHIFT => 1, ROUNDING => 2)
    port map (
      clk => clk, en => halving, value => doubled, result => mean, clipped => clipped
    );

  in_ready <= in_ready_int;
end architecture;
