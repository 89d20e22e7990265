"""The faults that must break the proofs. A proof that survives one would show nothing."""

from typing import NamedTuple

from bittrue.hardware.sources import LANGUAGES, Language


class Fault(NamedTuple):
    unit: str
    language: Language
    effect: str
    old: str  #: text that the unit's file has exactly once
    new: str


# The unit, the effect, and the change in Verilog and in VHDL.
_CHANGES = (
    (
        "bt_round_saturate",
        "rounds ties to odd",
        ("? wide[DROPPED] :", "? !wide[DROPPED] :"),
        (":= wide(DROPPED);", ":= not wide(DROPPED);"),
    ),
    (
        "bt_round_saturate",
        "saturates one code short",
        ("? HIGHEST ^", "? (HIGHEST - 1'b1) ^"),
        ("<= HIGHEST xor", "<= (HIGHEST - 1) xor"),
    ),
    (
        "bt_skid_buffer",
        "drops the spare beat",
        ("s_axis_tvalid || !s_axis_tready", "s_axis_tvalid"),
        ("s_axis_tvalid or not s_axis_tready_int", "s_axis_tvalid"),
    ),
    (
        "bt_skid_buffer",
        "repeats a beat after a stall",
        ("else if (s_axis_tvalid)", "else"),
        ("elsif s_axis_tvalid = '1' then", "else"),
    ),
    (
        "bt_fifo",
        "overwrites a beat when full",
        ("push = s_axis_tvalid && s_axis_tready", "push = s_axis_tvalid"),
        ("<= s_axis_tvalid and s_axis_tready_int", "<= s_axis_tvalid"),
    ),
    (
        "bt_fifo",
        "repeats a beat",
        ("if (pop) tail", "if (pop && !push) tail"),
        ("if pop = '1' then", "if pop = '1' and push = '0' then"),
    ),
    (
        "bt_fifo",
        "takes tlast from the wrong signal",
        ("({s_axis_tlast, s_axis_tdata})", "({s_axis_tvalid, s_axis_tdata})"),
        ("<= s_axis_tlast &", "<= s_axis_tvalid &"),
    ),
    (
        "bt_fork",
        "gives one taker a beat twice",
        ("taken | out_ready", "out_ready"),
        ("taken or out_ready", "out_ready"),
    ),
    (
        "bt_obp_join",
        "drops a side beat",
        ("out_ready && main_valid && last", "out_ready && last"),
        ("out_ready and main_valid and last", "out_ready and last"),
    ),
    (
        "bt_async_fifo",
        "overwrites a frame when full",
        ("!= LAP[BITS:0]", "!= FRAMES[BITS:0]"),
        ("/= LAP)", "/= FRAMES)"),
    ),
    (
        "bt_async_fifo",
        "reads the writer's frame",
        ("{tail[BITS-1:0]", "{head[BITS-1:0]"),
        ("(tail(BITS - 1", "(head(BITS - 1"),
    ),
    (
        "bt_async_fifo",
        "skips a flip-flop of the crossing",
        ("gray_tail != crossed_head_2", "gray_tail != crossed_head_1"),
        ("gray_tail /= crossed_head_2", "gray_tail /= crossed_head_1"),
    ),
)

FAULTS = [
    Fault(unit, language, effect, *change)
    for unit, effect, verilog, vhdl in _CHANGES
    for language, change in zip(LANGUAGES, (verilog, vhdl), strict=True)
]
