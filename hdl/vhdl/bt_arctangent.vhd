-- The angle of x + jy as a signed fraction of a turn, by CORDIC: bittrue/definition/arctangent.py.
-- It iterates. `done` is set for one clock, at most WIDTH + 2 * BITS + 4 clocks after `start`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_arctangent is
  generic (
    WIDTH : integer range 2 to integer'high := 32
  );
  port (
    clk   : in  std_logic;
    rst   : in  std_logic;
    start : in  std_logic;
    x     : in  signed(WIDTH - 1 downto 0);
    y     : in  signed(WIDTH - 1 downto 0);
    done  : out std_logic;
    angle : out signed(BT_DOPPLER_PHASE_WIDTH - 1 downto 0)  -- it holds until the next start
  );
end entity;

architecture rtl of bt_arctangent is
  constant BITS     : positive := BT_DOPPLER_PHASE_WIDTH;
  constant GUARD    : positive := BT_ARCTANGENT_GUARD_BITS;
  constant FINE     : positive := BITS + GUARD;
  constant VECTOR   : positive := FINE + 3;  -- the length grows to 1.65 * sqrt(2)
  constant WIDE     : positive := WIDTH + FINE;
  constant HALF_LSB : signed   := to_signed(2 ** (GUARD - 1), FINE);

  type states is (IDLE, NORMALISE, REFLECT, SHIFT, ROTATE);

  -- The sign and the FINE bits below it.
  function leading(value : signed) return signed is
    variable padded : signed(WIDE + 1 downto 0);
  begin
    padded := shift_left(resize(value, WIDE + 2), FINE);
    return padded(WIDE + 1 downto WIDE + 2 - VECTOR);
  end function;

  signal state                                    : states;
  signal x_scaled, y_scaled                       : signed(WIDTH - 1 downto 0);
  signal x_turned, y_turned, x_shifted, y_shifted : signed(VECTOR - 1 downto 0);
  signal turns                                    : signed(FINE - 1 downto 0);
  signal step                                     : unsigned(clog2(BITS + 1) - 1 downto 0);
  signal shifting                                 : std_logic;
  signal rotation                                 : std_logic_vector(FINE - 1 downto 0);
begin
  angle    <= turns(FINE - 1 downto GUARD);
  shifting <= to_logic(state = SHIFT);

  rotations : entity work.bt_arctangent_rom
    port map (clk => clk, en => shifting, address => step, data => rotation);

  p_cordic : process (clk)
  begin
    if rising_edge(clk) then
      done <= '0';
      case state is
        when NORMALISE =>
          if any_set(x_scaled or y_scaled) = '0' then
            done  <= '1';
            state <= IDLE;
          elsif x_scaled(WIDTH - 1) = x_scaled(WIDTH - 2)
            and y_scaled(WIDTH - 1) = y_scaled(WIDTH - 2) then
            x_scaled <= shift_left(x_scaled, 1);
            y_scaled <= shift_left(y_scaled, 1);
          else
            state <= REFLECT;
          end if;

        when REFLECT =>
          if x_scaled(WIDTH - 1) = '1' then
            x_turned <= -leading(x_scaled);
            y_turned <= -leading(y_scaled);
          else
            x_turned <= leading(x_scaled);
            y_turned <= leading(y_scaled);
          end if;

          turns(FINE - 1) <= x_scaled(WIDTH - 1);
          state           <= SHIFT;

        when SHIFT =>
          x_shifted <= shift_right(x_turned, to_integer(step));
          y_shifted <= shift_right(y_turned, to_integer(step));
          state     <= ROTATE;

        when ROTATE =>
          if y_turned(VECTOR - 1) = '1' then
            x_turned <= x_turned - y_shifted;
            y_turned <= y_turned + x_shifted;
            turns    <= turns - signed(rotation);
          else
            x_turned <= x_turned + y_shifted;
            y_turned <= y_turned - x_shifted;
            turns    <= turns + signed(rotation);
          end if;
          step <= step + 1;
          done <= to_logic(step = BITS);
          if step = BITS then
            state <= IDLE;
          else
            state <= SHIFT;
          end if;

        when IDLE =>
          if start = '1' then
            x_scaled <= x;
            y_scaled <= y;
            turns    <= HALF_LSB;
            step     <= (others => '0');
            state    <= NORMALISE;
          end if;
      end case;
      if rst = '1' then
        state <= IDLE;
      end if;
    end if;
  end process;
end architecture;
