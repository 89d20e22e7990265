-- Tells one stage of the chain when to take up a change: as it finishes the block before `target`.
-- A block is TICKS ticks. With LATE, it takes the change up as it finishes `target` itself.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_system_stage is
  generic (
    TICKS : positive             := 2;
    LATE  : natural range 0 to 1 := 0
  );
  port (
    clk      : in  std_logic;
    rst      : in  std_logic;
    clear    : in  std_logic;  -- the chain is being emptied
    cleared  : in  std_logic;  -- it was, a clock ago
    commit   : in  std_logic;
    target   : in  std_logic_vector(3 downto 0);
    tick     : in  std_logic;
    waiting  : out std_logic;
    switches : out std_logic
  );
end entity;

architecture rtl of bt_system_stage is
  signal count            : natural range 0 to TICKS - 1;
  signal last             : std_logic;  -- the next tick ends the block
  signal done, next_block : unsigned(3 downto 0);
  signal block_ends, due  : std_logic;

  signal waiting_int, switches_int : std_logic;
begin
  block_ends   <= tick and last;
  due          <= to_logic(next_block = unsigned(target)) when block_ends = '1' else
                  to_logic(done = unsigned(target));
  switches_int <= waiting_int and (cleared or due);

  p_follow : process (clk)
  begin
    if rising_edge(clk) then
      if (block_ends or clear) = '1' then
        count <= 0;
        last  <= to_logic(TICKS = 1);
      elsif tick = '1' and count < TICKS - 1 then
        count <= count + 1;
        last  <= to_logic(count = TICKS - 2);
      end if;
      if block_ends = '1' then
        done       <= next_block;
        next_block <= next_block + 1;
      end if;
      if clear = '1' then
        done       <= unsigned(to_signed(-LATE, 4));
        next_block <= to_unsigned(1 - LATE, 4);
      end if;
      waiting_int <= not rst and (commit or (waiting_int and not switches_int));
    end if;
  end process;

  waiting  <= waiting_int;
  switches <= switches_int;
end architecture;
