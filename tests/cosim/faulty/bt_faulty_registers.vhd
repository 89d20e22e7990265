-- bt_faulty with an AXI4-Lite port. Its one register adds up what is written to it.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bt_faulty_registers is
  port (
    clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready : in std_logic;
    s_axis_tready, m_axis_tvalid, m_axis_tlast           : out std_logic;
    fault                                                : in std_logic_vector(4 downto 0);
    s_axis_tdata                                         : in std_logic_vector(15 downto 0);
    m_axis_tdata                                         : out std_logic_vector(15 downto 0);

    s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready : in std_logic;
    s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid : out std_logic;

    s_axil_awaddr, s_axil_araddr : in  std_logic_vector(11 downto 0);
    s_axil_wdata                 : in  std_logic_vector(31 downto 0);
    s_axil_wstrb                 : in  std_logic_vector(3 downto 0);
    s_axil_rdata                 : out std_logic_vector(31 downto 0);
    s_axil_bresp, s_axil_rresp   : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of bt_faulty_registers is
  signal addressed, given, written, read, adds : std_logic;
  signal sum                                   : unsigned(31 downto 0);
  signal f                                     : natural;
begin
  f <= to_integer(unsigned(fault));

  streams : entity work.bt_faulty
    port map (
      clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready, s_axis_tready, m_axis_tvalid,
      m_axis_tlast, fault, s_axis_tdata, m_axis_tdata, open
    );

  adds <= s_axil_awvalid and not addressed when f = 30 else s_axil_wvalid and not given;

  process (clk)
  begin
    if rising_edge(clk) then
      addressed <= addressed or s_axil_awvalid;
      given     <= given or s_axil_wvalid;
      if adds then
        sum <= sum + unsigned(s_axil_wdata);
      end if;
      if s_axil_bready = '1' or f = 29 then
        written <= '0';
      end if;
      if addressed and given and not written then
        (addressed, given, written) <= std_logic_vector'("001");
      end if;
      read <= '0' when f = 26 else not s_axil_rready when read else s_axil_arvalid;
      if rst then
        (addressed, given, written, read) <= std_logic_vector'("0000");
        sum <= (others => '0');
      end if;
    end if;
  end process;

  s_axil_awready <= not addressed;
  s_axil_wready  <= not given;
  s_axil_arready <= not read;
  s_axil_bvalid  <= 'X' when f = 28 and m_axis_tvalid = '1' else written;
  s_axil_rvalid  <= read;
  s_axil_rdata   <= 'X' & std_logic_vector(sum(30 downto 0)) when f = 27 else
                    std_logic_vector(sum + 1) when f = 24 else std_logic_vector(sum);
  s_axil_bresp   <= "10" when f = 25 else "00";
  s_axil_rresp   <= "00";
end architecture;
