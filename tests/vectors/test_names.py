"""Columns are bound by name. A wrong dump never passes, and a right one is never called wrong."""

import re
import shlex

import pytest

HEX = "{:012x}".format


def table(v, header, row, mark=","):
    """`row` has a letter for each column, and a slash between the rows that a beat makes."""
    lines = header.split("\n") if header else []
    for n, (word, last, (i, q)) in enumerate(zip(v.words, v.last, v.unpack(v.words), strict=True)):
        cells = {"w": HEX(word), "W": HEX(word ^ 1), "i": i, "q": q, "I": i + 1, "n": n}
        cells |= {"l": last, "L": 1 - last, "0": 0, "1": 1, "x": "x"}
        lines += [mark.join(str(cells[letter]) for letter in one) for one in row.split("/")]
    return lines


def mark_of(header):
    return "," if "," in header else " "


STALLS = "W01/w10/w11"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        *((f"{mark}q i", "qi") for mark in ("", "# ", "#", "% ", "// ", "-- ", "# columns: ")),
        ("/* q i */", "qi"),
        ("Q (LSB) I (LSB)", "qi"),
        ("Q [LSB],I [LSB]", "qi"),
        ("Q,I\nLSB,LSB", "qi"),
        ("imag part  real part", "qi"),
        ("Im(X),Re(X)", "qi"),
        ("Quadrature,In-phase", "qi"),
        ("# q,i\n# run of 3 May", "qi"),
        ("A title\n# n q i", "nqi"),
        ("q i\n--- ---", "qi"),
        ("o_q,o_i", "qi"),
        ("im_o,re_o,im_i,re_i", "qiII"),
        ("im_q,re_q", "qi"),
        ("outQ,outI", "qi"),
        ("u/doutIm_reg,u/doutRe_OBUF", "qi"),
        ("exp_i,exp_q,dut_q,dut_i", "Iqqi"),
        ("in_i,in_q,out_i,out_q", "Iqiq"),
        ("golden,dout", "Ww"),
        ("ref/m_axis_tdata,dut/m_axis_tdata", "Ww"),
        ("o_data,o_valid,i_ready", STALLS),
        ("data_o,valid_o,ready_i", STALLS),
        ("dataOut,validOut,readyIn", STALLS),
        ("odata,ovalid,iready", STALLS),
        ("dout,dout_vld,dout_rdy", STALLS),
        ("M_AXIS_TDATA,M_AXIS_TVALID,M_AXIS_TREADY", STALLS),
        ("mAxisTData,mAxisTValid,mAxisTReady", STALLS),
        ("m00_axis_tdata,m00_axis_tvalid,m00_axis_tready", STALLS),
        ("m_axis_data_tdata,m_axis_data_tvalid,m_axis_data_tready", STALLS),
        ("m_axis_tdata_OBUF[45:0],m_axis_tvalid_OBUF,m_axis_tready_IBUF", STALLS),
        ("u/tdata_reg[45:0],u/tvalid_reg_1,tready", STALLS),
        ("data_q,valid_q,ready", STALLS),
        ("io_out_bits_data,io_out_valid,io_out_ready", STALLS),
        ("# tdata tvalid tready", STALLS),
        ("i_data,i_valid,o_ready,o_data,o_valid,i_ready", "W11w10/W00w11"),
        ("in_data,in_valid,in_ready,out_data,out_valid,out_ready", "W11w10/W00w11"),
        ("s_axis_tready,m_axis_tdata,m_axis_tvalid", "0w1"),
        ("o_i,o_q,o_valid,i_ready,o_last", "iq10l/iq11l"),
        ("tdata,valid_count,pll_ready", "wn1"),
        ("clk,tdata", "nw"),
        ("# FFT output", "iq"),
        ("# i q", "iq"),
        ("FFT output", "iq"),
        ("expected,actual", "Ww"),
        ("ref_design_i/tdata,ref_design_i/tvalid", "w1/W0"),
        ("doutdata,doutvalid", "w1/W0"),
        ("tdata,tvalid_reg_n_0", "w1/W0"),
        ("FFT output of board 2", "iq"),
        ("# expected to match", "w"),
        ("result", "w"),
        ("o_tdata,o_tvalid,o_tready", STALLS),
        ("i_data,i_valid,o_ready,o_data,o_valid", "W10w1/W11W0"),
        ("in_valid,in_ready,in_last,out_data,out_valid", "10Lw1"),
        ("m_axis_data_tdata,m_axis_data_tvalid,event_tlast_missing", "w10"),
        ("tdata,overflow,tuser,swath", "w0l0"),
        ("tdata,tvalid,foo", "w10"),
        ("dout,vout", "w1"),
        ("out_data,out_valid,in_ready", "w10"),
        ("tdata<45:0>,tvalid", "w1/W0"),
        ("y.im,y.re", "qi"),
        ("y (imag),y (real)", "qi"),
        ("dataimag,datareal", "qi"),
        ("fft_data,y", "wn"),
        *((f"# {title}", "iq") for title in ("DUT output", "I/Q data", "Q1.22 format")),
        ("# Acme board rev2", "iq"),
        ("# column 2: Q\n# column 1: I", "iq"),
    ],
)
def test_names_decide(fft, compare, header, row):
    result = compare(table(fft, header, row, mark_of(header)))
    assert result.exit_code == 0, result.output
    wrong = row.translate(str.maketrans("wWiI", "WwIi"))
    assert compare(table(fft, header, wrong, mark_of(header))).exit_code == 1


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("magnitude,phase", "iq"),
        ("# magnitude phase", "iq"),
        ("# b a", "iq"),
        ("# left right", "iq"),
        ("", "nw"),
        ("m_axis_tdata,dut_tdata", "wW"),
        ("data,actual", "wW"),
        ("tdata,in_valid", "w1/W0"),
        ("% foo,bar", "iq"),
        ("# first the imaginary and then the real part", "qi"),
        ("exp_i,exp_q", "iq"),
        ("expected", "w"),
        ("# golden", "w"),
        ("s_axis_tdata", "w"),
        ("dout,data", "wW"),
        ("tdata,tdata", "wW"),
        ("tdata[45:0],tdata[45:0]", "wW"),
        ("m_axis_tdata[45:0],m_axis_tdata_1[45:0]", "wW"),
        ("a/m_axis_tdata,b/m_axis_tdata", "wW"),
        ("m_axis_tdata,m_axis_tdata_reg", "wW"),
        ("tdata,i,q", "wIq"),
        ("a_i,a_q,b_i,b_q", "iqIq"),
        ("i,i,q", "iIq"),
        ("left_i,right_q", "iq"),
        ("tdata,valid,vld", "w10"),
        ("tdata,tvalid,sink_ready", "w11/w10"),
        ("tdata,wr_en", "w1/W0"),
        ("tdata,valid_n", "w0/W1"),
        ("tdata,frame_last", "wl"),
        ("# x y z", "iq"),
        ("# col1, col2, col3", "iq"),
        ("# column 1: Q\n# column 2: I", "qi"),
        ("dout,vout", "w1/W0"),
        ("dout,qualifier", "w1/W0"),
        ("tdata,validflag", "w1/W0"),
        ("tdata,tvalid,in_ready", "w11/w10"),
        ("tdata,tvalid,readyflag", "w11/w10"),
        ("m_axis_tdata,m_axis_tvalid,fifo_s_axis_tready", "w10/w11"),
        ("i_tvalid,i_tready,o_tdata,o_tvalid,o_tready", "11w10/11w11"),
        ("rom_data,y", "wW"),
        ("din,y", "wW"),
        ("a_i,a_q,x,y", "iqIq"),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(fft, compare, header, row):
    lines = table(fft, header, row, mark_of(header))
    result = compare(lines)
    assert result.exit_code == 2, result.output
    options = shlex.split(re.search(r"choose with (.*?)(?: or |$)", result.output)[1])
    settled = compare(lines, *options)
    assert settled.exit_code == 0, (options, settled.output)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        *((f"tdata,{name}", "w0") for name in ("tvalid_OBUF", "outValid", "dv_r", "u|o_vld")),
        *((f"o_data,o_valid,{name}", "w10") for name in ("i_ready", "readyIn", "tready_IBUF")),
        *((f"dout,{name}", "wL") for name in ("o_last", "last_reg", "tLast", "dout_last")),
        ("exp_tdata,m_axis_data_tdata", "wW"),
        ("tdata,exp_valid,valid", "w10"),
        ("tdata,tvalid", "w1/Wx"),
    ],
)
def test_a_wrong_design_fails_under_any_names(fft, compare, header, row):
    assert compare(table(fft, header, row)).exit_code == 1


@pytest.mark.parametrize("place", [0, 128, 768])
@pytest.mark.parametrize(
    ("spell", "unknown"),
    [
        ("{0:046b}", "-" * 46),
        ("{0:046b}", "--" + "01" * 22),
        ("{0:046b}", "L" * 45 + "U"),
        ("{0:012x}", "-" * 12),
        ("{0:012x}", "?" * 12),
        ("{1},{2}", "--,--"),
        ("{1} {2}", "-- --"),
        ("{1} {2}", "nan nan"),
        ("{1} {2}", "x x"),
    ],
)
def test_a_row_of_unknowns_is_a_beat(fft, compare, spell, unknown, place):
    rows = zip(fft.words, fft.unpack(fft.words), strict=True)
    lines = [spell.format(word, *codes) for word, codes in rows]
    lines.insert(place, unknown)
    assert compare(lines).report["extra"] == 1


def test_rules_and_comments_of_dashes_are_no_beats(fft, compare):
    lines = fft.hex()
    lines[128:128] = ["-" * 60, "-- 2", "--", "-- a bad face"]
    assert compare(["-" * 30, "-- dump", "-" * 30, *lines]).exit_code == 0
    result = compare(["tdata", "-" * 12, *fft.hex()])
    assert (result.exit_code, "may be a rule or a beat" in result.output) == (2, True)


@pytest.mark.parametrize("marks", ["--", "---", "####", "#### ####", "######## 1"])
def test_marks_as_short_as_a_value_are_no_comment(fft, compare, marks):
    dumps = [table(fft, "tdata valid", "w1", " "), *[fft.hex()] * (not marks.endswith("1"))]
    for lines in dumps:
        result = compare([*lines, marks])
        assert (result.exit_code, "a rule or a row of unknowns" in result.output) == (2, True)
        assert compare([*lines, "#", f"// {marks}", "#" * 30]).exit_code == 0
    assert compare([*fft.hex(), "####", "# the end", "####"]).exit_code == 0


def test_a_column_of_one_field_is_not_taken_for_words(fft, compare):
    assert "one field" in compare(table(fft, "% MATLAB output", "iq", " ")).output


def test_a_log_is_refused_and_not_called_empty(fft, compare):
    result = compare([f"time={n} data={line}" for n, line in enumerate(fft.hex())])
    assert (result.exit_code, "a row holds nothing but values" in result.output) == (2, True)
