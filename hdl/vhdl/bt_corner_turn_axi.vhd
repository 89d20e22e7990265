-- The corner turn (JPL D-79130, 6.5) in external memory, through an AXI4 master of 128 bits.
--
-- A burst is TILE words of one line, packed in lanes of 16 bits. Bursts are written in the order
-- that they arrive, each into a slot of 16 * TILE bytes, so none crosses 4 KB. The slots hold two
-- blocks. A tile is the same burst of a swath's nine lines. It is read once all nine are answered.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;

entity bt_corner_turn_axi is
  generic (
    WIDTH         : integer range 1 to 128           := 16;
    BINS          : integer range 16 to integer'high := 16;
    ADDRESS_WIDTH : integer range 1 to 64            := 32;
    BASE_ADDRESS  : std_logic_vector(63 downto 0)    := (others => '0')  -- a multiple of 4096
  );
  port (
    clk   : in std_logic;
    rst   : in std_logic;  -- only together with the memory's own reset
    -- At any time: finish the bursts that are owed, discard them, and start again.
    clear : in std_logic;

    -- Lines of exactly BINS beats, left and right in turn.
    s_axis_tdata  : in  std_logic_vector(WIDTH - 1 downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tlast  : in  std_logic;

    available  : out std_logic;  -- a swath has begun to arrive, and is not yet claimed
    claim      : in  std_logic;  -- the reader will now read that swath's 9 * BINS words
    read_ready : out std_logic;  -- the next word is there
    read       : in  std_logic;  -- take it: by swath, then bin, then line
    read_data  : out std_logic_vector(WIDTH - 1 downto 0);  -- latency 1; holds until the next read

    -- Both stay high until `rst` or `clear`.
    slow  : out std_logic;  -- the memory was later than LATENCY, or held up the input
    error : out std_logic;  -- it gave a reply other than OKAY; this rises before that word is read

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

architecture rtl of bt_corner_turn_axi is
  -- Short lines have short bursts, so that little of a line is padding.
  constant TILE_BITS : positive := smaller(7, larger(3, clog2(BINS) - 3));
  constant TILE      : positive := 2 ** TILE_BITS;
  constant TILES     : positive := (BINS + TILE - 1) / TILE;
  constant LANES     : positive := (WIDTH + 15) / 16;
  constant LATENCY   : positive := 7 * TILE;
  constant BASE      : unsigned(63 downto 0) := unsigned(BASE_ADDRESS);
  constant LAST_BYTE : unsigned(64 downto 0) := ('0' & BASE) + (36 * TILES * 16 * TILE - 1);
  constant LENGTH    : std_logic_vector(7 downto 0) :=
    std_logic_vector(to_unsigned(TILE * LANES / 8 - 1, 8));

  function address(slot : unsigned) return std_logic_vector is
  begin
    return std_logic_vector(
      BASE(ADDRESS_WIDTH - 1 downto 0) + shift_left(resize(slot, ADDRESS_WIDTH), TILE_BITS + 4));
  end function;

  signal draining, discard, restart, accept : std_logic;
  signal line_in, refused                   : std_logic;
  signal lines                              : unsigned(5 downto 0);  -- in, of blocks not yet read
  signal writing, reading                   : std_logic;
  signal write_late, read_late              : std_logic;
  signal tile_stored, block_read            : std_logic;
  signal write_slot, read_slot              : unsigned(clog2(36 * TILES) - 1 downto 0);

  signal s_axis_tready_int : std_logic;
begin
  assert BASE(11 downto 0) = 0 and LAST_BYTE(64 downto ADDRESS_WIDTH) = 0
    report "needs a base on 4 KB, and a buffer within the address width" severity failure;

  discard <= clear or draining;
  restart <= rst or (draining and not writing and not reading);
  accept  <= not draining and to_logic(lines /= 36);
  line_in <= s_axis_tvalid and s_axis_tready_int and s_axis_tlast;
  refused <= (m_axi_bvalid and any_set(m_axi_bresp)) or (m_axi_rvalid and any_set(m_axi_rresp));

  p_control : process (clk)
  begin
    if rising_edge(clk) then
      if line_in = '1' and block_read = '1' then
        lines <= lines - 17;
      elsif block_read = '1' then
        lines <= lines - 18;
      elsif line_in = '1' then
        lines <= lines + 1;
      end if;
      if write_late = '1' or read_late = '1' then
        slow <= '1';
      end if;
      if refused = '1' then
        error <= '1';
      end if;
      if restart = '1' then
        lines    <= (others => '0');
        draining <= '0';
      end if;
      if clear = '1' then
        draining <= '1';
      end if;
      if rst = '1' or clear = '1' then
        slow <= '0';
      end if;
      if rst = '1' or discard = '1' then
        error <= '0';
      end if;
    end if;
  end process;

  writer : entity work.bt_corner_turn_writer
    generic map (WIDTH => WIDTH, TILE => TILE, TILES => TILES, LATENCY => LATENCY)
    port map (
      clk => clk, rst => restart, accept => accept,
      s_axis_tdata => s_axis_tdata, s_axis_tvalid => s_axis_tvalid,
      s_axis_tready => s_axis_tready_int, s_axis_tlast => s_axis_tlast,
      busy => writing, late => write_late, tile_stored => tile_stored,
      slot => write_slot, awvalid => m_axi_awvalid, awready => m_axi_awready,
      wdata => m_axi_wdata, wlast => m_axi_wlast, wvalid => m_axi_wvalid, wready => m_axi_wready,
      bvalid => m_axi_bvalid
    );

  reader : entity work.bt_corner_turn_reader
    generic map (WIDTH => WIDTH, BINS => BINS, TILE => TILE, LATENCY => LATENCY)
    port map (
      clk => clk, rst => restart, discard => discard, tile_stored => tile_stored,
      available => available, claim => claim,
      read_ready => read_ready, read => read, read_data => read_data,
      busy => reading, late => read_late, block_read => block_read,
      slot => read_slot, arvalid => m_axi_arvalid, arready => m_axi_arready,
      rdata => m_axi_rdata, rvalid => m_axi_rvalid
    );

  m_axi_awaddr <= address(write_slot);
  m_axi_araddr <= address(read_slot);

  -- Incrementing bursts of whole beats to normal, bufferable memory. One ID keeps them in order.
  m_axi_awid    <= "0";
  m_axi_awlen   <= LENGTH;
  m_axi_awsize  <= "100";
  m_axi_awburst <= "01";
  m_axi_awlock  <= '0';
  m_axi_awcache <= "0011";
  m_axi_awprot  <= "000";
  m_axi_awqos   <= "0000";
  m_axi_wstrb   <= (others => '1');
  m_axi_arid    <= "0";
  m_axi_arlen   <= LENGTH;
  m_axi_arsize  <= "100";
  m_axi_arburst <= "01";
  m_axi_arlock  <= '0';
  m_axi_arcache <= "0011";
  m_axi_arprot  <= "000";
  m_axi_arqos   <= "0000";
  -- Nothing is asked for until there is room for its reply.
  m_axi_bready <= '1';
  m_axi_rready <= '1';

  s_axis_tready <= s_axis_tready_int;
end architecture;
