-- The corner turn (JPL D-79130, 6.5), in place in one buffer of N = 18 * BINS words.
--
-- A block is written as a 9 x C matrix, C = 2 * BINS, and read as its transpose. Word i of a block
-- is at i * stride mod (N - 1), and word j of the transpose is word j * C mod (N - 1). So the
-- reader's stride is C times the writer's, which is the address of the writer's word C. The next
-- block is written with that same stride, into the words that the reader has just left.
--
-- To hide the clock of the RAM's output registers, words are fetched one ahead of `read`.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_corner_turn is
  generic (
    WIDTH : positive                         := 16;
    BINS  : integer range 16 to integer'high := 16
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    -- Lines of exactly BINS beats, left and right in turn.
    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    available : out std_logic;  -- a swath's nine lines are in, and it is not yet claimed
    claim     : in  std_logic;  -- the reader will now read that swath's 9 * BINS words
    read      : in  std_logic;  -- take the next word: by swath, then bin, then line
    read_data : out std_logic_vector(WIDTH - 1 downto 0)  -- latency 1; holds until the next read
  );
end entity;

architecture rtl of bt_corner_turn is
  constant WORDS   : positive := 18 * BINS;
  constant ADDRESS : positive := clog2(WORDS);

  subtype location is unsigned(ADDRESS - 1 downto 0);
  constant FIRST : location := (others => '0');
  constant LAST  : location := to_unsigned(WORDS - 1, ADDRESS);

  -- Only the first and last words of a block are multiples of N - 1, and they never move.
  function following(present, stride, first_stride : location) return location is
    variable sum : unsigned(ADDRESS downto 0);
  begin
    sum := ('0' & present) + stride;
    if present = FIRST then
      return first_stride;
    elsif present = LAST then
      return FIRST;
    elsif sum > LAST then
      return sum(location'range) - LAST;
    else
      return sum(location'range);
    end if;
  end function;

  signal write_address, write_stride, read_address, read_stride, next_stride : location;
  signal room             : signed(ADDRESS downto 0);  -- the words that may be written, less one
  signal line             : unsigned(4 downto 0);
  signal swaths           : unsigned(1 downto 0);
  -- Those whose first word and stride are in, and whose last word is not fetched.
  signal blocks           : unsigned(1 downto 0);
  signal ahead            : std_logic;  -- the next word has been fetched
  signal write, completed : std_logic;
  signal begun, finished  : std_logic;
  signal fetch            : std_logic;
  signal write_1          : std_logic;
  signal write_address_1  : location;
  signal write_data_1     : std_logic_vector(WIDTH - 1 downto 0);

  signal s_axis_tready_int : std_logic;
begin
  write             <= s_axis_tvalid and s_axis_tready_int;
  completed         <= write and s_axis_tlast and to_logic(line >= 16);
  begun             <= write and s_axis_tlast and to_logic(line = 1);
  fetch             <= (read or not ahead) and any_set(blocks);
  finished          <= fetch and to_logic(read_address = LAST);
  s_axis_tready_int <= not room(ADDRESS);
  available         <= any_set(swaths);

  p_addresses : process (clk)
    variable next_address : location;
  begin
    if rising_edge(clk) then
      write_1 <= write;
      if write = '1' then
        write_address_1 <= write_address;
        write_data_1    <= s_axis_tdata;
        next_address    := following(write_address, write_stride, next_stride);
        write_address   <= next_address;
        if write_address = FIRST then
          write_stride <= next_stride;
        end if;
        if s_axis_tlast = '1' then
          if line = 17 then
            line <= (others => '0');
          else
            line <= line + 1;
          end if;
        end if;
        if begun = '1' then
          next_stride <= next_address;
        end if;
      end if;
      if fetch = '1' then
        read_address <= following(read_address, read_stride, next_stride);
        if read_address = FIRST then
          read_stride <= next_stride;
        end if;
      end if;
      ahead <= fetch or (ahead and not read);
      if begun /= finished then
        if begun = '1' then
          blocks <= blocks + 1;
        else
          blocks <= blocks - 1;
        end if;
      end if;
      if write /= read then
        if read = '1' then
          room <= room + 1;
        else
          room <= room - 1;
        end if;
      end if;
      if completed /= claim then
        if completed = '1' then
          swaths <= swaths + 1;
        else
          swaths <= swaths - 1;
        end if;
      end if;
      if rst = '1' then
        write_address <= FIRST;
        read_address  <= FIRST;
        next_stride   <= to_unsigned(1, ADDRESS);
        room          <= signed('0' & LAST);
        line          <= (others => '0');
        swaths        <= (others => '0');
        blocks        <= (others => '0');
        ahead         <= '0';
      end if;
    end if;
  end process;

  store : entity work.bt_paged_ram
    generic map (WIDTH => WIDTH, DEPTH => WORDS)
    port map (
      clk => clk, write => write_1, write_address => write_address_1, write_data => write_data_1,
      read => fetch, read_address => read_address, advance => read, read_data => read_data
    );

  s_axis_tready <= s_axis_tready_int;
end architecture;
