-- The weighted means across the track of one block: `average_range` in the definition.
--
-- Four pixels are open, pixel p in slot p mod 4, each with exact sums for 9 beams of 4 fields. Each
-- clock either adds a look to all four, or sends one sum of a pixel that the line has passed to the
-- divider. Means leave in the order of pixel, beam and field, and move on with `en`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_multilook_range is
  generic (
    BINS         : integer range 2 to 2 ** 16 := 100;
    PIXELS       : positive                   := 12;
    PIXEL_WIDTH  : positive                   := 6;   -- signed
    LOOK_WIDTH   : positive                   := 36;
    WEIGHT_WIDTH : positive                   := 15;  -- unsigned, with one integer bit
    MEAN_WIDTH   : positive                   := 40;
    GAIN         : integer                    := 6    -- a mean's extra fraction bits
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    en            : in  std_logic;
    look          : in  std_logic_vector(4 * LOOK_WIDTH - 1 downto 0);
    look_valid    : in  std_logic;
    look_ready    : out std_logic;
    look_last     : in  std_logic;
    -- One beat for each bin.
    weights       : in  std_logic_vector(4 * WEIGHT_WIDTH - 1 downto 0);
    first_pixel   : in  signed(PIXEL_WIDTH - 1 downto 0);
    weights_valid : in  std_logic;
    weights_ready : out std_logic;
    mean          : out signed(MEAN_WIDTH - 1 downto 0);
    mean_valid    : out std_logic;
    mean_clipped  : out std_logic
  );
end entity;

architecture rtl of bt_multilook_range is
  constant LAST_BEAM   : natural  := 8;
  constant GROWTH      : positive := clog2(BINS + 1) - 1;
  constant COUNT_WIDTH : positive := WEIGHT_WIDTH + GROWTH;  -- of a sum of weights
  constant TERM_WIDTH  : positive := LOOK_WIDTH + WEIGHT_WIDTH;
  constant SUM_WIDTH   : positive := LOOK_WIDTH + COUNT_WIDTH;

  subtype beam_number is natural range 0 to LAST_BEAM;
  type field_array is array (0 to 3) of signed(LOOK_WIDTH - 1 downto 0);
  type weight_array is array (0 to 3) of signed(WEIGHT_WIDTH - 1 downto 0);
  type count_array is array (0 to 3) of unsigned(COUNT_WIDTH - 1 downto 0);
  type term_array is array (0 to 15) of signed(TERM_WIDTH - 1 downto 0);
  type sum_array is array (natural range <>) of signed(SUM_WIDTH - 1 downto 0);

  signal pixel              : signed(PIXEL_WIDTH - 1 downto 0);  -- the next to close
  signal beam               : beam_number;
  signal field              : unsigned(1 downto 0);
  signal slot               : natural range 0 to 3;
  signal line_ended, beyond : std_logic;  -- beyond: every pixel is closed
  -- By slot: its sums count as zero, so that nothing has to clear them.
  signal empty              : std_logic_vector(3 downto 0);
  signal close, add         : std_logic;
  signal fields             : field_array;
  signal slot_weights       : weight_array;
  signal weight_sums        : count_array;

  signal beam_1, beam_2, beam_3, beam_4 : beam_number;
  signal empty_1, empty_2, empty_3      : std_logic_vector(3 downto 0);
  signal add_at                         : std_logic_vector(4 downto 1);
  signal close_at                       : std_logic_vector(5 downto 1);
  signal lane_4                         : std_logic_vector(3 downto 0);
  signal terms_4                        : term_array;
  signal sum_5                          : signed(SUM_WIDTH - 1 downto 0);
  signal closing_sum, weight_sum_5      : std_logic_vector(COUNT_WIDTH - 1 downto 0);

  signal lane_0 : std_logic_vector(3 downto 0);

  signal look_ready_int, weights_ready_int : std_logic;
begin
  assert PIXEL_WIDTH > clog2(PIXELS + 3)
    report "PIXEL_WIDTH must reach past the grid" severity failure;

  -- Stage 0: choose between adding and closing.
  slot          <= to_integer(unsigned(pixel(1 downto 0)));
  close         <= not beyond and (line_ended or (weights_valid and to_logic(first_pixel > pixel)));
  add           <= not close and not line_ended and weights_valid and look_valid;
  look_ready_int    <= en and add;
  weights_ready_int <= look_ready_int and to_logic(beam = LAST_BEAM);

  p_order : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        if close = '1' then
          field <= field + 1;
        end if;
        if add = '1' or (close = '1' and field = 3) then
          if beam = LAST_BEAM then
            beam <= 0;
          else
            beam <= beam + 1;
          end if;
        end if;
        if add = '1' and beam = LAST_BEAM then
          line_ended <= look_last;
          empty      <= "0000";
        end if;
        if close = '1' and field = 3 and beam = LAST_BEAM then
          pixel       <= pixel + 1;
          beyond      <= to_logic(pixel = PIXELS - 1);
          empty(slot) <= '1';
        end if;
      end if;
      if rst = '1' or (en = '1' and line_ended = '1' and beyond = '1') then
        pixel      <= (others => '0');
        line_ended <= '0';
        beyond     <= '0';
        empty      <= "1111";
      end if;
      if rst = '1' then
        beam  <= 0;
        field <= (others => '0');
      end if;
    end if;
  end process;

  g_slot : for s in 0 to 3 generate
    signal weight_sum : unsigned(COUNT_WIDTH - 1 downto 0);
  begin
    fields(s)       <= signed(look((s + 1) * LOOK_WIDTH - 1 downto s * LOOK_WIDTH));
    slot_weights(s) <= signed(weights((s + 1) * WEIGHT_WIDTH - 1 downto s * WEIGHT_WIDTH));
    weight_sums(s)  <= (others => '0') when empty(s) = '1' else weight_sum;

    p_weight_sum : process (clk)
    begin
      if rising_edge(clk) and weights_ready_int = '1' then
        weight_sum <= weight_sums(s) + unsigned(slot_weights(s));
      end if;
    end process;
  end generate;

  -- Stages 0 to 4 weigh the look. Stage 4 holds the beam's sums, which take the terms or leave.
  g_lane : for lane in 0 to 15 generate  -- the slot, above the field
    weigh : entity work.bt_multiply
      generic map (A_WIDTH => LOOK_WIDTH, B_WIDTH => WEIGHT_WIDTH, B_SIGNED => 0)
      port map (
        clk => clk, en => en, valid => add, a => fields(lane mod 4), b => slot_weights(lane / 4),
        product => terms_4(lane)
      );
  end generate;

  -- The last stage is written first, so each one reads the variables of the clock before.
  p_sums : process (clk)
    type beam_array is array (beam_number) of sum_array(0 to 15);
    variable sums                  : beam_array;
    variable sums_3, sums_4, added : sum_array(0 to 15);
  begin
    if rising_edge(clk) then
      if en = '1' then
        sums_3 := sums(beam_3);
        if close_at(4) = '1' then
          sum_5 <= sums_4(to_integer(unsigned(lane_4)));
        end if;
        if add_at(4) = '1' then
          for lane in 0 to 15 loop
            added(lane) := plus(sums_4(lane), terms_4(lane));
          end loop;
          sums(beam_4) := added;
        end if;
        for lane in 0 to 15 loop
          if empty_3(lane / 4) = '1' then
            sums_4(lane) := (others => '0');
          else
            sums_4(lane) := sums_3(lane);
          end if;
        end loop;

        add_at   <= add_at(3 downto 1) & add;
        close_at <= close_at(4 downto 1) & close;
        beam_1   <= beam;
        beam_2   <= beam_1;
        beam_3   <= beam_2;
        beam_4   <= beam_3;
        empty_1  <= empty;
        empty_2  <= empty_1;
        empty_3  <= empty_2;
      end if;
      if rst = '1' then
        close_at <= (others => '0');
      end if;
    end if;
  end process;

  lane_0 <= std_logic_vector(pixel(1 downto 0)) & std_logic_vector(field);

  closing_lane : entity work.bt_delay
    generic map (WIDTH => 4, DEPTH => 4)
    port map (
      clk => clk, rst => '0', en => en,
      value => lane_0, delayed => lane_4
    );

  closing_sum <= std_logic_vector(weight_sums(slot));

  closing_weight : entity work.bt_delay
    generic map (WIDTH => COUNT_WIDTH, DEPTH => 5)
    port map (clk => clk, rst => '0', en => en, value => closing_sum, delayed => weight_sum_5);

  average : entity work.bt_mean
    generic map (
      VALUE_WIDTH => LOOK_WIDTH, COUNT_WIDTH => COUNT_WIDTH, OUT_WIDTH => MEAN_WIDTH, GAIN => GAIN
    )
    port map (
      clk => clk, rst => rst, en => en, in_valid => close_at(5), in_ready => open,
      sum => sum_5, count => unsigned(weight_sum_5),
      out_valid => mean_valid, mean => mean, clipped => mean_clipped
    );

  look_ready    <= look_ready_int;
  weights_ready <= weights_ready_int;
end architecture;
