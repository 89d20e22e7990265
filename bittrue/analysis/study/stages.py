"""The bit-true model against the golden one at every stage, a block at a time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.blocks.scales import WORDS, scales
from bittrue.config import Config
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import Arrays

#: Taps and products in the order of the chain, each with the saturation counters that precede it.
STAGES = {
    "spectrum": ("range_compressor.fft",),
    "compressed": ("range_compressor.filter", "range_compressor.ifft", "range_compressor.output"),
    "sine": ("geometry.limits",),
    "delay": (),
    "flatten_phase": (),
    "ground_range": (),
    "coregistered": ("sinc_interpolator.output",),
    "doppler": (),
    "derotated": ("beamformer.derotated",),
    "beams": ("beamformer.beams",),
    "looks": ("interferometer.products", "interferometer.flattened"),
    "range_means": ("multilook.range",),
    "interferogram": ("multilook.azimuth",),
    "power_plus_y": (),
    "power_minus_y": (),
    "power_miti": ("power_moments.output",),
    "power_squared_miti": (),
    "doppler_miti": ("doppler_image.pairs", "doppler_image.output"),
    "cal_tx_loopback": (),
    "cal_rx": (),
    "cal_hyperbox": (),
}
#: Products that the heights do not depend on.
SIDE_PRODUCTS = tuple(STAGES)[tuple(STAGES).index("power_miti") :]

#: An error of less than this share of the signal's energy is the golden model's own rounding.
_LEAST_ERROR = 1e-26


@dataclass(frozen=True)
class Stage:
    """The error that has built up by one stage. It is counted in that stage's own LSBs."""

    name: str
    word: str
    width: int
    bits_used: int  #: by the largest code, sign included
    saturations: int
    values: int
    sqnr_db: float | None = None  #: None if there is no signal or no error
    bias_lsb: float | None = None
    rms_lsb: float | None = None
    peak_lsb: float | None = None

    @property
    def headroom_bits(self) -> int:
        """The bits of the word above its largest code."""
        return self.width - self.bits_used

    @property
    def bias_share(self) -> float | None:
        """The bias over the RMS error, which compares across stages as LSBs do not."""
        return (self.bias_lsb or 0) / self.rms_lsb if self.rms_lsb else None


def _bits(low: int, high: int, signed: bool) -> int:
    return max(high, -low - 1, 0).bit_length() + signed


def _energy(values: NDArray[Any]) -> float:
    flat = values.ravel(order="K")
    return float(np.einsum("i,i", flat, flat, dtype=np.float64))


class _Sums:
    def __init__(self) -> None:
        self.count = self.low = self.high = 0
        self.signal = self.error = self.squares = self.peak = 0.0

    def add(self, codes: NDArray[Any], exact: NDArray[Any], period: float | None) -> None:
        """`exact` is in LSBs, and is overwritten. A phase wraps after `period` of them."""
        self.signal += _energy(exact) if period is None else exact.size * period**2 / 12
        error = np.subtract(codes, exact, out=exact)
        if period is not None:
            error -= period * np.rint(error / period)
        self.count += error.size
        self.error += float(error.sum())
        self.squares += _energy(error)
        self.peak = max(self.peak, float(error.max()), -float(error.min()))
        self.low, self.high = min(self.low, int(codes.min())), max(self.high, int(codes.max()))


class StageErrors:
    """Running sums for the stages of one bit-true model."""

    def __init__(self, config: Config) -> None:
        self._config, self._scales = config, scales(config)
        self._sums = {name: _Sums() for name in STAGES}

    def add(self, codes: Arrays, golden: Arrays) -> None:
        """Take what the two models yield for one block."""
        turns = {"flatten_phase": 1.0, "doppler": self._config.radar.prf_hz}
        for name in STAGES.keys() & codes.keys():
            # The Doppler's slope has other units, and shows in the derotated samples.
            part = np.s_[..., :1] if name == "doppler" else np.s_[...]
            scale = self._scales[name]
            period = turns[name] / scale if name in turns else None
            self._sums[name].add(codes[name][part], golden[name][part] / scale, period)

    def stages(self, saturation: Mapping[str, int]) -> list[Stage]:
        words = self._config.words.all()
        stages = []
        for name, sums in self._sums.items():
            word = words[WORDS[name]]
            saturations = sum(saturation.get(counter, 0) for counter in STAGES[name])
            if not sums.count:
                # A stage may clip before its first row is complete.
                if saturations:
                    stages.append(Stage(name, WORDS[name], word.width, word.width, saturations, 0))
                continue
            measurable = sums.signal > 0 and sums.squares > _LEAST_ERROR * sums.signal
            stages.append(
                Stage(
                    name=name,
                    word=WORDS[name],
                    width=word.width,
                    bits_used=_bits(sums.low, sums.high, word.signed),
                    saturations=saturations,
                    values=sums.count,
                    sqnr_db=10 * math.log10(sums.signal / sums.squares) if measurable else None,
                    bias_lsb=sums.error / sums.count,
                    rms_lsb=math.sqrt(sums.squares / sums.count),
                    peak_lsb=sums.peak,
                )
            )
        return stages


class AdcUse:
    """How the input fills the ADC. A code at either limit counts as a saturation."""

    def __init__(self, config: Config) -> None:
        self._adc = config.adc
        self._count = self._clipped = self._low = self._high = 0
        self._energy = 0.0

    def watch(self, chunk: Chunk) -> Chunk:
        """Count `chunk`, and pass it on."""
        codes = chunk.echo
        self._count += codes.size
        self._energy += _energy(codes)
        self._clipped += int(
            np.count_nonzero((codes <= self._adc.min_code) | (codes >= self._adc.max_code))
        )
        self._low, self._high = min(self._low, int(codes.min())), max(self._high, int(codes.max()))
        return chunk

    @property
    def level_dbfs(self) -> float | None:
        """RMS of I or Q over the largest code. None if every code is zero."""
        power = self._energy / self._count / self._adc.max_code**2
        return 10 * math.log10(power) if power else None

    def stage(self) -> Stage:
        bits = _bits(self._low, self._high, signed=True)
        return Stage("adc", "adc", self._adc.width, bits, self._clipped, self._count)
