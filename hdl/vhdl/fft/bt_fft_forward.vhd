-- Lines of ADC samples to bit-reversed spectra. A line ends at tlast or at the FFT size, whichever
-- comes first; the input waits while zeros fill the rest.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fft_forward is
  generic (
    LOG2_SIZE     : positive := 13;
    ADC_WIDTH     : positive := 12;  -- one integer bit
    WIDTH         : positive := 23;
    FRAC          : integer  := 16;
    TWIDDLE_WIDTH : positive := 18;
    SHIFTS        : std_logic_vector(15 downto 0) := x"0000";
    ROUNDING      : natural  := 3;
    LUT_WORDS     : natural  := 64
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    en            : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(2 * ADC_WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;
    out_valid     : out std_logic;
    out_i         : out signed(WIDTH - 1 downto 0);
    out_q         : out signed(WIDTH - 1 downto 0);
    -- Two flags a pass, and the input's.
    clipped       : out std_logic_vector((LOG2_SIZE + 1) / 2 * 2 + 1 downto 0)
  );
end entity;

architecture rtl of bt_fft_forward is
  -- The first pass has the longest delays. If the word holds every ADC code, that pass takes the
  -- codes as they are, and appends their zeros only as it rounds.
  constant NARROW      : boolean  := WIDTH > FRAC and FRAC >= ADC_WIDTH - 1;
  constant FIRST_WIDTH : positive := choose(NARROW, ADC_WIDTH, WIDTH);
  constant FIRST_FRAC  : integer  := choose(NARROW, ADC_WIDTH - 1, FRAC);

  signal position                : unsigned(LOG2_SIZE - 1 downto 0);
  signal padding, valid, valid_1 : std_logic;
  signal sample                  : signed(2 * ADC_WIDTH - 1 downto 0);
  signal i_1, q_1                : signed(FIRST_WIDTH - 1 downto 0);
begin
  valid         <= padding or s_axis_tvalid;
  sample        <= (others => '0') when padding = '1' else signed(s_axis_tdata);
  s_axis_tready <= en and not padding;

  p_pad : process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        position <= (others => '0');
        padding  <= '0';
      elsif en = '1' and valid = '1' then
        position <= position + 1;
        padding  <= not all_set(position) and (padding or s_axis_tlast);
      end if;
    end if;
  end process;

  resizer : entity work.bt_complex_resize
    generic map (
      IN_WIDTH => ADC_WIDTH, OUT_WIDTH => FIRST_WIDTH, SHIFT => ADC_WIDTH - 1 - FIRST_FRAC,
      ROUNDING => ROUNDING
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => valid,
      in_i => sample(ADC_WIDTH - 1 downto 0), in_q => sample(sample'high downto ADC_WIDTH),
      out_valid => valid_1, out_i => i_1, out_q => q_1, clipped => clipped(1 downto 0)
    );

  core : entity work.bt_fft_core
    generic map (
      LOG2_SIZE => LOG2_SIZE, IN_WIDTH => FIRST_WIDTH, IN_SHIFT => FIRST_FRAC - FRAC,
      WIDTH => WIDTH, TWIDDLE_WIDTH => TWIDDLE_WIDTH, SHIFTS => SHIFTS, ROUNDING => ROUNDING,
      LUT_WORDS => LUT_WORDS
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => valid_1, in_i => i_1, in_q => q_1,
      out_valid => out_valid, out_i => out_i, out_q => out_q,
      clipped => clipped(clipped'high downto 2)
    );
end architecture;
