-- Gives the chain one kind of pulse, as it is told: the next that is stored, or zeros in its place.
-- Told to drop one, it frees its place in one clock. Pulses follow each other with no gap.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_system_player is
  generic (
    WIDTH   : positive := 48;
    SAMPLES : positive := 16
  );
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    order_valid  : in  std_logic;
    order_ready  : out std_logic;
    order_stored : in  std_logic;  -- use the next stored pulse
    order_sent   : in  std_logic;  -- give a pulse
    idle         : out std_logic;

    -- The reading side of a bt_async_fifo.
    ready     : in  std_logic;
    read      : out std_logic;
    sample    : out std_logic_vector(clog2(SAMPLES) - 1 downto 0);
    read_data : in  std_logic_vector(WIDTH - 1 downto 0);
    pop       : out std_logic;

    m_axis_tdata  : out std_logic_vector(WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_system_player is
  signal count                                  : unsigned(sample'range);
  signal new_order, order                       : std_logic_vector(0 downto 0);
  signal valid, sent, stored_1                  : std_logic;
  signal advance, step, last, done              : std_logic;

  alias stored is order(0);

  signal m_axis_tvalid_int : std_logic;
begin
  advance <= m_axis_tready or not m_axis_tvalid_int;
  step    <= valid and advance and (ready or not stored);
  last    <= not sent or to_logic(count = SAMPLES - 1);
  done    <= step and last;

  new_order(0) <= order_stored;
  sample       <= std_logic_vector(count);
  read         <= advance and ready;  -- wanted or not, which keeps the path to the RAM short
  pop          <= done and stored;
  idle         <= not valid and not m_axis_tvalid_int;
  m_axis_tdata <= read_data when stored_1 = '1' else (others => '0');

  orders : entity work.bt_fifo
    generic map (WIDTH => 1, DEPTH => 4)
    port map (
      clk => clk, rst => rst, s_axis_tdata => new_order, s_axis_tvalid => order_valid,
      s_axis_tready => order_ready, s_axis_tlast => order_sent, m_axis_tdata => order,
      m_axis_tvalid => valid, m_axis_tready => done, m_axis_tlast => sent
    );

  p_play : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        m_axis_tvalid_int <= step and sent;
      end if;
      if step = '1' then
        stored_1     <= stored;
        m_axis_tlast <= last;
        count        <= count + 1;
      end if;
      if (done or rst) = '1' then
        count <= (others => '0');
      end if;
      if rst = '1' then
        m_axis_tvalid_int <= '0';
      end if;
    end if;
  end process;

  m_axis_tvalid <= m_axis_tvalid_int;
end architecture;
