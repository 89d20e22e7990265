-- One ADC input of the top: it admits whole blocks into a small FIFO, and notes what goes wrong.
-- Lines are framed by counting, so that a bad tlast cannot put the blocks behind out of step.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_obp_input is
  generic (
    SAMPLES : positive range 2 to positive'high := BT_SAMPLES;  -- in a line
    LINES   : positive range 2 to positive'high := 18;          -- in a block
    DEPTH   : positive                          := 64
  );
  port (
    clk : in std_logic;
    rst : in std_logic;

    live      : in  std_logic;  -- the source cannot wait
    wanted    : in  std_logic;  -- a further block belongs to the run
    permitted : in  std_logic;  -- a further block may enter now
    entering  : out std_logic;  -- its first sample moves
    in_block  : out std_logic;
    overflow  : out std_logic;
    misframed : out std_logic;

    -- plus_y I and Q, minus_y I and Q, each at the bottom of 16 bits
    s_axis_tdata  : in  std_logic_vector(63 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    m_axis_tdata  : out std_logic_vector(4 * BT_ADC_WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_obp_input is
  constant ADC : positive := BT_ADC_WIDTH;

  signal sample                              : natural range 0 to SAMPLES - 1;
  signal line                                : natural range 0 to LINES - 1;
  signal codes                               : std_logic_vector(4 * ADC - 1 downto 0);
  signal room, admitted, offered, move, last : std_logic;

  signal in_block_int, overflow_int, s_axis_tready_int : std_logic;
begin
  admitted          <= in_block_int or permitted;
  offered           <= s_axis_tvalid and admitted;
  move              <= s_axis_tvalid and s_axis_tready_int;
  last              <= to_logic(sample = SAMPLES - 1);
  s_axis_tready_int <= room and admitted;
  entering          <= move and not in_block_int;

  codes <= s_axis_tdata(47 + ADC downto 48) & s_axis_tdata(31 + ADC downto 32)
           & s_axis_tdata(15 + ADC downto 16) & s_axis_tdata(ADC - 1 downto 0);

  fifo : entity work.bt_fifo
    generic map (WIDTH => 4 * ADC, DEPTH => DEPTH)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => codes, s_axis_tvalid => offered, s_axis_tready => room, s_axis_tlast => last,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  p_frame : process (clk)
  begin
    if rising_edge(clk) then
      if move = '1' then
        if last = '1' then
          sample <= 0;
          if line = LINES - 1 then
            line <= 0;
          else
            line <= line + 1;
          end if;
        else
          sample <= sample + 1;
        end if;
        in_block_int <= not (last and to_logic(line = LINES - 1));
        -- Lost samples put every later tlast out of place, which is no fault of the source.
        if s_axis_tlast /= last and overflow_int = '0' then
          misframed <= '1';
        end if;
      elsif (s_axis_tvalid and live and (admitted or wanted)) = '1' then
        overflow_int <= '1';
      end if;
      if rst = '1' then
        sample       <= 0;
        line         <= 0;
        in_block_int <= '0';
        overflow_int <= '0';
        misframed    <= '0';
      end if;
    end if;
  end process;

  in_block      <= in_block_int;
  overflow      <= overflow_int;
  s_axis_tready <= s_axis_tready_int;
end architecture;
