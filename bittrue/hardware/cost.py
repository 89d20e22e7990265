"""The hardware's cost in DSP slices and RAM bits: every multiplier and large memory of hdl/.

A slice is a DSP48E1, which multiplies signed 25 by 18 bits. ROMs count as RAM. Logic, registers and
short FIFOs are left out, and memories are not rounded up to whole blocks.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from bittrue.config import Config
from bittrue.config.bits import TABLE, bits_of
from bittrue.config.bounds import growth
from bittrue.config.schema import BEAMS, PULSES, SINC_TAPS

#: What one slice is worth. An XC7K325T has about as many 18 Kb RAMs (890) as slices (840).
RAM_BITS_PER_DSP = 18 * 1024
#: The longest twiddle tables of a transform hold a quarter of a turn, and the rest a whole one.
_FOLDED_PASSES = 2


@dataclass(frozen=True)
class Cost:
    """Multipliers and memory."""

    dsp: int = 0
    ram_bits: int = 0

    @property
    def total(self) -> float:
        """Both as one figure, in slices or 18 Kb RAMs."""
        return self.dsp + self.ram_bits / RAM_BITS_PER_DSP

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.dsp + other.dsp, self.ram_bits + other.ram_bits)


def _pieces(bits: int, each: int) -> int:
    return max(-(-bits // each), 1)


def slices(a: int, b: int) -> int:
    """For a signed product that synthesis is left to tile. The pieces share one sign bit."""
    return min(_pieces(x - 1, 24) * _pieces(y - 1, 17) for x, y in ((a, b), (b, a)))


def _cut(bits: int, each: int, last: int) -> list[int]:
    """The widths of an operand's pieces. The top one has up to `last` bits."""
    whole = max(-(-(bits - last) // each), 0)
    return [each] * whole + [bits - whole * each]


def _tiles(pairs: Iterable[tuple[int, ...]]) -> int:
    """Synthesis makes a product of LUTs if an operand has one bit, or the result under nine."""
    return sum(min(pair) > 1 and sum(pair) >= 9 for pair in pairs)


def _split(a: int, b: int, a_signed: bool = True, b_signed: bool = True) -> int:
    """For `bt_multiply`, which gives the 25-bit input to the operand that then has fewer pieces."""

    def pieces(a_bits: int, b_bits: int, sizes: tuple[int, int]) -> list[tuple[int, ...]]:
        operands = zip((a_bits, b_bits), sizes, (a_signed, b_signed), strict=True)
        return list(product(*(_cut(bits, n - 1, n - 1 + sign) for bits, n, sign in operands)))

    spare = a - 1 + a_signed, b - 1 + b_signed
    return _tiles(pieces(a, b, min((25, 18), (18, 25), key=lambda n: len(pieces(*spare, n)))))


def _conjugate(a: int, b: int, b_growth: int = 1) -> int:
    """For `bt_conjugate_product`."""
    return _split(a + 1, b) + 2 * _split(a, b + b_growth)


def _limbs(a: int, b: int) -> int:
    """For `bt_multiply_shift`."""
    return _tiles(product(_cut(a, 18, 18), _cut(b, 17, 17)))


def _transform(config: Config, bits: Mapping[str, int], inverse: bool) -> Cost:
    """A radix-2² core: in each pass two delay lines, and a twiddle product of four multipliers."""
    size, twiddle = config.range_compression.fft_size, bits["twiddle"]
    dsp = ram = 0
    for index in range(config.range_compression.passes):
        span = size >> 2 * index
        # The first butterflies take the ADC's codes as they are.
        width = bits["fft"] if index or inverse else config.radar.adc_bits
        first, second = (span // 4, span // 2) if inverse else (span // 2, span // 4)
        ram += 2 * (first * (width + 1) + second * (width + 2))
        if span > 4:
            dsp += 4 * slices(width + 2, twiddle)
            ram += 2 * twiddle * (span // 4 if index < _FOLDED_PASSES else span)
    return Cost(dsp, ram)


def _sincos(bits: Mapping[str, int], phase: str, phasor: str) -> Cost:
    rest = max(bits[phase] - bits[TABLE], 1)
    entry = 2 * (max(bits["ramp"], bits["flatten"]) - 1)
    return Cost(slices(rest, 13) + 2 * slices(bits[phasor], rest + 12), entry << bits[TABLE] - 2)


def _geometry(bits: Mapping[str, int]) -> Cost:
    sine, length_frac = bits["sine"], bits["length"] - 20
    coarse_frac = min(sine - 18, length_frac)
    coarse, factor, versine = 21 + coarse_frac, 24 + coarse_frac, sine + 5
    products = (
        (factor, 15 + length_frac),  # the versine's numerator
        (factor, coarse),  # and denominator
        (versine, versine),
        (bits["delay"] + 6, sine),
        (sine + 4, sine),  # the flattening phase
        (coarse, sine),  # the ground range, then its cubic term
        *((19, 19), (18, 19), (21, 16)),
    )
    return Cost(sum(_limbs(*pair) for pair in products))


def _system_buffers(config: Config) -> Cost:
    """Two periods' pulses, the output's FIFO, and a parity bit for each entry of a large table."""
    size, radar = config.range_compression.fft_size, config.radar
    samples = (2 << growth(radar.samples)) + (4 << growth(config.calibration.samples))
    return Cost(0, samples * 4 * radar.adc_bits + size * 65 + 4 * size + radar.bins)


def costs_with(config: Config, bits: Mapping[str, int]) -> dict[str, Cost]:
    """`hardware_cost` with other widths, and without the time that a new `Config` takes."""
    size, bins, adc = config.range_compression.fft_size, config.radar.bins, config.radar.adc_bits
    grid, edges, calibration = config.multilook, config.mitigation.image_edges, config.calibration
    compressed, ramp, look = bits["compressed"], bits["ramp"], bits["interferogram"]
    beam = bits["beam"]
    open_rows = grid.window_blocks // grid.posting_blocks
    position = _split(bits["ground_range"] + 2, 24, b_signed=False)
    weight = bits["range_weight"]
    forward = _transform(config, bits, inverse=False)
    costs = {
        # By itself, the FFT also puts its bins in order.
        "fft": forward + Cost(0, size * 2 * bits["fft"]),
        "range_compressor": forward
        + _transform(config, bits, inverse=True)
        + Cost(4 * slices(bits["fft"], bits["reference"]), 2 * size * 2 * bits["reference"]),
        "doppler_estimator": Cost(
            8 * slices(adc, adc), 4 * adc << growth(2 * config.doppler.buffer_samples)
        ),
        "geometry": _geometry(bits),
        "sinc_interpolator": Cost(
            2 * SINC_TAPS * slices(compressed, bits["sinc"]),
            SINC_TAPS * bits["sinc"] << bits["delay"],
        ),
        "beamformer": _sincos(bits, "doppler_phase", "ramp")
        + Cost(
            8 * slices(bits["coregistered"], ramp) + 16 * _split(bits["derotated"] + 1, ramp),
            # The corner turn holds one block of both swaths, in I and Q of both channels.
            bins * (2 * PULSES * 4 * bits["coregistered"] + bits["doppler_range"]),
        ),
        "interferometer": _sincos(bits, "flatten_phase", "flatten")
        + Cost(
            _conjugate(beam, beam) + 4 * _split(beam, beam) + _conjugate(look, bits["flatten"], 0)
        ),
        # Four fields, in four open pixels and in each open row; three Parzen products.
        "multilook": Cost(
            position
            + _split(weight + 5, weight + 3, False, False)
            + 2 * _split(weight + 3, weight + 3, False, False)
            + 16 * _split(look, weight, b_signed=False)
            + open_rows * _split(bits["product"], bits["azimuth_weight"]),
            open_rows * 2 * BEAMS * grid.pixels * 4 * bits["product"],
        ),
        "cal_averager": Cost(
            0, 5 * calibration.samples * 4 * (adc + growth(calibration.averaged_lines))
        ),
        "doppler_image": Cost(
            _conjugate(compressed, compressed), 2 * (edges[-1] - edges[0]) * 2 * compressed
        ),
        "power_moments": Cost(
            position + _split(look, look),
            2 * grid.pixels * 3 * (look + growth(bins * grid.posting_blocks)),
        ),
    }
    # The top has a compressor for each channel, and one line of delays.
    twice = costs["range_compressor"] + Cost(0, bins * bits["delay"])
    top = sum((cost for name, cost in costs.items() if name != "fft"), twice)
    return costs | {"obp": top, "obp_system": top + _system_buffers(config)}


def hardware_cost(config: Config) -> dict[str, Cost]:
    """One of each block, by name. "obp" is the whole processor."""
    return costs_with(config, bits_of(config))
