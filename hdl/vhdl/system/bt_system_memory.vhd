-- The corner turn, on chip or in external memory. On chip, the AXI4 master stays idle.
library ieee;
use ieee.std_logic_1164.all;
use work.bt_config_pkg.all;

entity bt_system_memory is
  generic (
    EXTERNAL      : natural range 0 to 1          := 0;
    ADDRESS_WIDTH : integer range 1 to 64         := 32;
    BASE_ADDRESS  : std_logic_vector(63 downto 0) := (others => '0')
  );
  port (
    clk   : in  std_logic;
    rst   : in  std_logic;
    clear : in  std_logic;

    coregistered_tdata  : in  std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);
    coregistered_tvalid : in  std_logic;
    coregistered_tready : out std_logic;
    coregistered_tlast  : in  std_logic;
    turn_available      : out std_logic;
    turn_claim          : in  std_logic;
    turn_ready          : out std_logic;
    turn_read           : in  std_logic;
    turn_data           : out std_logic_vector(4 * BT_COREGISTERED_WIDTH - 1 downto 0);
    slow                : out std_logic;
    error               : out std_logic;

    m_axi_awid    : out std_logic_vector(0 downto 0);
    m_axi_awaddr  : out std_logic_vector(ADDRESS_WIDTH - 1 downto 0);
    m_axi_awlen   : out std_logic_vector(7 downto 0);
    m_axi_awsize  : out std_logic_vector(2 downto 0);
    m_axi_awburst : out std_logic_vector(1 downto 0);
    m_axi_awlock  : out std_logic;
    m_axi_awcache : out std_logic_vector(3 downto 0);
    m_axi_awprot  : out std_logic_vector(2 downto 0);
    m_axi_awqos   : out std_logic_vector(3 downto 0);
    m_axi_awvalid : out std_logic;
    m_axi_awready : in  std_logic;
    m_axi_wdata   : out std_logic_vector(127 downto 0);
    m_axi_wstrb   : out std_logic_vector(15 downto 0);
    m_axi_wlast   : out std_logic;
    m_axi_wvalid  : out std_logic;
    m_axi_wready  : in  std_logic;
    m_axi_bid     : in  std_logic_vector(0 downto 0);
    m_axi_bresp   : in  std_logic_vector(1 downto 0);
    m_axi_bvalid  : in  std_logic;
    m_axi_bready  : out std_logic;
    m_axi_arid    : out std_logic_vector(0 downto 0);
    m_axi_araddr  : out std_logic_vector(ADDRESS_WIDTH - 1 downto 0);
    m_axi_arlen   : out std_logic_vector(7 downto 0);
    m_axi_arsize  : out std_logic_vector(2 downto 0);
    m_axi_arburst : out std_logic_vector(1 downto 0);
    m_axi_arlock  : out std_logic;
    m_axi_arcache : out std_logic_vector(3 downto 0);
    m_axi_arprot  : out std_logic_vector(2 downto 0);
    m_axi_arqos   : out std_logic_vector(3 downto 0);
    m_axi_arvalid : out std_logic;
    m_axi_arready : in  std_logic;
    m_axi_rid     : in  std_logic_vector(0 downto 0);
    m_axi_rdata   : in  std_logic_vector(127 downto 0);
    m_axi_rresp   : in  std_logic_vector(1 downto 0);
    m_axi_rlast   : in  std_logic;
    m_axi_rvalid  : in  std_logic;
    m_axi_rready  : out std_logic
  );
end entity;

architecture rtl of bt_system_memory is
  constant WIDTH : positive := 4 * BT_COREGISTERED_WIDTH;
begin
  g_external : if EXTERNAL > 0 generate
    corner_turn : entity work.bt_corner_turn_axi
      generic map (
        WIDTH => WIDTH, BINS => BT_BINS, ADDRESS_WIDTH => ADDRESS_WIDTH, BASE_ADDRESS => BASE_ADDRESS
      )
      port map (
        clk => clk, rst => rst, clear => clear, s_axis_tdata => coregistered_tdata,
        s_axis_tvalid => coregistered_tvalid, s_axis_tready => coregistered_tready,
        s_axis_tlast => coregistered_tlast, available => turn_available, claim => turn_claim,
        read_ready => turn_ready, read => turn_read, read_data => turn_data, slow => slow,
        error => error, m_axi_awid => m_axi_awid, m_axi_awaddr => m_axi_awaddr,
        m_axi_awlen => m_axi_awlen, m_axi_awsize => m_axi_awsize, m_axi_awburst => m_axi_awburst,
        m_axi_awlock => m_axi_awlock, m_axi_awcache => m_axi_awcache, m_axi_awprot => m_axi_awprot,
        m_axi_awqos => m_axi_awqos, m_axi_awvalid => m_axi_awvalid, m_axi_awready => m_axi_awready,
        m_axi_wdata => m_axi_wdata, m_axi_wstrb => m_axi_wstrb, m_axi_wlast => m_axi_wlast,
        m_axi_wvalid => m_axi_wvalid, m_axi_wready => m_axi_wready, m_axi_bid => m_axi_bid,
        m_axi_bresp => m_axi_bresp, m_axi_bvalid => m_axi_bvalid, m_axi_bready => m_axi_bready,
        m_axi_arid => m_axi_arid, m_axi_araddr => m_axi_araddr, m_axi_arlen => m_axi_arlen,
        m_axi_arsize => m_axi_arsize, m_axi_arburst => m_axi_arburst, m_axi_arlock => m_axi_arlock,
        m_axi_arcache => m_axi_arcache, m_axi_arprot => m_axi_arprot, m_axi_arqos => m_axi_arqos,
        m_axi_arvalid => m_axi_arvalid, m_axi_arready => m_axi_arready, m_axi_rid => m_axi_rid,
        m_axi_rdata => m_axi_rdata, m_axi_rresp => m_axi_rresp, m_axi_rlast => m_axi_rlast,
        m_axi_rvalid => m_axi_rvalid, m_axi_rready => m_axi_rready
      );
  end generate;

  g_on_chip : if EXTERNAL = 0 generate
    corner_turn : entity work.bt_corner_turn
      generic map (WIDTH => WIDTH, BINS => BT_BINS)
      port map (
        clk => clk, rst => clear, s_axis_tdata => coregistered_tdata,
        s_axis_tvalid => coregistered_tvalid, s_axis_tready => coregistered_tready,
        s_axis_tlast => coregistered_tlast, available => turn_available, claim => turn_claim,
        read => turn_read, read_data => turn_data
      );

    turn_ready    <= '1';
    slow          <= '0';
    error         <= '0';
    m_axi_awid    <= (others => '0');
    m_axi_awaddr  <= (others => '0');
    m_axi_awlen   <= (others => '0');
    m_axi_awsize  <= (others => '0');
    m_axi_awburst <= (others => '0');
    m_axi_awlock  <= '0';
    m_axi_awcache <= (others => '0');
    m_axi_awprot  <= (others => '0');
    m_axi_awqos   <= (others => '0');
    m_axi_awvalid <= '0';
    m_axi_wdata   <= (others => '0');
    m_axi_wstrb   <= (others => '0');
    m_axi_wlast   <= '0';
    m_axi_wvalid  <= '0';
    m_axi_bready  <= '0';
    m_axi_arid    <= (others => '0');
    m_axi_araddr  <= (others => '0');
    m_axi_arlen   <= (others => '0');
    m_axi_arsize  <= (others => '0');
    m_axi_arburst <= (others => '0');
    m_axi_arlock  <= '0';
    m_axi_arcache <= (others => '0');
    m_axi_arprot  <= (others => '0');
    m_axi_arqos   <= (others => '0');
    m_axi_arvalid <= '0';
    m_axi_rready  <= '0';
  end generate;
end architecture;
