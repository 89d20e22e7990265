-- Keeps the state of the tables, and shares their second port between software and the CRC check.
--
-- A write unseals a table. `seal` reads it all, and seals it if it has the CRC that software gives.
-- In the background, one entry in PACE clocks, each sealed table is read and compared again.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_pkg.all;
use work.bt_config_pkg.all;

entity bt_system_checker is
  generic (
    BANKS : integer range 1 to 2 := 1
  );
  port (
    clk : in  std_logic;
    rst : in  std_logic;

    -- One of these at a time, and no other until `fetched` or `judged` has answered it.
    write        : in  std_logic;
    inject       : in  std_logic;
    fetch        : in  std_logic;
    seal         : in  std_logic;
    selected     : in  std_logic_vector(2 downto 0);
    given_offset : in  std_logic_vector(16 downto 0);
    given_crc    : in  std_logic_vector(31 downto 0);
    fetched      : out std_logic;
    judged       : out std_logic;
    selected_crc : out std_logic_vector(31 downto 0);

    start      : in  std_logic;
    commit     : in  std_logic;  -- what has been written goes into use
    next_banks : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);  -- those that are in use, or about to be
    sealed     : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    upset      : out std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    found      : out std_logic;  -- an upset, in this clock
    tables_crc : out std_logic_vector(31 downto 0);

    -- To bt_system_tables.
    parity_upsets : in  std_logic_vector(BT_OBP_TABLES - 1 downto 0);
    check         : out std_logic;
    number        : out std_logic_vector(2 downto 0);
    bank          : out std_logic;
    offset        : out std_logic_vector(16 downto 0);
    entry         : in  std_logic_vector(63 downto 0)
  );
end entity;

architecture rtl of bt_system_checker is
  constant TABLES : positive := BT_OBP_TABLES;

  subtype set is std_logic_vector(TABLES - 1 downto 0);
  subtype word is std_logic_vector(31 downto 0);
  type words is array (0 to TABLES - 1) of word;

  constant NONE : set := (others => '0');

  signal crcs           : words;
  signal crc            : word;
  signal fresh          : set;  -- its spare bank has been written
  signal pace           : unsigned(clog2(BT_SYSTEM_CHECK_PACE) - 1 downto 0);
  signal walked, chosen : natural range 0 to TABLES - 1;
  signal next_entry     : unsigned(16 downto 0);

  signal fetch_at, step_at : std_logic_vector(4 downto 1);
  signal last_at           : std_logic_vector(6 downto 1);
  signal sealed_crc        : std_logic_vector(31 downto 0);
  signal agrees            : std_logic;

  signal newest, passes, fails, upsets                                   : set;
  signal sealing, walking, software, wanted, turn, step, ends, restarts : std_logic;
  signal banked : std_logic;  -- the chosen table has a spare

  signal next_banks_int : std_logic_vector(next_banks'range);
  signal sealed_int     : std_logic_vector(sealed'range);
  signal upset_int      : std_logic_vector(upset'range);
begin
  chosen   <= to_integer(unsigned(selected));
  software <= write or inject or fetch or seal;
  wanted   <= sealing or sealed_int(walked);
  turn     <= walking and not software and (sealing or not any_set(pace));
  step     <= turn and wanted;
  ends     <= last_at(6) and not seal;
  restarts <= rst or seal or ends or (turn and not wanted);
  newest   <= next_banks_int xor fresh;
  banked   <= to_logic(BANKS > 1 or chosen = BT_TABLE_AZIMUTH_WINDOW);

  check        <= fetch or step;
  number       <= selected when software = '1' else std_logic_vector(to_unsigned(walked, 3));
  offset       <= given_offset when software = '1' else std_logic_vector(next_entry);
  bank         <= next_banks_int(chosen) xor banked when write = '1' else
                  newest(chosen) when software = '1' else newest(walked);
  fetched      <= fetch_at(4);
  selected_crc <= crcs(chosen);

  p_judge : process (ends, wanted, agrees, walked)
  begin
    passes <= NONE;
    fails  <= NONE;
    for n in 0 to TABLES - 1 loop
      if (ends and wanted) = '1' and walked = n then
        passes(n) <= agrees;
        fails(n)  <= not agrees;
      end if;
    end loop;
  end process;

  upsets <= parity_upsets when sealing = '1' else parity_upsets or fails;
  found  <= any_set(upsets);

  p_combine : process (crcs)
    variable combined : unsigned(31 downto 0);
  begin
    combined := (others => '0');
    for n in 0 to TABLES - 1 loop
      combined := combined xor rotate_left(unsigned(crcs(n)), n);
    end loop;
    tables_crc <= word(combined);
  end process;

  p_check : process (clk)
    variable last, written : std_logic;
  begin
    if rising_edge(clk) then
      pace     <= pace + 1;
      fetch_at <= fetch_at(3 downto 1) & fetch;
      step_at  <= step_at(3 downto 1) & step;
      last     := '0';
      judged   <= ends and sealing;
      if step = '1' then
        for n in 0 to TABLES - 1 loop
          if walked = n then
            last := to_logic(next_entry + 1 = unsigned(BT_OBP_TABLE_DEPTHS(32 * n + 16 downto 32 * n)));
          end if;
        end loop;
        next_entry <= next_entry + 1;
        walking    <= not last;
      end if;
      last_at <= last_at(5 downto 1) & last;
      if last_at(4) = '1' then
        sealed_crc <= crcs(walked);
      end if;
      if last_at(5) = '1' then
        agrees <= to_logic(crc = sealed_crc);
      end if;
      if restarts = '1' then
        if seal = '1' then
          walked <= chosen;
        elsif walked = TABLES - 1 then
          walked <= 0;
        else
          walked <= walked + 1;
        end if;
        sealing    <= seal;
        walking    <= '1';
        next_entry <= (others => '0');
        step_at    <= (others => '0');
        last_at    <= (others => '0');
      end if;

      for n in 0 to TABLES - 1 loop
        written := write and to_logic(chosen = n);
        -- A parity error is in the bank in use, and says nothing of a spare that has been written.
        sealed_int(n) <= (sealed_int(n) or (sealing and passes(n)))
                     and not (fails(n) or (parity_upsets(n) and not fresh(n)) or written);
        upset_int(n)  <= (upset_int(n) and not (start and sealed_int(n))) or upsets(n);
        if seal = '1' and chosen = n then
          crcs(n) <= given_crc;
        end if;
        if (written and banked) = '1' then
          fresh(n) <= '1';
        end if;
      end loop;
      if commit = '1' then
        next_banks_int <= newest;
        fresh      <= NONE;
      end if;
      if rst = '1' then
        crcs       <= (others => (others => '0'));
        next_banks_int <= NONE;
        fresh      <= NONE;
        sealed_int     <= NONE;
        upset_int      <= NONE;
        pace       <= (others => '0');
        walked     <= 0;
        sealing    <= '0';
        fetch_at   <= (others => '0');
        judged     <= '0';
      end if;
    end if;
  end process;

  of_entries : entity work.bt_system_crc
    port map (
      clk => clk, restart => restarts, valid => step_at(4), beat => entry, crc => crc
    );

  next_banks <= next_banks_int;
  sealed     <= sealed_int;
  upset      <= upset_int;
end architecture;
