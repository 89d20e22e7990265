-- floor(sqrt(radicand)), one bit in each stage and one result each clock. Latency WIDTH.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_square_root is
  generic (
    WIDTH : integer range 2 to integer'high := 8  -- of the root
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    en        : in  std_logic;
    in_valid  : in  std_logic;
    radicand  : in  unsigned(2 * WIDTH - 1 downto 0);
    out_valid : out std_logic;
    root      : out unsigned(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_square_root is
  type words is array (1 to WIDTH) of unsigned(2 * WIDTH - 1 downto 0);

  signal valid : std_logic_vector(WIDTH downto 1);
begin
  -- The stages are variables, so the last is written first. Stage n uses only the low n bits of
  -- `bits`, and n + 1 of `remainder`.
  p_root : process (clk)
    variable bits           : words;  -- the root of the radicand's top 2n bits
    variable remainder      : words;  -- at most twice that root
    variable rest           : words;  -- the radicand's other bits, at the top
    variable partial, trial : unsigned(WIDTH + 1 downto 0);
    variable pair           : unsigned(1 downto 0);
  begin
    if rising_edge(clk) then
      if en = '1' then
        for n in WIDTH downto 2 loop
          if valid(n - 1) = '1' then
            partial(n + 1 downto 0) :=
              remainder(n - 1)(n - 1 downto 0) & rest(n - 1)(2 * WIDTH - 1 downto 2 * WIDTH - 2);
            trial(n + 1 downto 0) :=
              minus(partial(n + 1 downto 0), '0' & bits(n - 1)(n - 2 downto 0) & "01");
            if trial(n + 1) = '1' then
              remainder(n) := resize(partial(n downto 0), 2 * WIDTH);
            else
              remainder(n) := resize(trial(n downto 0), 2 * WIDTH);
            end if;
            bits(n) := bits(n - 1)(2 * WIDTH - 2 downto 0) & not trial(n + 1);
            rest(n) := rest(n - 1)(2 * WIDTH - 3 downto 0) & "00";
          end if;
        end loop;
        if valid(WIDTH - 1) = '1' then
          root <= bits(WIDTH)(WIDTH - 1 downto 0);
        end if;

        if in_valid = '1' then
          pair         := radicand(2 * WIDTH - 1 downto 2 * WIDTH - 2);
          bits(1)      := resize(pair(1 downto 1) or pair(0 downto 0), 2 * WIDTH);
          remainder(1) := resize(pair - bits(1)(0 downto 0), 2 * WIDTH);
          rest(1)      := radicand(2 * WIDTH - 3 downto 0) & "00";
        end if;
        valid <= valid(WIDTH - 1 downto 1) & in_valid;
      end if;
      if rst = '1' then
        valid <= (others => '0');
      end if;
    end if;
  end process;

  out_valid <= valid(WIDTH);
end architecture;
