-- a*b + c*d or a*b - c*d, rounded and saturated: one component of a wide complex product.
-- Latency 6. The outputs mean nothing unless the operands were valid.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_product_sum is
  generic (
    A_WIDTH   : positive             := 24;  -- of a and c
    B_WIDTH   : positive             := 24;  -- of b and d
    SUBTRACT  : natural range 0 to 1 := 0;
    OUT_WIDTH : positive             := 36;
    SHIFT     : integer              := 10;
    ROUNDING  : natural range 0 to 3 := 3
  );
  port (
    clk     : in  std_logic;
    en      : in  std_logic;
    valid   : in  std_logic;
    a       : in  signed(A_WIDTH - 1 downto 0);
    b       : in  signed(B_WIDTH - 1 downto 0);
    c       : in  signed(A_WIDTH - 1 downto 0);
    d       : in  signed(B_WIDTH - 1 downto 0);
    result  : out signed(OUT_WIDTH - 1 downto 0);
    clipped : out std_logic
  );
end entity;

architecture rtl of bt_product_sum is
  constant WIDTH : positive := A_WIDTH + B_WIDTH;

  signal ab_4, cd_4 : signed(WIDTH - 1 downto 0);
  signal sum_5      : signed(WIDTH downto 0);
  signal moving     : std_logic_vector(5 downto 1);  -- stages that hold valid operands

  signal move_5 : std_logic;
begin
  first : entity work.bt_multiply
    generic map (A_WIDTH => A_WIDTH, B_WIDTH => B_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => a, b => b, product => ab_4);

  second : entity work.bt_multiply
    generic map (A_WIDTH => A_WIDTH, B_WIDTH => B_WIDTH)
    port map (clk => clk, en => en, valid => valid, a => c, b => d, product => cd_4);

  p_sum : process (clk)
  begin
    if rising_edge(clk) and en = '1' then
      moving <= moving(4 downto 1) & valid;
      if moving(4) = '1' then
        if SUBTRACT = 1 then
          sum_5 <= minus(resize(ab_4, WIDTH + 1), cd_4);
        else
          sum_5 <= plus(resize(ab_4, WIDTH + 1), cd_4);
        end if;
      end if;
    end if;
  end process;

  move_5 <= en and moving(5);

  quantize : entity work.bt_round_saturate
    generic map (
      IN_WIDTH => WIDTH + 1, OUT_WIDTH => OUT_WIDTH, SHIFT => SHIFT, ROUNDING => ROUNDING
    )
    port map (
      clk => clk, en => move_5, value => sum_5, result => result, clipped => clipped
    );
end architecture;
