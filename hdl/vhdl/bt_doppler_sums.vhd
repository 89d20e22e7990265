-- The pulse-pair sums of the Doppler estimator: `sums` in bittrue/definition/doppler_estimator.py.
-- An even line's windows wait in a buffer for the odd line of the same swath. It never stalls: at
-- the end of an interval the sums are set aside, and the next interval starts from zero.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_doppler_sums is
  generic (
    ADC          : positive                        := 12;    -- bits in I and in Q
    SAMPLE_WIDTH : positive                        := 13;    -- bits in a sample number
    BUFFER_DEPTH : integer range 2 to integer'high := 4096;  -- samples in one line's windows
    SUM          : positive                        := 56     -- bits in a sum
  );
  port (
    clk     : in std_logic;
    rst     : in std_logic;
    -- near first, near end, far first, far end
    windows : in std_logic_vector(4 * SAMPLE_WIDTH - 1 downto 0);

    take   : in std_logic;
    sample : in std_logic_vector(4 * ADC - 1 downto 0);  -- plus_y I and Q, minus_y I and Q
    last   : in std_logic;                               -- of a line
    close  : in std_logic;                               -- set with the last sample of an interval

    -- `closed` is set for one clock. Then each `advance` shows the next of the interval's eight
    -- sums: by swath, then channel, then window.
    closed  : out std_logic;
    advance : in  std_logic;
    sum_i   : out signed(SUM - 1 downto 0);
    sum_q   : out signed(SUM - 1 downto 0)
  );
end entity;

architecture rtl of bt_doppler_sums is
  constant ADDRESS : positive := clog2(BUFFER_DEPTH) + 1;
  constant PRODUCT : positive := 2 * ADC + 1;

  type products is array (0 to 1) of signed(PRODUCT - 1 downto 0);
  type sums is array (0 to 7) of signed(SUM - 1 downto 0);

  alias near_first is windows(SAMPLE_WIDTH - 1 downto 0);
  alias near_end is windows(2 * SAMPLE_WIDTH - 1 downto SAMPLE_WIDTH);
  alias far_first is windows(3 * SAMPLE_WIDTH - 1 downto 2 * SAMPLE_WIDTH);
  alias far_end is windows(4 * SAMPLE_WIDTH - 1 downto 3 * SAMPLE_WIDTH);

  signal number                   : unsigned(SAMPLE_WIDTH - 1 downto 0);
  signal swath, odd, near, far    : std_logic;
  signal write_1, rewind_1        : std_logic;
  -- The right swath's samples follow the left's.
  signal address_1                : unsigned(ADDRESS - 1 downto 0);
  signal odd_1, odd_2, even_2     : std_logic_vector(4 * ADC - 1 downto 0);
  signal paired, in_right, in_far : std_logic_vector(5 downto 1);
  signal closing                  : std_logic_vector(7 downto 1);
  signal multiplying              : std_logic;
  signal product_i_5, product_q_5 : products;
begin
  assert SUM > PRODUCT report "SUM must be wider than a product" severity failure;

  near        <= to_logic(number >= unsigned(near_first) and number < unsigned(near_end));
  far         <= to_logic(number >= unsigned(far_first) and number < unsigned(far_end));
  closed      <= closing(7);
  multiplying <= any_set(paired(4 downto 2));

  p_windows : process (clk)
  begin
    if rising_edge(clk) then
      if take = '1' then
        if last = '1' then
          number <= (others => '0');
          swath  <= not swath;
          odd    <= odd xor swath;
        else
          number <= number + 1;
        end if;
      end if;
      odd_1    <= sample;
      write_1  <= take and (near or far) and not odd;
      rewind_1 <= take and last and swath;
      paired   <= paired(4 downto 1) & (take and (near or far) and odd);
      in_right <= in_right(4 downto 1) & swath;
      in_far   <= in_far(4 downto 1) & far;
      closing  <= closing(6 downto 1) & close;

      odd_2 <= odd_1;
      if rewind_1 = '1' then
        address_1 <= (others => '0');
      elsif write_1 = '1' or paired(1) = '1' then
        address_1 <= address_1 + 1;
      end if;

      if rst = '1' then
        number   <= (others => '0');
        swath    <= '0';
        odd      <= '0';
        rewind_1 <= '1';
        paired   <= (others => '0');
        closing  <= (others => '0');
      end if;
    end if;
  end process;

  even_lines : entity work.bt_ram
    generic map (WIDTH => 4 * ADC, DEPTH => 2 ** ADDRESS)
    port map (
      clk => clk, write => write_1, write_address => address_1, write_data => odd_1,
      read => paired(1), read_address => address_1, read_data => even_2
    );

  g_channel : for n in 0 to 1 generate
    subtype i is natural range (2 * n + 1) * ADC - 1 downto 2 * n * ADC;
    subtype q is natural range (2 * n + 2) * ADC - 1 downto (2 * n + 1) * ADC;
  begin
    pair : entity work.bt_complex_multiply
      generic map (A_WIDTH => ADC, B_WIDTH => ADC, CONJUGATE => 1)
      port map (
        clk => clk, en => multiplying, a_i => signed(odd_2(i)), a_q => signed(odd_2(q)),
        b_i => signed(even_2(i)), b_q => signed(even_2(q)),
        product_i => product_i_5(n), product_q => product_q_5(n)
      );
  end generate;

  p_sums : process (clk)
    -- By swath, then channel, then window.
    variable i_6, q_6, aside_i, aside_q : sums;
  begin
    if rising_edge(clk) then
      if closing(6) = '1' then
        aside_i := i_6;
        aside_q := q_6;
      elsif advance = '1' then
        aside_i(0 to 6) := aside_i(1 to 7);
        aside_q(0 to 6) := aside_q(1 to 7);
      end if;
      if closing(6) = '1' or advance = '1' then
        sum_i <= aside_i(0);
        sum_q <= aside_q(0);
      end if;

      if rst = '1' or closing(6) = '1' then
        i_6 := (others => (others => '0'));
        q_6 := (others => (others => '0'));
      elsif paired(5) = '1' then
        for n in sums'range loop
          if in_right(5) = to_logic(n >= 4) and in_far(5) = to_logic(n mod 2 = 1) then
            i_6(n) := i_6(n) + product_i_5(n / 2 mod 2);
            q_6(n) := q_6(n) + product_q_5(n / 2 mod 2);
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
