-- The AXI4-Lite port of bt_obp_system. The map is bittrue/hardware/system/registers.py.
-- It takes one access at a time, checks it, and then makes it. One that is refused changes nothing.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_registers is
  generic (
    BANKS : integer range 1 to 2 := 1
  );
  port (
    clk : in  std_logic;
    rst : in  std_logic;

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
    irq            : out std_logic;

    start             : out std_logic;
    stop              : out std_logic;
    abort             : out std_logic;
    apply             : out std_logic;
    live              : out std_logic;
    calibration       : out std_logic;
    running           : in  std_logic;
    busy              : in  std_logic;
    locked            : in  std_logic;
    pending           : in  std_logic;
    new_events        : in  std_logic_vector(BT_SYSTEM_EVENT_COUNT - 1 downto 0);
    blocks            : in  std_logic_vector(31 downto 0);
    runs              : in  std_logic_vector(15 downto 0);
    loss_counts       : in  std_logic_vector(127 downto 0);
    saturation_counts : in  std_logic_vector(255 downto 0);

    staged       : out std_logic_vector(32 * BT_OBP_PARAMETER_WORDS - 1 downto 0);
    pulse_clocks : out std_logic_vector(19 downto 0);
    longest_gap  : out std_logic_vector(15 downto 0);
    prf          : out std_logic_vector(31 downto 0);

    table_write  : out std_logic;
    table_inject : out std_logic;
    table_fetch  : out std_logic;
    table_seal   : out std_logic;
    table_select : out std_logic_vector(2 downto 0);
    table_offset : out std_logic_vector(16 downto 0);
    new_entry    : out std_logic_vector(63 downto 0);
    entry        : in  std_logic_vector(63 downto 0);
    fetched      : in  std_logic;
    judged       : in  std_logic;
    selected_crc : in  std_logic_vector(31 downto 0);
    sealed       : in  std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    upset        : in  std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    tables_crc   : in  std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of bt_system_registers is
  constant OKAY   : std_logic_vector(1 downto 0) := "00";
  constant SLVERR : std_logic_vector(1 downto 0) := "10";

  type states is (IDLE, CHECK, WRITING, SEALING, DECODING, LOOKING_UP, READING, FETCHING);
  subtype word is std_logic_vector(31 downto 0);

  signal state                           : states;
  signal address, data, table_q, setting : word;
  signal looked_up                       : word;
  signal place, place_1                  : natural range 0 to 2 ** BT_REG_ADDRESS_WIDTH - 1;
  signal offset                          : unsigned(table_offset'range);
  signal events, event_mask              : std_logic_vector(new_events'range);

  signal whole_word, allowed, writes, in_table, writable : std_logic;
  signal to_data, to_inject, to_crc                      : std_logic;
  signal is_parameter, is_setting, legal, legal_live     : std_logic;

  function depth(table : std_logic_vector) return unsigned is
    variable entries : unsigned(31 downto 0) := (others => '0');
  begin
    for n in 0 to BT_OBP_TABLES - 1 loop
      if unsigned(table) = n then
        entries := unsigned(BT_OBP_TABLE_DEPTHS(32 * n + 31 downto 32 * n));
      end if;
    end loop;
    return entries;
  end function;

  function padded(bits : std_logic_vector) return word is
  begin
    return word(resize(unsigned(bits), 32));
  end function;

  function reply(good : std_logic) return std_logic_vector is
  begin
    if good = '1' then
      return OKAY;
    end if;
    return SLVERR;
  end function;

  signal s_axil_bvalid_int, s_axil_rvalid_int, start_int, live_int, calibration_int : std_logic;
  signal table_fetch_int, table_seal_int : std_logic;
  signal table_select_int : std_logic_vector(table_select'range);
begin
  place    <= to_integer(unsigned(address(BT_REG_ADDRESS_WIDTH - 1 downto 0)));
  writes   <= allowed and to_logic(state = WRITING);
  in_table <= to_logic(offset < depth(table_select_int));
  -- A table with one bank is the one in use.
  writable <= not pending and (not running or to_logic(BANKS > 1)
                               or to_logic(unsigned(table_select_int) = BT_TABLE_AZIMUTH_WINDOW));

  s_axil_awready  <= to_logic(state = CHECK);
  s_axil_wready   <= to_logic(state = CHECK);
  s_axil_arready  <= to_logic(state = READING);
  table_write     <= writes and to_data;
  table_inject    <= writes and to_inject;
  table_seal_int  <= writes and to_crc;
  table_fetch_int <= to_data and to_logic(state = READING);
  table_offset    <= std_logic_vector(offset);
  new_entry       <= table_q & data;

  settings : entity work.bt_system_settings
    port map (
      clk => clk, rst => rst, write => writes, address => address, new_value => data,
      value => setting, is_parameter => is_parameter, is_setting => is_setting, staged => staged,
      pulse_clocks => pulse_clocks, longest_gap => longest_gap, prf => prf, legal => legal,
      legal_live => legal_live
    );

  p_access : process (clk)
  begin
    if rising_edge(clk) then
      if s_axil_bready = '1' then
        s_axil_bvalid_int <= '0';
      end if;
      if s_axil_rready = '1' then
        s_axil_rvalid_int <= '0';
      end if;
      start_int  <= '0';
      stop   <= '0';
      abort  <= '0';
      apply  <= '0';
      events <= events or new_events;
      if writes = '1' and place = BT_REG_EVENTS then
        events <= (events and not data(events'range)) or new_events;
      end if;
      if start_int = '1' then
        events <= (others => '0');
      end if;
      irq <= any_set(events and event_mask);

      case state is
        when CHECK =>
          case place is
            when BT_REG_CONTROL =>
              if data(BT_CONTROL_START) = '1' then
                allowed <= all_set(sealed) and (legal_live or (legal and not data(BT_CONTROL_LIVE)));
              else
                allowed <= not data(BT_CONTROL_APPLY)
                           or (all_set(sealed) and legal and running and not pending);
              end if;
            when BT_REG_EVENTS | BT_REG_EVENT_MASK | BT_REG_TABLE_Q => allowed <= '1';
            when BT_REG_TABLE_SELECT => allowed <= to_logic(unsigned(data) < BT_OBP_TABLES);
            when BT_REG_TABLE_OFFSET => allowed <= to_logic(unsigned(data) < depth(table_select_int));
            when BT_REG_TABLE_DATA => allowed <= in_table and writable;
            when BT_REG_TABLE_INJECT => allowed <= in_table;
            when BT_REG_TABLE_CRC => allowed <= writable;
            when others => allowed <= (is_parameter and not pending) or (is_setting and not running);
          end case;
          if whole_word = '0' then
            allowed <= '0';
          end if;
          to_data   <= to_logic(place = BT_REG_TABLE_DATA);
          to_inject <= to_logic(place = BT_REG_TABLE_INJECT);
          to_crc    <= to_logic(place = BT_REG_TABLE_CRC);
          state     <= WRITING;

        when WRITING =>
          if allowed = '1' then
            case place is
              when BT_REG_CONTROL =>
                if data(BT_CONTROL_START) = '1' then
                  start_int       <= '1';
                  live_int        <= data(BT_CONTROL_LIVE);
                  calibration_int <= data(BT_CONTROL_CALIBRATION);
                else
                  stop  <= data(BT_CONTROL_STOP);
                  abort <= data(BT_CONTROL_ABORT);
                  apply <= data(BT_CONTROL_APPLY);
                end if;
              when BT_REG_EVENT_MASK => event_mask <= data(events'range);
              when BT_REG_TABLE_SELECT =>
                table_select_int <= data(2 downto 0);
                offset       <= (others => '0');
              when BT_REG_TABLE_OFFSET => offset <= unsigned(data(16 downto 0));
              when BT_REG_TABLE_Q => table_q <= data;
              when BT_REG_TABLE_DATA | BT_REG_TABLE_INJECT => offset <= offset + 1;
              when others => null;
            end case;
          end if;
          s_axil_bvalid_int <= not table_seal_int;
          s_axil_bresp  <= reply(allowed);
          state         <= IDLE;
          if table_seal_int = '1' then
            state <= SEALING;
          end if;

        when SEALING =>
          if judged = '1' then
            state         <= IDLE;
            s_axil_bvalid_int <= '1';
            s_axil_bresp  <= reply(sealed(to_integer(unsigned(table_select_int))));
          end if;

        when DECODING =>
          place_1 <= place;
          state   <= LOOKING_UP;

        when LOOKING_UP =>
          to_data   <= in_table and to_logic(place = BT_REG_TABLE_DATA);
          allowed   <= is_parameter or is_setting;
          looked_up <= setting;
          for n in 0 to 7 loop
            if place_1 = BT_REG_SATURATION_RANGE_COMPRESSOR + 4 * n then
              allowed   <= '1';
              looked_up <= saturation_counts(32 * n + 31 downto 32 * n);
            end if;
          end loop;
          for n in 0 to 3 loop
            if place_1 = BT_REG_FILLED_ECHOES + 4 * n then
              allowed   <= '1';
              looked_up <= loss_counts(32 * n + 31 downto 32 * n);
            end if;
          end loop;
          state <= READING;

        when READING =>
          s_axil_rvalid_int <= not table_fetch_int;
          s_axil_rresp  <= OKAY;
          s_axil_rdata  <= (others => '0');
          case place is
            when BT_REG_ID => s_axil_rdata <= BT_OBP_ID;
            when BT_REG_VERSION => s_axil_rdata <= BT_SYSTEM_VERSION;
            when BT_REG_SIGNATURE => s_axil_rdata <= BT_SYSTEM_SIGNATURE;
            when BT_REG_STATUS =>
              s_axil_rdata(BT_STATUS_RUNNING)     <= running;
              s_axil_rdata(BT_STATUS_BUSY)        <= busy;
              s_axil_rdata(BT_STATUS_LIVE)        <= live_int;
              s_axil_rdata(BT_STATUS_CALIBRATION) <= calibration_int;
              s_axil_rdata(BT_STATUS_LOCKED)      <= locked;
              s_axil_rdata(BT_STATUS_PENDING)     <= pending;
              s_axil_rdata(BT_STATUS_LEGAL)       <= legal;
              s_axil_rdata(BT_STATUS_TWO_BANKS)   <= to_logic(BANKS > 1);
            when BT_REG_BLOCKS => s_axil_rdata <= blocks;
            when BT_REG_RUNS => s_axil_rdata <= padded(runs);
            when BT_REG_EVENTS => s_axil_rdata <= padded(events);
            when BT_REG_EVENT_MASK => s_axil_rdata <= padded(event_mask);
            when BT_REG_TABLE_SELECT => s_axil_rdata <= padded(table_select_int);
            when BT_REG_TABLE_OFFSET => s_axil_rdata <= padded(std_logic_vector(offset));
            when BT_REG_TABLE_Q => s_axil_rdata <= table_q;
            when BT_REG_TABLE_CRC => s_axil_rdata <= selected_crc;
            when BT_REG_TABLES_SEALED => s_axil_rdata <= padded(sealed);
            when BT_REG_TABLES_UPSET => s_axil_rdata <= padded(upset);
            when BT_REG_TABLES_CRC => s_axil_rdata <= tables_crc;
            when others =>
              s_axil_rresp <= reply(allowed);
              if allowed = '1' then
                s_axil_rdata <= looked_up;
              end if;
          end case;
          state <= IDLE;
          if table_fetch_int = '1' then
            state <= FETCHING;
          end if;

        when FETCHING =>
          if fetched = '1' then
            state         <= IDLE;
            s_axil_rvalid_int <= '1';
            s_axil_rresp  <= OKAY;
            s_axil_rdata  <= entry(31 downto 0);
            table_q       <= entry(63 downto 32);
            offset        <= offset + 1;
          end if;

        when IDLE =>
          if (s_axil_awvalid and s_axil_wvalid and not s_axil_bvalid_int) = '1' then
            state      <= CHECK;
            address    <= padded(s_axil_awaddr);
            data       <= s_axil_wdata;
            whole_word <= all_set(s_axil_wstrb);
          elsif (s_axil_arvalid and not s_axil_rvalid_int) = '1' then
            state   <= DECODING;
            address <= padded(s_axil_araddr);
          end if;
      end case;

      if rst = '1' then
        state         <= IDLE;
        s_axil_bvalid_int <= '0';
        s_axil_rvalid_int <= '0';
        irq           <= '0';
        events        <= (others => '0');
        event_mask    <= (others => '0');
        start_int         <= '0';
        stop          <= '0';
        abort         <= '0';
        apply         <= '0';
        live_int          <= '0';
        calibration_int   <= '0';
        table_select_int  <= (others => '0');
        offset        <= (others => '0');
        table_q       <= (others => '0');
      end if;
    end if;
  end process;

  s_axil_bvalid <= s_axil_bvalid_int;
  s_axil_rvalid <= s_axil_rvalid_int;
  start         <= start_int;
  live          <= live_int;
  calibration   <= calibration_int;
  table_fetch   <= table_fetch_int;
  table_seal    <= table_seal_int;
  table_select  <= table_select_int;
end architecture;
