-- What Verilog has built in and VHDL-93 does not.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package bt_pkg is
  -- The device's multipliers are this many bits by 18: 25 or 18. The results are the same.
  constant BT_MULTIPLIER_WIDTH : positive := 25;

  -- Verilog's $clog2.
  function clog2(n : natural) return natural;
  -- Verilog's ?: on constants.
  function choose(condition : boolean; if_true, if_false : integer) return integer;
  function choose(condition : boolean; if_true, if_false : string) return string;
  function larger(a, b : integer) return integer;
  function smaller(a, b : integer) return integer;
  function to_logic(condition : boolean) return std_logic;
  -- Verilog's unary | and &.
  function any_set(bits : std_logic_vector) return std_logic;
  function any_set(bits : unsigned) return std_logic;
  function any_set(bits : signed) return std_logic;
  function all_set(bits : std_logic_vector) return std_logic;
  function all_set(bits : unsigned) return std_logic;
  -- Verilog's unary ^.
  function odd_set(bits : std_logic_vector) return std_logic;
  function bit_reversed(value : unsigned) return unsigned;
  -- a * b, a + b and a - b. Every multiplier and the busiest adders go through here, so that a
  -- testbench can swap numeric_std's slow loops for equal and far quicker ones.
  function multiply(a, b : signed) return signed;
  function multiply(a, b : unsigned) return unsigned;
  function plus(a, b : signed) return signed;
  function plus(a, b : unsigned) return unsigned;
  function minus(a, b : signed) return signed;
  function minus(a, b : unsigned) return unsigned;
  -- These ask Vivado, Quartus and Synplify for LUTs or for block RAM. Give each the name of a
  -- constant: GHDL 5's mcode back end crashes on a variable whose attribute is a call or a literal.
  attribute ram_style    : string;
  attribute ramstyle     : string;
  attribute syn_ramstyle : string;
  -- Marks the flip-flops of a synchroniser.
  attribute async_reg : string;
end package;

package body bt_pkg is
  function clog2(n : natural) return natural is
  begin
    for bits in 0 to 30 loop
      if 2 ** bits >= n then
        return bits;
      end if;
    end loop;
    return 31;
  end function;

  function choose(condition : boolean; if_true, if_false : integer) return integer is
  begin
    if condition then
      return if_true;
    end if;
    return if_false;
  end function;

  function choose(condition : boolean; if_true, if_false : string) return string is
  begin
    if condition then
      return if_true;
    end if;
    return if_false;
  end function;

  function larger(a, b : integer) return integer is
  begin
    return choose(a > b, a, b);
  end function;

  function smaller(a, b : integer) return integer is
  begin
    return choose(a < b, a, b);
  end function;

  function to_logic(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;

  function any_set(bits : std_logic_vector) return std_logic is
    variable result : std_logic := '0';
  begin
    for n in bits'range loop
      result := result or bits(n);
    end loop;
    return result;
  end function;

  function any_set(bits : unsigned) return std_logic is
  begin
    return any_set(std_logic_vector(bits));
  end function;

  function any_set(bits : signed) return std_logic is
  begin
    return any_set(std_logic_vector(bits));
  end function;

  function all_set(bits : std_logic_vector) return std_logic is
    variable result : std_logic := '1';
  begin
    for n in bits'range loop
      result := result and bits(n);
    end loop;
    return result;
  end function;

  function all_set(bits : unsigned) return std_logic is
  begin
    return all_set(std_logic_vector(bits));
  end function;

  function odd_set(bits : std_logic_vector) return std_logic is
    variable result : std_logic := '0';
  begin
    for n in bits'range loop
      result := result xor bits(n);
    end loop;
    return result;
  end function;

  function bit_reversed(value : unsigned) return unsigned is
    variable result : unsigned(value'length - 1 downto 0);
  begin
    for n in value'range loop
      result(value'high - n) := value(n);
    end loop;
    return result;
  end function;

  function multiply(a, b : signed) return signed is
  begin
    return a * b;
  end function;

  function multiply(a, b : unsigned) return unsigned is
  begin
    return a * b;
  end function;

  function plus(a, b : signed) return signed is
  begin
    return a + b;
  end function;

  function plus(a, b : unsigned) return unsigned is
  begin
    return a + b;
  end function;

  function minus(a, b : signed) return signed is
  begin
    return a - b;
  end function;

  function minus(a, b : unsigned) return unsigned is
  begin
    return a - b;
  end function;
end package body;
