"""What the hardware is held to: real time, one device, another open FFT, and the cost model."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import scipy.fft

from bittrue.blocks.fft import Fft
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES, SWATHS
from bittrue.fixed.arrays import to_complex
from bittrue.hardware.blocks.multilook import PIXEL_CLOCKS
from bittrue.hardware.cost import Cost
from bittrue.synthesis.xilinx import Resources

DEVICE = "XC7K325T"
CAPACITY = Resources(luts=203_800, flip_flops=407_600, dsp=840, block_ram=445)
RAMB36_BITS = 36 * 1024

#: The row that is compared with dblclockfft, whose words are capped at 18 bits.
NARROW_FFT = "fft_18_bit"
NARROW_WORDS = {"words.fft": {"width": 18, "integer": 2}}
#: dblclockfft takes 38 slices, 37.5 RAMB36 and 3410 LUTs, and reaches 53 dB.
NARROW_MOST_DSP, NARROW_RAM_TO_BEAT, NARROW_LUTS_TO_BEAT, NARROW_LEAST_DB = 24, 37.5, 3410, 70

# A share of the count, or so many if that is more. The cost model does not round memories up to
# whole blocks, or know which of them go into LUTs.
_DSP_TOLERANCE, _RAM_TOLERANCE = (0.01, 1), (0.15, 3)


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


def cost_model_failures(counts: Resources, cost: Cost) -> Iterator[str]:
    for name, count, predicted, (share, least) in (
        ("dsp", counts.dsp, cost.dsp, _DSP_TOLERANCE),
        ("block_ram", counts.block_ram, cost.ram_bits / RAMB36_BITS, _RAM_TOLERANCE),
    ):
        if abs(predicted - count) > max(share * count, least):
            yield f"{name} is {count:g}, but the optimiser's cost model gives {predicted:.1f}"
