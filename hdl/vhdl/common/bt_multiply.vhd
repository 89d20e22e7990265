-- The exact a*b at any widths, from pieces that each fit a multiplier of MULTIPLIER_WIDTH x 18.
-- Latency 4: operands, pieces, the sum for each piece of b, and the sum of those.
-- Only valid operands move through the stages, so `product` holds until the next ones reach it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multiply is
  generic (
    A_WIDTH          : positive             := 36;
    B_WIDTH          : positive             := 18;
    A_SIGNED         : natural range 0 to 1 := 1;
    B_SIGNED         : natural range 0 to 1 := 1;
    MULTIPLIER_WIDTH : positive             := BT_MULTIPLIER_WIDTH
  );
  port (
    clk     : in  std_logic;
    en      : in  std_logic;
    valid   : in  std_logic;
    a       : in  signed(A_WIDTH - 1 downto 0);
    b       : in  signed(B_WIDTH - 1 downto 0);
    product : out signed(A_WIDTH + B_WIDTH - 1 downto 0)  -- unsigned if both operands are
  );
end entity;

architecture rtl of bt_multiply is
  -- The bits of an unsigned piece at a multiplier's input of `size` bits. It gives up one for a
  -- zero sign, except that a multiplier of 18 x 18 takes two unsigned pieces whole.
  function step(size, other_signed : natural) return positive is
  begin
    return choose(other_signed = 1 or MULTIPLIER_WIDTH > 18, size - 1, size);
  end function;

  function pieces(bits, is_signed, size, other_signed : natural) return positive is
    constant EACH : positive := step(size, other_signed);
  begin
    return (larger(bits - choose(is_signed = 1, size, EACH), 0) + EACH - 1) / EACH + 1;
  end function;

  -- A last piece of one bit takes no multiplier.
  function multipliers(a_size, b_size : positive) return positive is
  begin
    return pieces(A_WIDTH + A_SIGNED - 1, A_SIGNED, a_size, B_SIGNED)
           * pieces(B_WIDTH + B_SIGNED - 1, B_SIGNED, b_size, A_SIGNED);
  end function;

  constant WIDTH    : positive := A_WIDTH + B_WIDTH;
  -- The wider input goes to the operand that makes better use of it.
  constant WIDE_B   : boolean  :=
    multipliers(18, MULTIPLIER_WIDTH) < multipliers(MULTIPLIER_WIDTH, 18);
  constant A_SIZE   : positive := choose(WIDE_B, 18, MULTIPLIER_WIDTH);
  constant B_SIZE   : positive := choose(WIDE_B, MULTIPLIER_WIDTH, 18);
  constant A_STEP   : positive := step(A_SIZE, B_SIGNED);
  constant B_STEP   : positive := step(B_SIZE, A_SIGNED);
  constant A_PIECES : positive := pieces(A_WIDTH, A_SIGNED, A_SIZE, B_SIGNED);
  constant B_PIECES : positive := pieces(B_WIDTH, B_SIGNED, B_SIZE, A_SIGNED);
  constant PARTIAL  : positive := A_STEP + B_STEP + 2;

  -- Piece n of an operand, with a zero on top unless it holds the operand's sign.
  function piece(value : signed; n, count, each, is_signed : natural) return signed is
  begin
    if n < count - 1 then
      return '0' & value((n + 1) * each - 1 downto n * each);
    elsif is_signed = 0 then
      return '0' & value(value'high downto n * each);
    else
      return value(value'high downto n * each);
    end if;
  end function;

  type piece_array is array (0 to A_PIECES * B_PIECES - 1) of signed(PARTIAL - 1 downto 0);
  type row_array is array (0 to B_PIECES - 1) of signed(WIDTH - 1 downto 0);
begin
  assert MULTIPLIER_WIDTH = 18 or MULTIPLIER_WIDTH = 25
    report "MULTIPLIER_WIDTH must be 18 or 25" severity failure;

  -- The last stage is written first, so each one reads the variables of the clock before.
  p_multiply : process (clk)
    variable valid_1, valid_2, valid_3 : std_logic;
    variable a_1                       : signed(a'range);
    variable b_1                       : signed(b'range);
    variable piece_2                   : piece_array;
    variable row_3                     : row_array;
    variable sum                       : signed(WIDTH - 1 downto 0);
  begin
    if rising_edge(clk) and en = '1' then
      -- A term is added only to the bits from its own weight up.
      if valid_3 = '1' then
        sum := row_3(0);
        for m in 1 to B_PIECES - 1 loop
          sum(WIDTH - 1 downto m * B_STEP) :=
            plus(sum(WIDTH - 1 downto m * B_STEP), row_3(m)(WIDTH - 1 - m * B_STEP downto 0));
        end loop;
        product <= sum;
      end if;

      if valid_2 = '1' then
        for m in 0 to B_PIECES - 1 loop
          sum := signed(resize(unsigned(resize(piece_2(m * A_PIECES), WIDTH + 1)), WIDTH));
          for n in 1 to A_PIECES - 1 loop
            sum(WIDTH - 1 downto n * A_STEP) := plus(
              sum(WIDTH - 1 downto n * A_STEP),
              piece_2(m * A_PIECES + n)(smaller(PARTIAL, WIDTH - n * A_STEP) - 1 downto 0));
          end loop;
          row_3(m) := sum;
        end loop;
      end if;

      if valid_1 = '1' then
        for m in 0 to B_PIECES - 1 loop
          for n in 0 to A_PIECES - 1 loop
            piece_2(m * A_PIECES + n) := resize(
              multiply(piece(a_1, n, A_PIECES, A_STEP, A_SIGNED),
                       piece(b_1, m, B_PIECES, B_STEP, B_SIGNED)), PARTIAL);
          end loop;
        end loop;
      end if;

      if valid = '1' then
        a_1 := a;
        b_1 := b;
      end if;
      valid_3 := valid_2;
      valid_2 := valid_1;
      valid_1 := valid;
    end if;
  end process;
end architecture;
