-- The static parameters as software has written them, the settings of a run, and whether all are legal.
-- `write` and `value` are for the address of the clock before.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_settings is
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    write        : in  std_logic;
    address      : in  std_logic_vector(31 downto 0);
    new_value    : in  std_logic_vector(31 downto 0);
    value        : out std_logic_vector(31 downto 0);
    is_parameter : out std_logic;
    is_setting   : out std_logic;

    staged       : out std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
    pulse_clocks : out std_logic_vector(19 downto 0);
    longest_gap  : out std_logic_vector(15 downto 0);
    prf          : out std_logic_vector(31 downto 0);
    legal        : out std_logic;
    legal_live   : out std_logic  -- pulse_clocks is long enough too
  );
end entity;

architecture rtl of bt_system_settings is
  constant WORDS : positive := BT_OBP_PARAMETER_WORDS;
  constant FIRST : natural  := BT_REG_TRANSMIT_ANTENNA;

  signal place, place_1 : natural range 0 to 2 ** BT_REG_ADDRESS_WIDTH - 1;
  signal all_fit, paced : std_logic;

  function is_interval(blocks : unsigned) return boolean is
  begin
    return blocks(blocks'low) = '0' and blocks /= 0 and blocks <= BT_SYSTEM_MOST_BLOCKS;
  end function;

  signal staged_int       : std_logic_vector(staged'range);
  signal pulse_clocks_int : std_logic_vector(pulse_clocks'range);
  signal longest_gap_int  : std_logic_vector(longest_gap'range);
  signal prf_int          : std_logic_vector(prf'range);
begin
  place        <= to_integer(unsigned(address(BT_REG_ADDRESS_WIDTH - 1 downto 0)));
  is_parameter <= to_logic(place mod 4 = 0 and place >= FIRST and place < FIRST + 4 * WORDS);
  is_setting   <= to_logic(place = BT_REG_PULSE_CLOCKS or place = BT_REG_LONGEST_GAP
                           or place = BT_REG_PRF_MILLIHERTZ);
  paced        <= all_fit and to_logic(unsigned(pulse_clocks_int) >= BT_SYSTEM_LEAST_PERIOD);

  p_fit : process (staged_int, prf_int, longest_gap_int)
    variable near_first, near_end, far_first, far_end, ocean, land : unsigned(31 downto 0);

    function word(vector : std_logic_vector; at : natural) return unsigned is
    begin
      return unsigned(vector(8 * (at - FIRST) + 31 downto 8 * (at - FIRST)));
    end function;
  begin
    near_first := word(staged_int, BT_REG_NEAR_WINDOW_FIRST);
    near_end   := word(staged_int, BT_REG_NEAR_WINDOW_END);
    far_first  := word(staged_int, BT_REG_FAR_WINDOW_FIRST);
    far_end    := word(staged_int, BT_REG_FAR_WINDOW_END);
    ocean      := word(staged_int, BT_REG_OCEAN_BLOCKS);
    land       := word(staged_int, BT_REG_LAND_BLOCKS);
    all_fit    <= to_logic(near_first < near_end and near_end <= far_first and far_first < far_end
                           and far_end <= BT_SAMPLES
                           and far_end - near_first <= BT_DOPPLER_BUFFER_SAMPLES
                           and is_interval(ocean) and is_interval(land) and any_set(prf_int) = '1'
                           and unsigned(longest_gap_int) >= BT_SYSTEM_LEAST_GAP);
  end process;

  p_value : process (place_1, staged_int, pulse_clocks_int, longest_gap_int, prf_int)
  begin
    case place_1 is
      when BT_REG_PULSE_CLOCKS => value <= x"000" & pulse_clocks_int;
      when BT_REG_LONGEST_GAP => value <= x"0000" & longest_gap_int;
      when others => value <= prf_int;
    end case;
    for n in 0 to WORDS - 1 loop
      if place_1 = FIRST + 4 * n then
        value <= staged_int(32 * n + 31 downto 32 * n);
      end if;
    end loop;
  end process;

  p_write : process (clk)
  begin
    if rising_edge(clk) then
      place_1    <= place;
      legal      <= all_fit;
      legal_live <= paced;
      if write = '1' then
        if place_1 = BT_REG_PULSE_CLOCKS then
          pulse_clocks_int <= new_value(19 downto 0);
        end if;
        if place_1 = BT_REG_LONGEST_GAP then
          longest_gap_int <= new_value(15 downto 0);
        end if;
        if place_1 = BT_REG_PRF_MILLIHERTZ then
          prf_int <= new_value;
        end if;
        for n in 0 to WORDS - 1 loop
          if place_1 = FIRST + 4 * n then
            staged_int(32 * n + 31 downto 32 * n) <=
              new_value and BT_OBP_PARAMETER_MASK(32 * n + 31 downto 32 * n);
          end if;
        end loop;
      end if;
      if rst = '1' then
        staged_int       <= BT_OBP_PARAMETER_DEFAULTS;
        pulse_clocks_int <= (others => '0');
        longest_gap_int  <= std_logic_vector(to_unsigned(BT_SYSTEM_LONGEST_GAP, 16));
        prf_int          <= BT_SYSTEM_PRF;
      end if;
    end if;
  end process;

  staged       <= staged_int;
  pulse_clocks <= pulse_clocks_int;
  longest_gap  <= longest_gap_int;
  prf          <= prf_int;
end architecture;
