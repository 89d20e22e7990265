-- Where a bin falls on a grid of pixels: bittrue/definition/pixel_position.py.
-- The position is in postings. It never moves back within a line, and saturates beyond the grid.
-- Latency 7; `position` holds until the next one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_pixel_position is
  generic (
    RANGE_WIDTH : positive                    := 27;
    ORIGIN      : std_logic_vector            := (28 downto 0 => '0');  -- signed
    SCALE       : positive range 1 to 2 ** 24 := 2 ** 23;
    DROP        : integer                     := 21;
    WIDTH       : positive                    := 27
  );
  port (
    clk            : in  std_logic;
    rst            : in  std_logic;
    en             : in  std_logic;
    valid          : in  std_logic;
    first          : in  std_logic;  -- of a line
    ground_range   : in  unsigned(RANGE_WIDTH - 1 downto 0);
    position_valid : out std_logic;
    position       : out signed(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of bt_pixel_position is
  constant OFFSET_WIDTH : positive := RANGE_WIDTH + 2;
  constant SCALE_WIDTH  : positive := clog2(SCALE + 1);
  constant SCALE_CODE   : signed(SCALE_WIDTH - 1 downto 0) :=
    signed(to_unsigned(SCALE, SCALE_WIDTH));

  signal valid_at   : std_logic_vector(7 downto 1);
  signal first_at   : std_logic_vector(6 downto 1);
  signal offset_1   : signed(OFFSET_WIDTH - 1 downto 0);
  signal scaled_5   : signed(OFFSET_WIDTH + SCALE_WIDTH - 1 downto 0);
  signal position_6 : signed(WIDTH - 1 downto 0);

  signal move_5 : std_logic;

  signal position_int : signed(position'range);
begin
  assert ORIGIN'length = OFFSET_WIDTH
    report "ORIGIN must have RANGE_WIDTH + 2 bits" severity failure;

  to_postings : entity work.bt_multiply
    generic map (A_WIDTH => OFFSET_WIDTH, B_WIDTH => SCALE_WIDTH, B_SIGNED => 0)
    port map (
      clk => clk, en => en, valid => valid_at(1), a => offset_1, b => SCALE_CODE,
      product => scaled_5
    );

  move_5 <= en and valid_at(5);

  clamp : entity work.bt_round_saturate
    generic map (
      IN_WIDTH => OFFSET_WIDTH + SCALE_WIDTH, OUT_WIDTH => WIDTH, SHIFT => DROP, ROUNDING => 0
    )
    port map (
      clk => clk, en => move_5, value => scaled_5, result => position_6,
      clipped => open
    );

  p_position : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        valid_at <= valid_at(6 downto 1) & valid;
        first_at <= first_at(5 downto 1) & first;
        if valid = '1' then
          offset_1 <= signed(resize(ground_range, OFFSET_WIDTH)) - signed(ORIGIN);
        end if;
        if valid_at(6) = '1' and (first_at(6) = '1' or position_6 > position_int) then
          position_int <= position_6;
        end if;
      end if;
      if rst = '1' then
        valid_at <= (others => '0');
      end if;
    end if;
  end process;

  position_valid <= valid_at(7);

  position <= position_int;
end architecture;
