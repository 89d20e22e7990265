-- Decides which packet comes next. For each block it goes through the steps of
-- bittrue/hardware/top/packets.py, and waits for every packet that is due, so that their order
-- does not depend on timing.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_schedule is
  port (
    clk : in std_logic;
    rst : in std_logic;

    calibration   : in  std_logic;
    finishing     : in  std_logic;
    applied_valid : in  std_logic;  -- a block has begun
    applied_first : in  std_logic;  -- it starts a Doppler interval
    applied_final : in  std_logic;  -- it ends one
    block_sent    : out std_logic;
    finished      : out std_logic;

    -- The header.
    kind  : out natural range 0 to 15;
    swath : out std_logic_vector(1 downto 0);
    beats : out std_logic_vector(31 downto 0);
    index : out unsigned(47 downto 0);
    line  : out unsigned(47 downto 0);

    -- The source of this kind of packet.
    source_valid : in  std_logic;
    source_ready : out std_logic;
    source_last  : in  std_logic;

    out_header : out std_logic;
    out_valid  : out std_logic;
    out_ready  : in  std_logic
  );
end entity;

architecture rtl of bt_obp_schedule is
  constant WINDOW   : positive := BT_WINDOW_BLOCKS;
  constant POSTING  : positive := BT_POSTING_BLOCKS;
  constant IMAGE    : positive := BT_IMAGE_LINES / 9;
  constant CAL      : positive := BT_CAL_INTERVAL_LINES / 9;
  constant CAL_DUE  : natural  := (BT_CAL_AVERAGED_LINES - 1) / 9;
  constant END_STEP : positive := BT_PACKET_STEP_COUNT - 1;

  type phase_type is (LOAD, DECIDE, HEADER, PAYLOAD, DROP, NEXT_STEP);

  signal phase : phase_type;
  signal step  : natural range 0 to END_STEP;

  -- Where this block lies in each average. `age` stops once the first window is full.
  signal age           : natural range 0 to WINDOW - 1;
  signal posting_block : natural range 0 to POSTING;
  signal image_block   : natural range 0 to IMAGE;
  signal cal_block     : natural range 0 to CAL - 1;

  signal due, interval_ends, window_full, posting_ends, image_ends, middle, droppable : boolean;

  signal block_sent_int, finished_int, source_ready_int : std_logic;
  signal kind_int                                       : natural range 0 to 15;
  signal index_int                                      : unsigned(index'range);
  signal line_int                                       : unsigned(line'range);
begin
  window_full  <= age = WINDOW - 1;
  posting_ends <= posting_block = POSTING - 1;
  image_ends   <= image_block = IMAGE - 1;
  middle       <= age >= WINDOW / 2 and posting_block = (WINDOW / 2) mod POSTING;
  -- These two sources have beats for every block.
  droppable <= kind_int = BT_PACKET_DOPPLER_APPLIED or kind_int = BT_PACKET_REFERENCE;

  p_due : process (
    kind_int, applied_first, middle, posting_ends, window_full, image_ends, interval_ends,
    calibration, cal_block
  )
  begin
    case kind_int is
      when BT_PACKET_DOPPLER_APPLIED => due <= applied_first = '1';
      when BT_PACKET_REFERENCE => due <= middle;
      when BT_PACKET_INTERFEROGRAM => due <= posting_ends and window_full;
      when BT_PACKET_POWER_MOMENTS => due <= posting_ends;
      when BT_PACKET_DOPPLER_IMAGE => due <= image_ends;
      when BT_PACKET_DOPPLER_ESTIMATE => due <= interval_ends;
      when BT_PACKET_END => due <= true;
      when others => due <= calibration = '1' and cal_block = CAL_DUE;
    end case;
  end process;

  out_header <= to_logic(phase = HEADER);
  -- A header waits for its payload, so that its fault flags cover all the input behind it.
  out_valid        <= source_valid and to_logic(phase = HEADER or phase = PAYLOAD);
  source_ready_int <= (to_logic(phase = PAYLOAD) and out_ready) or to_logic(phase = DROP);
  block_sent_int   <= to_logic(phase = NEXT_STEP and step = END_STEP - 1);
  finished_int     <= to_logic(phase = NEXT_STEP and step = END_STEP);

  p_steps : process (clk)
  begin
    if rising_edge(clk) then
      case phase is
        when LOAD =>
          for n in 0 to END_STEP loop
            if step = n then
              kind_int <= to_integer(unsigned(BT_PACKET_STEPS(64 * n + 3 downto 64 * n)));
              swath    <= BT_PACKET_STEPS(64 * n + 9 downto 64 * n + 8);
              beats    <= BT_PACKET_STEPS(64 * n + 63 downto 64 * n + 32);
            end if;
          end loop;
          phase <= DECIDE;
        when DECIDE =>
          if step /= 0 or applied_valid = '1' then
            if step = 0 then
              interval_ends <= applied_final = '1';
            end if;
            if due then
              phase <= HEADER;
            elsif droppable then
              phase <= DROP;
            else
              phase <= NEXT_STEP;
            end if;
          elsif finishing = '1' then
            step  <= END_STEP;
            phase <= LOAD;
          end if;
        when HEADER =>
          if source_valid = '1' and out_ready = '1' then
            index_int <= index_int + 1;
            phase     <= PAYLOAD;
          end if;
        when PAYLOAD | DROP =>
          if (source_valid and source_ready_int and source_last) = '1' then
            phase <= NEXT_STEP;
          end if;
        when NEXT_STEP =>
          if (block_sent_int or finished_int) = '1' then
            step <= 0;
          else
            step <= step + 1;
          end if;
          phase <= LOAD;
      end case;

      if block_sent_int = '1' then
        line_int <= line_int + 9;
        if window_full then
          age <= age;
        else
          age <= age + 1;
        end if;
        if posting_ends then
          posting_block <= 0;
        else
          posting_block <= posting_block + 1;
        end if;
        if image_ends then
          image_block <= 0;
        else
          image_block <= image_block + 1;
        end if;
        if cal_block = CAL - 1 then
          cal_block <= 0;
        else
          cal_block <= cal_block + 1;
        end if;
      end if;

      if rst = '1' then
        phase         <= LOAD;
        step          <= 0;
        index_int     <= (others => '0');
        line_int      <= (others => '0');
        age           <= 0;
        posting_block <= 0;
        image_block   <= 0;
        cal_block     <= 0;
      end if;
    end if;
  end process;

  block_sent   <= block_sent_int;
  finished     <= finished_int;
  kind         <= kind_int;
  index        <= index_int;
  line         <= line_int;
  source_ready <= source_ready_int;
end architecture;
