-- Brings new parameters and tables into use between two Doppler intervals, while the pulses go on.
-- The chain holds several blocks, so each stage that uses one changes over in its own time.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_changes is
  port (
    clk   : in  std_logic;
    rst   : in  std_logic;
    clear : in  std_logic;

    running     : in  std_logic;
    start       : in  std_logic;
    apply       : in  std_logic;
    opens       : in  std_logic;  -- an interval's first block begins
    block_count : in  std_logic_vector(3 downto 0);  -- its number in the run
    commit      : out std_logic;
    pending     : out std_logic;  -- nothing that is staged may change
    applied     : out std_logic;

    -- From bit 0: a raw line has entered; a block's Doppler has left; a reference of each channel
    -- is read; a line has been compressed; co-registered; a ground range is read; a swath has been
    -- formed; the window is read; a block has been sent.
    ticks : in  std_logic_vector(9 downto 0);
    pause : out std_logic;  -- the next line must wait until the one before has been co-registered

    staged          : in  std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
    next_banks      : in  std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    staged_crc      : in  std_logic_vector(31 downto 0);
    parameters      : out std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
    moments_channel : out std_logic;
    used_banks      : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    tables_crc      : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_system_changes is
  constant RAW          : natural := 0;
  constant DOPPLER      : natural := 1;
  constant FILTERS      : natural := 2;
  constant COMPRESSED   : natural := 4;
  constant COREGISTERED : natural := 5;
  constant RANGES       : natural := 6;
  constant FORMED       : natural := 7;
  constant WINDOW       : natural := 8;
  constant SENT         : natural := 9;

  -- The bit of the parameter at an address.
  function at(address : natural) return natural is
  begin
    return 8 * (address - BT_REG_TRANSMIT_ANTENNA);
  end function;

  subtype antenna is natural range 31 downto 0;
  subtype channel is natural range at(BT_REG_NEAR_WINDOW_FIRST) - 1 downto at(BT_REG_MITIGATION_CHANNEL);
  subtype windows is natural range at(BT_REG_OCEAN_BLOCKS) - 1 downto at(BT_REG_NEAR_WINDOW_FIRST);
  subtype lengths is natural range at(BT_REG_OCEAN_FIT_OFFSET_NEAR) - 1 downto at(BT_REG_OCEAN_BLOCKS);
  subtype fit is natural range at(BT_REG_INITIAL_LEFT_OFFSET) - 1 downto at(BT_REG_OCEAN_FIT_OFFSET_NEAR);
  subtype initial is natural range staged'high downto at(BT_REG_INITIAL_LEFT_OFFSET);

  function ticks_in_block(stage : natural) return positive is
  begin
    case stage is
      when RAW | COMPRESSED | COREGISTERED => return 18;
      when FILTERS | FILTERS + 1 => return 18 * 2 ** BT_FFT_LOG2_SIZE;
      when RANGES => return 2 * BT_BINS;
      when WINDOW => return 2 * BT_PIXELS * 9 * 4;
      when SENT => return 1;
      when others => return 2;
    end case;
  end function;

  signal requested, under_way, cleared : std_logic;
  signal applies                       : std_logic;  -- a clock after `opens`
  signal fit_switched                  : std_logic;  -- the fit is not needed for another clock
  signal target                        : std_logic_vector(3 downto 0);
  signal waiting, switches             : std_logic_vector(ticks'range);

  signal commit_int, applied_int : std_logic;
begin
  commit_int  <= start or applies;
  pending <= requested or any_set(waiting);
  applied_int <= under_way and not any_set(waiting);
  pause   <= waiting(COREGISTERED) and not waiting(COMPRESSED);

  g_stage : for n in ticks'range generate
    -- The old interval's fit is over once the new one's Doppler has left.
    stage : entity work.bt_system_stage
      generic map (TICKS => ticks_in_block(n), LATE => choose(n = DOPPLER, 1, 0))
      port map (
        clk => clk, rst => rst, clear => clear, cleared => cleared, commit => commit_int,
        target => target, tick => ticks(n), waiting => waiting(n), switches => switches(n)
      );
  end generate;

  p_change : process (clk)
  begin
    if rising_edge(clk) then
      cleared      <= clear;
      applies      <= requested and opens and not clear;
      fit_switched <= switches(DOPPLER);
      if (requested and opens) = '1' then
        target <= block_count;
      end if;
      if apply = '1' then
        requested <= '1';
      end if;
      if applied_int = '1' then
        under_way <= '0';
      end if;
      if commit_int = '1' then
        requested           <= '0';
        under_way           <= not start;
        parameters(lengths) <= staged(lengths);
        parameters(initial) <= staged(initial);
      end if;
      if switches(RAW) = '1' then
        parameters(windows) <= staged(windows);
      end if;
      if fit_switched = '1' then
        parameters(fit) <= staged(fit);
      end if;
      if switches(FILTERS) = '1' then
        used_banks(1 downto 0) <= next_banks(1 downto 0);
      end if;
      if switches(FILTERS + 1) = '1' then
        used_banks(3 downto 2) <= next_banks(3 downto 2);
      end if;
      if switches(COMPRESSED) = '1' then
        parameters(channel) <= staged(channel);
      end if;
      if switches(COREGISTERED) = '1' then
        parameters(antenna) <= staged(antenna);
      end if;
      if switches(RANGES) = '1' then
        used_banks(BT_TABLE_GROUND_RANGE) <= next_banks(BT_TABLE_GROUND_RANGE);
      end if;
      if switches(FORMED) = '1' then
        moments_channel <= staged(channel'low);
      end if;
      if switches(WINDOW) = '1' then
        used_banks(BT_TABLE_AZIMUTH_WINDOW) <= next_banks(BT_TABLE_AZIMUTH_WINDOW);
      end if;
      if switches(SENT) = '1' then
        tables_crc <= staged_crc;
      end if;
      if running = '0' then
        requested <= '0';
      end if;
      if rst = '1' then
        under_way       <= '0';
        parameters      <= BT_OBP_PARAMETER_DEFAULTS;
        moments_channel <= '0';
        used_banks      <= (others => '0');
        tables_crc      <= (others => '0');
      end if;
    end if;
  end process;

  commit  <= commit_int;
  applied <= applied_int;
end architecture;
