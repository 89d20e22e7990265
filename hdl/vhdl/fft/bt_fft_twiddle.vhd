-- The forward twiddle factors of a radix-4 pass, in the order of its samples. Quarter k of a span
-- takes exp(-2*pi*j*m*n/span) at its sample n, with m = 0, 2, 1, 3.
-- The pipeline fills itself after reset, sooner than a sample can arrive, then moves on each
-- `step`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_fft_twiddle is
  generic (
    LOG2_SIZE : positive := BT_FFT_LOG2_SIZE;
    LOG2_SPAN : positive := BT_FFT_LOG2_SIZE;
    WIDTH     : positive := BT_TWIDDLE_WIDTH
  );
  port (
    clk     : in  std_logic;
    rst     : in  std_logic;
    step    : in  std_logic;
    twiddle : out std_logic_vector(2 * WIDTH - 1 downto 0)  -- Q above I
  );
end entity;

architecture rtl of bt_fft_twiddle is
  constant PAGE          : natural  := (LOG2_SIZE - LOG2_SPAN) / 2;
  -- The longest tables hold a quarter turn. The rest are smaller than the logic to unfold them.
  constant FOLDED        : boolean  := PAGE < BT_FFT_FOLDED_PASSES;
  constant ADDRESS_WIDTH : positive := choose(FOLDED, LOG2_SPAN - 2, LOG2_SPAN);

  signal position : unsigned(LOG2_SPAN - 1 downto 0);
  signal filling  : std_logic_vector(2 downto 0);
  signal advance  : std_logic;
  signal address  : unsigned(ADDRESS_WIDTH - 1 downto 0);
  signal word_1   : std_logic_vector(2 * WIDTH - 1 downto 0);
begin
  assert LOG2_SIZE = BT_FFT_LOG2_SIZE and WIDTH = BT_TWIDDLE_WIDTH
    report "the twiddle ROM was generated for another size or width" severity failure;

  advance <= step or filling(0);

  p_position : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        position <= (others => '0');
        if FOLDED then
          filling <= "111";
        else
          filling <= "001";
        end if;
      elsif advance = '1' then
        position <= position + 1;
        filling  <= '0' & filling(2 downto 1);
      end if;
    end if;
  end process;

  rom : entity work.bt_twiddle_rom
    generic map (PAGE => PAGE, ADDRESS_WIDTH => ADDRESS_WIDTH)
    port map (clk => clk, en => advance, address => address, data => word_1);

  g_folded : if FOLDED generate
    signal exponent : unsigned(LOG2_SPAN - 1 downto 0);
  begin
    address <= exponent(address'range);

    p_unfold : process (clk)
      variable quadrant_1, quadrant_2 : unsigned(1 downto 0);  -- never 3
      variable i_2, q_2               : signed(WIDTH - 1 downto 0);
    begin
      if rising_edge(clk) then
        if advance = '1' then
          -- Each quadrant is a turn by -j.
          if quadrant_2(0) = '1' then
            twiddle <= std_logic_vector(-i_2) & std_logic_vector(q_2);
          elsif quadrant_2(1) = '1' then
            twiddle <= std_logic_vector(-q_2) & std_logic_vector(-i_2);
          else
            twiddle <= std_logic_vector(q_2) & std_logic_vector(i_2);
          end if;
          i_2        := signed(word_1(WIDTH - 1 downto 0));
          q_2        := signed(word_1(2 * WIDTH - 1 downto WIDTH));
          quadrant_2 := quadrant_1;
          quadrant_1 := exponent(LOG2_SPAN - 1 downto LOG2_SPAN - 2);
          if all_set(position(address'range)) = '1' then
            exponent <= (others => '0');
          else
            exponent <= exponent + unsigned'(position(LOG2_SPAN - 2) & position(LOG2_SPAN - 1));
          end if;
        end if;
        if rst = '1' then
          exponent <= (others => '0');
        end if;
      end if;
    end process;
  end generate;

  g_whole : if not FOLDED generate
    address <= position;
    twiddle <= word_1;
  end generate;
end architecture;
