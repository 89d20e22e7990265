-- Ends each packet with a checksum beat, which takes over its tlast. Latency 2.
-- `cut` ends an open packet at once, so that a restart breaks no rule of AXI-Stream.
library ieee;
use ieee.std_logic_1164.all;

entity bt_obp_framer is
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;
    cut           : in  std_logic;
    s_axis_tdata  : in  std_logic_vector(255 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;
    m_axis_tdata  : out std_logic_vector(255 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tlast  : out std_logic
  );
end entity;

architecture rtl of bt_obp_framer is
  signal in_packet, closing, valid_1, last_1, en, move : std_logic;
  signal beat_1, checksum, leaving                     : std_logic_vector(255 downto 0);

  signal s_axis_tready_int : std_logic;
begin
  move              <= s_axis_tvalid and s_axis_tready_int;
  s_axis_tready_int <= en and not closing;
  leaving           <= checksum when last_1 = '1' else beat_1;

  p_frame : process (clk)
  begin
    if rising_edge(clk) then
      if en = '1' then
        valid_1 <= s_axis_tvalid or closing;
        last_1  <= closing;
        closing <= '0';
      end if;
      if move = '1' then
        beat_1    <= s_axis_tdata;
        in_packet <= '1';
      end if;
      if ((move and s_axis_tlast) or (cut and (in_packet or move))) = '1' then
        in_packet <= '0';
        closing   <= '1';
      end if;
      if en = '1' and valid_1 = '1' then
        for n in 0 to 3 loop
          checksum(64 * n + 63 downto 64 * n) <=
            (checksum(64 * n + 62 downto 64 * n) & checksum(64 * n + 63))
            xor beat_1(64 * n + 63 downto 64 * n);
        end loop;
        if last_1 = '1' then
          checksum <= (others => '0');
        end if;
      end if;
      if rst = '1' then
        in_packet <= '0';
        closing   <= '0';
        valid_1   <= '0';
        checksum  <= (others => '0');
      end if;
    end if;
  end process;

  skid : entity work.bt_skid_buffer
    generic map (WIDTH => 256)
    port map (
      clk => clk, rst => rst,
      s_axis_tdata => leaving, s_axis_tvalid => valid_1, s_axis_tready => en, s_axis_tlast => last_1,
      m_axis_tdata => m_axis_tdata, m_axis_tvalid => m_axis_tvalid,
      m_axis_tready => m_axis_tready, m_axis_tlast => m_axis_tlast
    );

  s_axis_tready <= s_axis_tready_int;
end architecture;
