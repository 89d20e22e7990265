-- An AXI-Stream register at full rate, with every output straight from a flip-flop. Latency 1.
-- At the end of a pipeline, s_axis_tready is that pipeline's clock enable.
library ieee;
use ieee.std_logic_1164.all;

entity bt_skid_buffer is
  generic (
    WIDTH : positive := 16
  );
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;
    m_axis_tdata  : out std_logic_vector(WIDTH - 1 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_skid_buffer is
  signal s_axis_tready_int, m_axis_tvalid_int : std_logic;
begin
  p_buffer : process (clk)
    -- The beat that arrived as the output stalled. It is occupied while s_axis_tready is low.
    variable spare : std_logic_vector(WIDTH downto 0);
  begin
    if rising_edge(clk) then
      if s_axis_tready_int = '1' then
        spare := s_axis_tlast & s_axis_tdata;
      end if;
      if m_axis_tready = '1' or m_axis_tvalid_int = '0' then
        m_axis_tdata      <= spare(WIDTH - 1 downto 0);
        m_axis_tlast      <= spare(WIDTH);
        m_axis_tvalid_int <= s_axis_tvalid or not s_axis_tready_int;
        s_axis_tready_int <= '1';
      elsif s_axis_tvalid = '1' then
        s_axis_tready_int <= '0';
      end if;
      if rst = '1' then
        m_axis_tvalid_int <= '0';
        s_axis_tready_int <= '1';
      end if;
    end if;
  end process;

  s_axis_tready <= s_axis_tready_int;
  m_axis_tvalid <= m_axis_tvalid_int;
end architecture;
