"""`cal_averager`: calibration pulses in, five averaged pulses for each interval out."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from bittrue.blocks.cal_averager import CalAverager
from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block
from bittrue.hardware.blocks._averages import case_rows, mean_clocks, signal_cases
from bittrue.hardware.blocks._channels import channel_columns, channel_fields
from bittrue.hardware.ports import Ports, Stream
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

#: Pulses in a line, both swaths together, and averaged pulses of an interval.
LINE_PULSES = 4
AVERAGED_PULSES = 5
#: The four components of an output beat share one divider.
BEAT_CLOCKS = 4
#: No less than the stages before and after the divider.
_PIPELINE_CLOCKS = 8


def latency_bound(config: Config) -> int:
    """From an interval's last averaged sample to its first output beat."""
    return mean_clocks(config.words.calibration.format) + _PIPELINE_CLOCKS


def case_lines(config: Config, extra_intervals: int = 0) -> int:
    """A case ends with the last line that its last interval averages."""
    section = config.calibration
    return (
        case_rows(config) + extra_intervals - 1
    ) * section.interval_lines + section.averaged_lines


def _ports(config: Config) -> Ports:
    pulse = f"a pulse of {config.calibration.samples} samples"
    pulses = f"{pulse}. For each line and swath: loopback, then calRx (even lines) or calHB"
    means = f"{pulse}. For each interval: loopback left and right, calRx left and right, calHB"
    return Ports(
        inputs=(Stream("s_axis", channel_fields(config.adc), pulses),),
        outputs=(Stream("m_axis", channel_fields(config.words.calibration.format), means),),
        quiet_clocks=latency_bound(config),
    )


def _constants(config: Config) -> dict[str, int]:
    section = config.calibration
    return {
        "CAL_SAMPLES": section.samples,
        "CAL_INTERVAL_LINES": section.interval_lines,
        "CAL_AVERAGED_LINES": section.averaged_lines,
    }


def average(config: Config, groups: Iterable[Codes]) -> Iterator[Segment]:
    model = CalAverager(config)
    for lines in groups:
        pulses = [
            [*means.cal_tx_loopback, *means.cal_rx, means.cal_hyperbox]
            for means in model.push(lines)
        ]
        expected = {"m_axis": channel_columns(np.array(pulses))} if pulses else {}
        yield Segment({"s_axis": channel_columns(lines)}, expected)


def _signal(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal, extra_intervals: int = 0
) -> Iterator[Segment]:
    shape = 2, 2, 2, 2, config.calibration.samples  # two lines at a time
    pairs = case_lines(config, extra_intervals) // 2
    return average(config, (signal(rng, shape, config.adc) for _ in range(pairs)))


def _pulses(chunks: Iterable[Chunk]) -> Iterator[Codes]:
    for chunk in chunks:
        if chunk.calibration is None:
            raise InputError("calibration: the capture has no such pulses for cal_averager")
        yield chunk.calibration


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return average(config, _pulses(chunks))


BLOCK = Block(
    name="cal_averager",
    ports=_ports,
    cases={
        **signal_cases(_signal),
        "long": partial(_signal, signal=stimulus.noise, extra_intervals=1),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, case_lines(config), calibration=True)
        ),
    },
    capture=_capture,
    constants=_constants,
    needs_swath=False,
)
