"""What the hardware is held to: real time, devices, another open FFT, and the cost model."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.fft

from bittrue.blocks.fft import Fft
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES, SWATHS
from bittrue.fixed.arrays import to_complex
from bittrue.hardware.blocks.multilook import PIXEL_CLOCKS
from bittrue.hardware.cost import Cost
from bittrue.synthesis.xilinx import HardBlocks, Resources

#: From the overview of the 7 series, DS180.
DEVICES = {
    "XC7A200T": Resources(luts=134_600, flip_flops=269_200, dsp=740, block_ram=365),
    "XC7K325T": Resources(luts=203_800, flip_flops=407_600, dsp=840, block_ram=445),
    "XC7K410T": Resources(luts=254_200, flip_flops=508_400, dsp=1540, block_ram=795),
}
RAMB36_BITS = 36 * 1024

#: The row that is compared with dblclockfft, whose words are capped at 18 bits.
NARROW_FFT = "fft_18_bit"
NARROW_WORDS = {"words.fft": {"width": 18, "integer": 2}}
#: dblclockfft takes 38 slices, 37.5 RAMB36 and 3410 LUTs, and reaches 53 dB.
NARROW_MOST_DSP, NARROW_RAM_TO_BEAT, NARROW_LUTS_TO_BEAT, NARROW_LEAST_DB = 24, 37.5, 3410, 70

#: The row that must leave room on its device for a user's own logic.
EXTERNAL = "obp_system_external"
EXTERNAL_MOST_DSP, EXTERNAL_MOST_RAM = 280, 280


class Build(NamedTuple):
    """How a row's block is built, and the device that it must fit."""

    block: str
    changes: Mapping[str, Any] = {}  #: to the configuration
    parameters: Mapping[str, int] = {}
    device: str = "XC7K325T"


#: The rows that are not simply a block. Those with `changes` are rows of `flight` alone.
BUILDS = {
    NARROW_FFT: Build("fft", changes=NARROW_WORDS),
    "obp_system": Build("obp_system", device="XC7K410T"),
    EXTERNAL: Build("obp_system", parameters={"EXTERNAL_MEMORY": 1}, device="XC7A200T"),
    "obp_system_external_2_banks": Build(
        "obp_system", parameters={"EXTERNAL_MEMORY": 1, "TABLE_BANKS": 2}, device="XC7A200T"
    ),
}

#: The cost model is also checked on `flight` with these widths. Most products then have another
#: number of pieces, some more and some fewer.
SECOND_WIDTHS = {
    **{"fft": 25, "twiddle": 16, "reference": 20, "compressed": 17, "sinc": 14, "delay": 10},
    **{"coregistered": 18, "derotated": 20, "ramp": 16, "beam": 27, "flatten": 20},
    **{"doppler_phase": 22, "flatten_phase": 20, "length": 37, "sine": 27, "ground_range": 24},
    **{"interferogram": 33, "range_weight": 12, "azimuth_weight": 15, "product": 44},
    **{"power_squared": 50, "pulse_pair": 32, "calibration": 20},
}

# A share of the count, or so many if that is more. The cost model does not round memories up to
# whole blocks, or know which of them go into LUTs.
_DSP_TOLERANCE, _RAM_TOLERANCE = (0.01, 1), (0.15, 3)


def build(row: str) -> Build:
    return BUILDS.get(row, Build(row))


def with_second_widths(config: Config) -> Config:
    return config.replace({f"words.{word}.width": bits for word, bits in SECOND_WIDTHS.items()})


def real_time_mhz(config: Config) -> float:
    """The clock at which the slowest block keeps up with the pulses of both swaths."""
    radar = config.radar
    multilook = (BEAMS * radar.bins + PIXEL_CLOCKS * config.multilook.pixels + 1) / PULSES
    # A pulse of the signal comes with two of calibration.
    clocks = max(config.range_compression.fft_size, multilook, 2 * config.calibration.samples)
    return clocks * len(SWATHS) * radar.prf_hz / 1e6


def fft_sqnr_db(config: Config) -> float:
    """Of the bit-true FFT against SciPy's, on Gaussian noise at -15 dBFS in each component."""
    model, adc = Fft(config), config.adc
    noise = np.random.default_rng(0).normal(0, 10 ** (-15 / 20) / adc.lsb, (16, model.size, 2))
    lines = noise.round().clip(adc.min_code, adc.max_code).astype(np.int16)
    exact = scipy.fft.fft(to_complex(lines, adc))
    error = to_complex(model(lines, Counter()), model.output_format) - exact
    return float(20 * np.log10(np.linalg.norm(exact) / np.linalg.norm(error)))


def narrow_fft_failures(counts: Resources, sqnr_db: float) -> Iterator[str]:
    if counts.dsp > NARROW_MOST_DSP:
        yield f"takes {counts.dsp} DSP slices; the target is {NARROW_MOST_DSP}"
    if counts.block_ram >= NARROW_RAM_TO_BEAT:
        yield f"takes {counts.block_ram:g} RAMB36; dblclockfft takes {NARROW_RAM_TO_BEAT}"
    if counts.luts >= NARROW_LUTS_TO_BEAT:
        yield f"takes {counts.luts} LUTs; dblclockfft takes {NARROW_LUTS_TO_BEAT}"
    if not sqnr_db >= NARROW_LEAST_DB:
        yield f"reaches {sqnr_db:.1f} dB SQNR; the target is {NARROW_LEAST_DB}"


def external_failures(counts: Resources) -> Iterator[str]:
    if counts.dsp > EXTERNAL_MOST_DSP:
        yield f"takes {counts.dsp} DSP slices; the target is {EXTERNAL_MOST_DSP}"
    if counts.block_ram > EXTERNAL_MOST_RAM:
        yield f"takes {counts.block_ram:g} RAMB36; the target is {EXTERNAL_MOST_RAM}"


def cost_model_failures(counts: Resources | HardBlocks, cost: Cost) -> Iterator[str]:
    for name, count, predicted, (share, least) in (
        ("dsp", counts.dsp, cost.dsp, _DSP_TOLERANCE),
        ("block_ram", counts.block_ram, cost.ram_bits / RAMB36_BITS, _RAM_TOLERANCE),
    ):
        if abs(predicted - count) > max(share * count, least):
            yield f"{name} is {count:g}, but the optimiser's cost model gives {predicted:.1f}"
