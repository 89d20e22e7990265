-- One exact radix-2 stage with delay feedback. Of each 2*DELAY samples, the first half waits in
-- memory for the second. The sums leave at once, and the differences take the first half's place.
-- They leave next, one a clock, whether or not more samples come: no line needs another behind it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_fft_butterfly is
  generic (
    IN_WIDTH   : positive := 23;
    LOG2_DELAY : natural  := 4;
    LUT_WORDS  : natural  := 64;  -- a longer delay asks for block RAM
    -- The second stage of a pass turns the last quarter of each span: by -j (-1) in the forward
    -- transform, whose span is 4*DELAY, and by +j (1) in the inverse, whose span is 2*DELAY.
    TURN       : integer range -1 to 1 := 0
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    en        : in  std_logic;
    in_valid  : in  std_logic;
    in_i      : in  signed(IN_WIDTH - 1 downto 0);
    in_q      : in  signed(IN_WIDTH - 1 downto 0);
    out_valid : out std_logic;
    out_i     : out signed(IN_WIDTH downto 0);
    out_q     : out signed(IN_WIDTH downto 0)
  );
end entity;

architecture rtl of bt_fft_butterfly is
  constant WIDTH      : positive := IN_WIDTH + 1;
  constant DELAY      : positive := 2 ** LOG2_DELAY;
  constant SPAN       : positive := choose(TURN < 0, 4, 2) * DELAY;
  -- Block RAM needs a clock to itself. A short memory is read a stage later.
  constant READ_EARLY : boolean  := LOG2_DELAY > 5;

  constant IN_LUTS  : boolean := not READ_EARLY or DELAY <= LUT_WORDS;
  constant VIVADO   : string  := choose(IN_LUTS, "distributed", "block");
  constant QUARTUS  : string  := choose(IN_LUTS, "MLAB", "M20K");
  constant SYNPLIFY : string  := choose(IN_LUTS, "distributed", "block_ram");

  subtype sample is signed(2 * WIDTH - 1 downto 0);  -- Q above I
  subtype i_part is natural range WIDTH - 1 downto 0;
  subtype q_part is natural range 2 * WIDTH - 1 downto WIDTH;
  subtype address is natural range 0 to larger(DELAY, 2) - 1;
  type samples is array (address) of sample;
  type state is record
    valid, second, drain : boolean;
  end record;
  constant EMPTY : state := (others => false);
begin
  -- The inner registers are variables, which simulate much faster than signals. The last stage is
  -- written first, so each one reads the values of the clock before.
  p_stages : process (clk)
    variable memory                           : samples;
    variable position                         : natural range 0 to SPAN - 1;
    variable read_position                    : natural range 0 to 2 * DELAY - 1;
    variable state_0, state_1, state_2        : state;
    variable write_address_1, write_address_2 : address;
    variable read_address_1                   : address;
    variable i_1, q_1                         : signed(IN_WIDTH - 1 downto 0);
    variable sample_2, held_1, held_2, stored : sample;
    attribute ram_style of memory    : variable is VIVADO;
    attribute ramstyle of memory     : variable is QUARTUS;
    attribute syn_ramstyle of memory : variable is SYNPLIFY;
  begin
    if rising_edge(clk) then
      if en = '1' then
        state_0.valid  := in_valid = '1';
        state_0.second := state_0.valid and (position / DELAY) mod 2 = 1;
        state_0.drain  := read_position >= DELAY;  -- first halves are read, then differences

        out_valid <= to_logic(state_2.drain or state_2.second);
        stored    := sample_2;
        if state_2.second then
          out_i <= plus(held_2(i_part), sample_2(i_part));
          out_q <= plus(held_2(q_part), sample_2(q_part));
          stored := minus(held_2(q_part), sample_2(q_part))
                    & minus(held_2(i_part), sample_2(i_part));
        elsif state_2.drain then
          out_i <= held_2(i_part);
          out_q <= held_2(q_part);
        end if;

        if READ_EARLY then
          held_2 := held_1;
          held_1 := memory(read_position mod DELAY);
        elsif DELAY > 1 then
          held_2 := memory(read_address_1);
        elsif state_2.valid then
          held_2 := stored;
        end if;
        if DELAY > 1 and state_2.valid then
          memory(write_address_2) := stored;
        end if;

        state_2         := state_1;
        write_address_2 := write_address_1;
        sample_2        := q_1(IN_WIDTH - 1) & q_1 & i_1(IN_WIDTH - 1) & i_1;

        state_1         := state_0;
        write_address_1 := position mod DELAY;
        read_address_1  := read_position mod DELAY;
        if state_0.valid then
          -- A turned sample is a difference, so it is never the most negative code.
          if TURN = 0 or 4 * position < 3 * SPAN then
            i_1 := in_i;
            q_1 := in_q;
          elsif TURN < 0 then
            i_1 := in_q;
            q_1 := -in_i;
          else
            i_1 := -in_q;
            q_1 := in_i;
          end if;
          position := (position + 1) mod SPAN;
        end if;
        if state_0.second or state_0.drain then
          read_position := (read_position + 1) mod (2 * DELAY);
        end if;
      end if;
      if rst = '1' then
        position      := 0;
        read_position := 0;
        state_1       := EMPTY;
        state_2       := EMPTY;
        out_valid     <= '0';
      end if;
    end if;
  end process;
end architecture;
