"""Nothing but the user's design is tested, and its ports are matched by name. No simulator runs."""

import shutil

import pytest

from bittrue.errors import InputError
from bittrue.hardware.sources import HDL, sources, unit_file
from cosim.design import own_design
from cosim.wiring import Wiring, read_names, read_ties
from tests.cosim.faulty.faults import PORTS

SIGNALS = {name: direction for name, (direction, _) in PORTS.signals().items()}


def module(name="mine", body="", signals=SIGNALS):
    ports = ", ".join(f"{direction}put {port}" for port, direction in signals.items())
    return f"module {name} ({ports});\n{body}\nendmodule\n"


def entity(name="Mine", body="", signals=SIGNALS):
    ports = "; ".join(
        f"{port.upper()} : {mode} word(f(1) downto 0)" for port, mode in signals.items()
    )
    return (
        f"ENTITY {name} IS generic (c : character := ')'); PORT ({ports}); end;\n"
        f"architecture a of {name} is begin {body} end;\n"
    )


def without(*names):
    return {name: direction for name, direction in SIGNALS.items() if name not in names}


@pytest.fixture
def design(tmp_path):
    def design(files, top=None, beside=None, **wiring):
        for name, text in (files | (beside or {})).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        paths = [tmp_path / name for name in files]
        return own_design(paths, top, Wiring(**wiring), "bt_fft", PORTS, tmp_path / "none", HDL)

    return design


@pytest.mark.parametrize(
    ("files", "top"),
    [
        ({"a.v": module(body="bt_fifo f (clk);")}, "mine"),
        ({"bt_fft.v": module(body="// module bt_fft\nbt_fifo #(.W(1)) f (clk);")}, "mine"),
        ({"a.v": module("bt_fft"), "b.v": module(body="bt_fft core (clk);")}, "mine"),
        ({"a.v": module("bt_fft"), "b.v": module("bt_spare")}, "bt_fft"),
        (
            {
                "a.vhd": entity("BT_FFT"),
                "b.vhdl": entity(body="u : entity work.Bt_Fft port map (a);"),
            },
            "mine",
        ),
    ],
)
def test_without_a_name_the_top_is_the_unit_that_no_other_uses(design, files, top):
    assert design(files).top == top


REFUSED = [
    ({"a.v": module() + module("other")}, None, "say with --top which to test of mine, other"),
    ({"a.v": module("bt_fft"), "b.v": module()}, None, "which to test of bt_fft, mine"),
    ({"a.v": "// module bt_fft"}, None, "declare no module"),
    ({"a.v": module(body="bt_fft core (clk);")}, "bt_fft", "no module bt_fft, only mine"),
    ({"a.v": module(body='initial $display("module bt_fft");')}, "bt_fft", "only mine"),
    ({"a.v": module()}, "Mine", "no module Mine"),
    ({"a.vhd": entity(body="u : entity work.bt_fft;")}, "BT_FFT", "no entity BT_FFT, only mine"),
    ({"a.v": module(), "b.v": module()}, "mine", r"a\.v and .*b\.v both stand for mine"),
    ({"a.vhd": entity(), "b.vhd": entity("MINE")}, "mine", "both stand for mine"),
    ({"a.vhd": entity() + "architecture b of MINE is begin end;"}, None, "architectures a, b"),
    ({"bt_ram.vhd": entity(body="u : entity work.bt_ram;")}, None, "cannot share a name"),
    ({"a.v": "`ifdef NEVER\n" + module() + "`endif"}, None, "mine has no port clk"),
    ({"a.v": "module mine (;"}, None, r"cannot be read: .*a\.v:1"),
    # An inner signal of the right name is no port.
    (
        {"a.v": module(body="wire m_axis_tdata;", signals=without("m_axis_tdata"))},
        None,
        "no port m_axis_tdata",
    ),
    ({"a.v": module(signals=without("m_axis_tready"))}, None, "or give --no-backpressure"),
    ({"a.vhd": entity(signals=without("m_axis_tlast"))}, None, "none with --port m_axis_tlast="),
    ({"a.vhd": entity(signals=SIGNALS | {"rst": "out"})}, None, "rst, so it should be an input"),
]


@pytest.mark.parametrize(("files", "top", "message"), REFUSED)
def test_a_design_that_cannot_be_tested_as_given_is_refused(design, files, top, message):
    with pytest.raises(InputError, match=message):
        design(files, top)


def test_a_users_unit_or_header_takes_the_place_of_ours(design, tmp_path):
    files = {
        "a.v": '`include "bt_config.vh"\n' + module(body="bt_fifo f (clk);"),
        "b.v": module("bt_fifo"),
    }
    found = design(files, beside={"bt_config.vh": "", "none/bt_config.vh": ""})
    assert sorted(found.files()) == [tmp_path / name for name in ("a.v", "b.v", "bt_config.vh")]


def test_a_changed_copy_of_our_file_is_not_passed_over(design):
    files, ours = {"a.v": module(body="bt_fifo f (clk);")}, unit_file("bt_fifo", "verilog")
    assert ours in design(files, beside={"bt_fifo.v": ours.read_text()}).sources
    with pytest.raises(InputError, match=r"bt_fifo\.v: differs from our"):
        design(files, beside={"bt_fifo.v": ours.read_text() + "// mine"})


def test_all_that_goes_unchecked_is_named(design):
    signals = without("saturation_count", "m_axis_tlast", "s_axis_tready", "m_axis_tready")
    signals |= {"enable": "in", "keep": "in", "event_": "out"}
    files = {"a.v": module(signals=signals), "b.v": module("spare")}
    found = design(
        files, "mine", names={"m_axis_tlast": ""}, ties={"keep": 1}, no_backpressure=True
    )
    text = "\n".join(found.unchecked)
    for words in (
        "saturation count",
        "framing of m_axis",
        "back-pressure",
        "s_axis is ready",
        "rate",
    ):
        assert words in text
    assert all(
        words in text for words in ("inputs enable:", "outputs event_:", "b.v: mine uses nothing")
    )


@pytest.mark.parametrize(
    ("wiring", "message"),
    [
        ({"names": {"clock": "clk"}}, "the block has no port clock; it has clk, rst"),
        ({"names": {"saturation_count": "count"}}, "mine has no port count"),
        ({"names": {"rst": "clk"}}, "clk cannot stand for both clk and rst"),
        ({"names": {"rst": ""}}, "mine has no port rst"),
        ({"names": {"m_axis": "out"}}, "no port out_tdata, out_tvalid"),
        ({"ties": {"rst": 0}}, "no spare input rst"),
    ],
)
def test_a_wrong_wiring_is_refused(design, wiring, message):
    with pytest.raises(InputError, match=message):
        design({"a.v": module()}, **wiring)


def test_names_come_from_options_and_from_a_file(tmp_path):
    path = tmp_path / "ports.txt"
    path.write_text("# mine\r\nclk = aclk  # 100 MHz\r\n\r\nm_axis_tlast=", encoding="utf-16")
    assert read_names(["rst=r"], path) == {"rst": "r", "clk": "aclk", "m_axis_tlast": ""}
    assert read_ties(["a=0x10", "b=0"]) == {"a": 16, "b": 0}
    for options, message in (
        (["clk=c"], "line 2: clk is given as both"),
        (["clk"], "should be OURS="),
    ):
        with pytest.raises(InputError, match=message):
            read_names(options, path)


@pytest.mark.parametrize(
    ("language", "name", "text"),
    [
        ("verilog", "old/bt_fifo.v", "not Verilog"),
        ("verilog", "bt_fifo.sv", ""),
        ("verilog", "copy of it.v", "module bt_fifo; endmodule"),
        ("vhdl", "BT_FIFO.VHD", ""),
        ("vhdl", "bt_other.vhd", "Entity BT_Fifo Is end;"),
    ],
)
def test_two_files_for_one_unit_are_refused(language, name, text, tmp_path):
    shutil.copytree(HDL / language, tmp_path / language)
    (tmp_path / language / name).parent.mkdir(exist_ok=True)
    (tmp_path / language / name).write_text(text)
    with pytest.raises(InputError, match="both stand for bt_fifo") as caught:
        sources("bt_cal_averager", language, tmp_path / "none", tmp_path)
    assert name in str(caught.value)
    assert "common/bt_fifo" in str(caught.value)
