-- For simulation only: what the testbench puts in place of the operators inside bt_pkg's `multiply`,
-- `plus` and `minus`. numeric_std calls several functions for each bit of a sum, and makes a product
-- from one sum for each bit. As there, one unknown bit makes the whole result 'X'.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package bt_quick_multiply_pkg is
  function product(a, b : signed) return signed;
  function product(a, b : unsigned) return unsigned;
  function sum(a, b : signed) return signed;
  function sum(a, b : unsigned) return unsigned;
  function difference(a, b : signed) return signed;
  function difference(a, b : unsigned) return unsigned;
end package;

package body bt_quick_multiply_pkg is
  ---- Sums: a full adder in a table. A column's total is its carry and its bit of the result.

  type total is (ZERO, ONE, TWO, THREE, UNKNOWN);
  type adder is array (boolean, std_ulogic, std_ulogic, total) of total;
  type total_table is array (total) of std_ulogic;
  type start_table is array (boolean) of total;

  function full_adder return adder is
    variable table : adder := (others => (others => (others => (others => UNKNOWN))));
  begin
    for inverted in boolean loop
      for a in std_ulogic loop
        for b in std_ulogic loop
          for below in ZERO to THREE loop
            if not is_x(a) and not is_x(b) then
              table(inverted, a, b, below) := total'val(total'pos(below) / 2
                + boolean'pos(to_x01(a) = '1') + boolean'pos((to_x01(b) = '1') /= inverted));
            end if;
          end loop;
        end loop;
      end loop;
    end loop;
    return table;
  end function;

  constant ADD     : adder       := full_adder;
  constant LOW_BIT : total_table := "0101X";
  constant START   : start_table := (false => ZERO, true => TWO);

  -- a + b, or a + (not b) + 1. The shorter one is extended with its `fill`.
  function added(a, b : signed; a_fill, b_fill : std_ulogic; inverted : boolean) return signed is
    alias x         : signed(a'length - 1 downto 0) is a;
    alias y         : signed(b'length - 1 downto 0) is b;
    variable result : signed(maximum(a'length, b'length) - 1 downto 0);
    variable column : total := START(inverted);
  begin
    for n in 0 to minimum(x'left, y'left) loop
      column    := ADD(inverted, x(n), y(n), column);
      result(n) := LOW_BIT(column);
    end loop;
    for n in y'length to x'left loop
      column    := ADD(inverted, x(n), b_fill, column);
      result(n) := LOW_BIT(column);
    end loop;
    for n in x'length to y'left loop
      column    := ADD(inverted, a_fill, y(n), column);
      result(n) := LOW_BIT(column);
    end loop;
    if column = UNKNOWN then
      result := (others => 'X');
    end if;
    return result;
  end function;

  function sum(a, b : signed) return signed is
  begin
    return added(a, b, a(a'left), b(b'left), false);
  end function;

  function sum(a, b : unsigned) return unsigned is
  begin
    return unsigned(added(signed(a), signed(b), '0', '0', false));
  end function;

  function difference(a, b : signed) return signed is
  begin
    return added(a, b, a(a'left), b(b'left), true);
  end function;

  function difference(a, b : unsigned) return unsigned is
  begin
    return unsigned(added(signed(a), signed(b), '0', '0', true));
  end function;

  ---- Products: in machine integers

  constant LONG_BITS : positive := 60;
  type long is range -(2 ** 61) to 2 ** 61;
  type value_table is array (std_ulogic) of long;
  type byte_table is array (0 to 255) of signed(7 downto 0);

  function all_bytes return byte_table is
    variable table : byte_table;
  begin
    for n in table'range loop
      table(n) := signed(to_unsigned(n, 8));
    end loop;
    return table;
  end function;

  constant VALUE_OF : value_table := ('1' | 'H' => 1, others => 0);
  constant DOUBT_OF : value_table := ('0' | '1' | 'L' | 'H' => 0, others => 1);
  constant BYTE_OF  : byte_table  := all_bytes;

  procedure read(bits : signed; value : out long; doubts : inout long) is
    variable so_far : long := -VALUE_OF(bits(bits'left));
    variable count  : long := doubts;
  begin
    for n in bits'range loop
      so_far := so_far + so_far + VALUE_OF(bits(n));
      count  := count + DOUBT_OF(bits(n));
    end loop;
    value  := so_far;
    doubts := count;
  end procedure;

  function short_product(a, b : signed) return signed is
    constant WIDTH  : positive := a'length + b'length;
    variable x, y   : long;
    variable doubts : long     := 0;
    variable result : signed(63 downto 0);
  begin
    read(a, x, doubts);
    read(b, y, doubts);
    x := x * y + 2 ** LONG_BITS;  -- not negative, and the same in the bits that are kept
    for n in 0 to 7 loop
      result(8 * n + 7 downto 8 * n) := BYTE_OF(natural(x rem 256));
      x := x / 256;
    end loop;
    if doubts /= 0 then
      result := (others => 'X');
    end if;
    return result(WIDTH - 1 downto 0);
  end function;

  -- A product that is too long is the sum of two, one for each half of the longer operand.
  function product(a, b : signed) return signed is
    alias x       : signed(a'length - 1 downto 0) is a;
    constant HALF : natural := a'length / 2;
  begin
    if a'length + b'length <= LONG_BITS then
      return short_product(a, b);
    elsif a'length < b'length then
      return product(b, a);
    end if;
    return sum(product(x(x'left downto HALF), b) & signed'(1 to HALF => '0'),
               product('0' & x(HALF - 1 downto 0), b));
  end function;

  function product(a, b : unsigned) return unsigned is
    constant WIDE : signed(a'length + b'length + 1 downto 0) :=
      product(signed('0' & a), signed('0' & b));
  begin
    return unsigned(WIDE(WIDE'high - 2 downto 0));
  end function;
end package body;
