-- The AXI4-Lite port of the top. The map is bittrue/hardware/top/registers.py.
-- An access is checked in one clock and made in the next. One that is refused changes nothing.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_config_pkg.all;

entity bt_obp_registers is
  port (
    clk : in std_logic;
    rst : in std_logic;

    s_axil_awaddr  : in  std_logic_vector(BT_REG_ADDRESS_WIDTH - 1 downto 0);
    s_axil_awvalid : in  std_logic;
    s_axil_awready : out std_logic;
    s_axil_wdata   : in  std_logic_vector(31 downto 0);
    s_axil_wstrb   : in  std_logic_vector(3 downto 0);
    s_axil_wvalid  : in  std_logic;
    s_axil_wready  : out std_logic;
    s_axil_bresp   : out std_logic_vector(1 downto 0);
    s_axil_bvalid  : out std_logic;
    s_axil_bready  : in  std_logic;
    s_axil_araddr  : in  std_logic_vector(BT_REG_ADDRESS_WIDTH - 1 downto 0);
    s_axil_arvalid : in  std_logic;
    s_axil_arready : out std_logic;
    s_axil_rdata   : out std_logic_vector(31 downto 0);
    s_axil_rresp   : out std_logic_vector(1 downto 0);
    s_axil_rvalid  : out std_logic;
    s_axil_rready  : in  std_logic;

    start             : out std_logic;
    stop              : out std_logic;
    live              : out std_logic;
    calibration       : out std_logic;
    running           : in  std_logic;
    busy              : in  std_logic;
    overflow          : in  std_logic;
    misframed         : in  std_logic;
    blocks            : in  unsigned(31 downto 0);
    saturation_counts : in  std_logic_vector(255 downto 0);

    -- The static parameters, laid out as in the map.
    parameters : out std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);

    table_write  : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);  -- a bit for each table
    table_offset : out std_logic_vector(16 downto 0);
    table_data   : out std_logic_vector(31 downto 0);
    table_q      : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_obp_registers is
  constant OKAY   : std_logic_vector(1 downto 0) := "00";
  constant SLVERR : std_logic_vector(1 downto 0) := "10";

  signal allowed      : boolean;
  signal table_select : natural range 0 to 7;
  signal next_offset  : unsigned(16 downto 0);

  function word(words : std_logic_vector; n : natural) return std_logic_vector is
  begin
    return words(32 * n + 31 downto 32 * n);
  end function;

  function depth(table : natural) return unsigned is
    variable entries : unsigned(31 downto 0) := (others => '0');
  begin
    for n in 0 to BT_OBP_TABLES - 1 loop
      if table = n then
        entries := unsigned(word(BT_OBP_TABLE_DEPTHS, n));
      end if;
    end loop;
    return entries;
  end function;

  function is_parameter(address : natural) return boolean is
  begin
    return address mod 4 = 0 and address >= BT_REG_TRANSMIT_ANTENNA
           and address < BT_REG_TRANSMIT_ANTENNA + 4 * BT_OBP_PARAMETER_WORDS;
  end function;

  signal s_axil_awready_int, s_axil_bvalid_int : std_logic;
  signal s_axil_arready_int, s_axil_rvalid_int : std_logic;
  signal live_int, calibration_int             : std_logic;
  signal parameters_int                        : std_logic_vector(parameters'range);
  signal table_q_int                           : std_logic_vector(table_q'range);
begin
  s_axil_wready <= s_axil_awready_int;

  p_write : process (clk)
    variable waits : std_logic;
    variable value : unsigned(31 downto 0);
    variable address : natural range 0 to 2 ** BT_REG_ADDRESS_WIDTH - 1;
  begin
    if rising_edge(clk) then
      waits              := s_axil_awvalid and s_axil_wvalid and not s_axil_awready_int;
      value              := unsigned(s_axil_wdata);
      address            := to_integer(unsigned(s_axil_awaddr));
      s_axil_awready_int <= waits and (s_axil_bready or not s_axil_bvalid_int);
      if waits = '1' then
        case address is
          when BT_REG_CONTROL | BT_REG_TABLE_Q => allowed <= true;
          when BT_REG_TABLE_SELECT => allowed <= value < BT_OBP_TABLES;
          when BT_REG_TABLE_OFFSET => allowed <= value < depth(table_select);
          when BT_REG_TABLE_DATA => allowed <= busy = '0' and next_offset < depth(table_select);
          when others => allowed <= busy = '0' and is_parameter(address);
        end case;
        if s_axil_wstrb /= "1111" then
          allowed <= false;
        end if;
      end if;

      if s_axil_bready = '1' then
        s_axil_bvalid_int <= '0';
      end if;
      if s_axil_awready_int = '1' then
        s_axil_bvalid_int <= '1';
        if allowed then
          s_axil_bresp <= OKAY;
        else
          s_axil_bresp <= SLVERR;
        end if;
      end if;

      start       <= '0';
      stop        <= '0';
      table_write <= (others => '0');
      if s_axil_awready_int = '1' and allowed then
        case address is
          when BT_REG_CONTROL =>
            start <= value(BT_CONTROL_START);
            stop  <= value(BT_CONTROL_STOP);
            if value(BT_CONTROL_START) = '1' then
              live_int        <= value(BT_CONTROL_LIVE);
              calibration_int <= value(BT_CONTROL_CALIBRATION);
            end if;
          when BT_REG_TABLE_SELECT =>
            table_select <= to_integer(value(2 downto 0));
            next_offset  <= (others => '0');
          when BT_REG_TABLE_OFFSET =>
            next_offset <= value(16 downto 0);
          when BT_REG_TABLE_Q =>
            table_q_int <= s_axil_wdata;
          when BT_REG_TABLE_DATA =>
            for n in table_write'range loop
              if table_select = n then
                table_write(n) <= '1';
              else
                table_write(n) <= '0';
              end if;
            end loop;
            table_offset <= std_logic_vector(next_offset);
            table_data   <= s_axil_wdata;
            next_offset  <= next_offset + 1;
          when others =>
            for n in 0 to BT_OBP_PARAMETER_WORDS - 1 loop
              if address = BT_REG_TRANSMIT_ANTENNA + 4 * n then
                parameters_int(32 * n + 31 downto 32 * n) <=
                  s_axil_wdata and word(BT_OBP_PARAMETER_MASK, n);
              end if;
            end loop;
        end case;
      end if;

      if rst = '1' then
        s_axil_awready_int <= '0';
        s_axil_bvalid_int  <= '0';
        start              <= '0';
        stop               <= '0';
        live_int           <= '0';
        calibration_int    <= '0';
        parameters_int     <= BT_OBP_PARAMETER_DEFAULTS;
        table_write        <= (others => '0');
        table_select       <= 0;
        next_offset        <= (others => '0');
        table_q_int        <= (others => '0');
      end if;
    end if;
  end process;

  p_read : process (clk)
    variable address : natural range 0 to 2 ** BT_REG_ADDRESS_WIDTH - 1;
  begin
    if rising_edge(clk) then
      s_axil_arready_int <= s_axil_arvalid and not s_axil_arready_int and not s_axil_rvalid_int;
      if s_axil_rready = '1' then
        s_axil_rvalid_int <= '0';
      end if;
      if s_axil_arready_int = '1' then
        address           := to_integer(unsigned(s_axil_araddr));
        s_axil_rvalid_int <= '1';
        s_axil_rresp      <= OKAY;
        s_axil_rdata      <= (others => '0');
        case address is
          when BT_REG_ID => s_axil_rdata <= BT_OBP_ID;
          when BT_REG_VERSION => s_axil_rdata <= BT_OBP_VERSION;
          when BT_REG_SIGNATURE => s_axil_rdata <= BT_OBP_SIGNATURE;
          when BT_REG_STATUS =>
            s_axil_rdata(BT_STATUS_RUNNING)     <= running;
            s_axil_rdata(BT_STATUS_BUSY)        <= busy;
            s_axil_rdata(BT_STATUS_LIVE)        <= live_int;
            s_axil_rdata(BT_STATUS_CALIBRATION) <= calibration_int;
            s_axil_rdata(BT_STATUS_OVERFLOW)    <= overflow;
            s_axil_rdata(BT_STATUS_MISFRAMED)   <= misframed;
          when BT_REG_BLOCKS => s_axil_rdata <= std_logic_vector(blocks);
          when BT_REG_TABLE_SELECT => s_axil_rdata <= std_logic_vector(to_unsigned(table_select, 32));
          when BT_REG_TABLE_OFFSET => s_axil_rdata <= std_logic_vector(resize(next_offset, 32));
          when BT_REG_TABLE_Q => s_axil_rdata <= table_q_int;
          when others => s_axil_rresp <= SLVERR;
        end case;
        for n in 0 to 7 loop
          if address = BT_REG_SATURATION_RANGE_COMPRESSOR + 4 * n then
            s_axil_rresp <= OKAY;
            s_axil_rdata <= word(saturation_counts, n);
          end if;
        end loop;
        for n in 0 to BT_OBP_PARAMETER_WORDS - 1 loop
          if address = BT_REG_TRANSMIT_ANTENNA + 4 * n then
            s_axil_rresp <= OKAY;
            s_axil_rdata <= word(parameters_int, n);
          end if;
        end loop;
      end if;
      if rst = '1' then
        s_axil_arready_int <= '0';
        s_axil_rvalid_int  <= '0';
      end if;
    end if;
  end process;

  s_axil_awready <= s_axil_awready_int;
  s_axil_bvalid  <= s_axil_bvalid_int;
  s_axil_arready <= s_axil_arready_int;
  s_axil_rvalid  <= s_axil_rvalid_int;
  live           <= live_int;
  calibration    <= calibration_int;
  parameters     <= parameters_int;
  table_q        <= table_q_int;
end architecture;
