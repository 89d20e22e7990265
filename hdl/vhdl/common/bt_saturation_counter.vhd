-- Counts the set bits of `clipped` on each enabled clock, and sticks at its maximum. Latency 2.
-- The caller clears the flags of samples that are not valid.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_saturation_counter is
  generic (
    FLAGS : positive := 2;
    WIDTH : positive := 32
  );
  port (
    clk     : in  std_logic;
    rst     : in  std_logic;
    en      : in  std_logic;
    clipped : in  std_logic_vector(FLAGS - 1 downto 0);
    count   : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_saturation_counter is
  constant BITS : positive := clog2(FLAGS + 2);

  function ones(bits_in : std_logic_vector) return unsigned is
    variable total : unsigned(BITS - 1 downto 0) := (others => '0');
  begin
    for n in bits_in'range loop
      total := total + unsigned'(0 => bits_in(n));
    end loop;
    return total;
  end function;

  signal ones_1 : unsigned(BITS - 1 downto 0);

  signal count_int : std_logic_vector(count'range);
begin
  assert WIDTH >= BITS report "WIDTH must hold a count_int of all the flags" severity failure;

  p_count : process (clk)
    variable sum : unsigned(WIDTH downto 0);
  begin
    if rising_edge(clk) then
      -- Testing for zero first spares a simulator the arithmetic on most clocks.
      ones_1 <= (others => '0');
      if en = '1' and any_set(clipped) /= '0' then
        ones_1 <= ones(clipped);
      end if;
      if any_set(ones_1) /= '0' then
        sum := resize(unsigned(count_int), WIDTH + 1) + ones_1;
        if sum(WIDTH) = '1' then
          count_int <= (others => '1');
        else
          count_int <= std_logic_vector(sum(count'range));
        end if;
      end if;
      if rst = '1' then
        ones_1    <= (others => '0');
        count_int <= (others => '0');
      end if;
    end if;
  end process;

  count <= count_int;
end architecture;
