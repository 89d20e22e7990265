"""The configuration: one typed source for both models, the HDL and the vectors.

Defaults are the `flight` profile. Sections follow JPL D-79130.
"""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, Strict

from bittrue.config.words import Section, Words
from bittrue.fixed.format import Format

FORMAT_VERSION = 1
SPEED_OF_LIGHT = 299_792_458.0  # m/s

#: Lines in a block, and beams formed from it (Table 3).
PULSES = 9
BEAMS = 9
SINC_TAPS = 8
SWATHS = ("left", "right")
CHANNELS = ("plus_y", "minus_y")

Antenna = Literal["plus_y", "minus_y"]
T = TypeVar("T")
# TOML has only lists, and a frozen configuration needs tuples.
Many = Annotated[tuple[T, ...], Strict(False)]
Pair = Annotated[tuple[T, T], Strict(False)]


class Radar(Section):
    """The instrument (Table 1)."""

    carrier_hz: float = Field(35.75e9, ge=1e6, le=1e12, description="Centre frequency.")
    bandwidth_hz: float = Field(200e6, gt=0, description="Chirp bandwidth.")
    chirp_direction: Literal["up", "down"] = Field("up", description="Sign of the chirp rate.")
    chirp_centre_hz: float = Field(0.0, description="Middle of the chirp at baseband.")
    sampling_hz: float = Field(300e6, ge=1, le=1e11, description="Complex sample rate.")
    pulse_s: float = Field(6.4e-6, gt=0, le=1e3, description="Pulse length.")
    samples: int = Field(7619, ge=2, description="Samples in a raw line.")
    prf_hz: float = Field(4420.0, ge=1, le=1e7, description="Pulses a second, per swath.")
    baseline_m: float = Field(10.0, ge=1e-3, le=1e3, description="Distance between the antennas.")
    transmit_antenna: Antenna = Field("plus_y", description="It transmits for both swaths.")
    adc_bits: int = Field(12, ge=8, le=16, description="Bits in each of I and Q.")

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT / self.carrier_hz

    @property
    def bin_m(self) -> float:
        """Slant range between samples."""
        return SPEED_OF_LIGHT / (2 * self.sampling_hz)

    @property
    def pulse_samples(self) -> int:
        """Samples at 0 ≤ t < T."""
        return -int(-round(self.pulse_s * self.sampling_hz, 6) // 1)

    @property
    def bins(self) -> int:
        """Samples of a compressed line that remain after the throwaway."""
        return self.samples - self.pulse_samples + 1


class Orbit(Section):
    """The nominal geometry, from which the static tables are made."""

    altitude_m: float = Field(906e3, ge=1e5, lt=2.0**20, description="Above the reference sphere.")
    speed_m_s: float = Field(7372.0, gt=0, le=1e5, description="Of the platform.")
    radius_m: float = Field(6_388_838.29, ge=4e6, le=8e6, description="Of the reference sphere.")


class RangeCompression(Section):
    """§6.3."""

    fft_size: int = Field(8192, ge=128, le=65536, description="A power of two.")
    forward_shifts: Many[int] | None = Field(
        None, description="Halvings in each FFT pass. Default: 1 per radix-4 pass, 0 in a radix-2."
    )
    inverse_shifts: Many[int] | None = Field(
        None, description="The same for the inverse FFT, in its own order. Default: 1 in each."
    )
    filter_bandwidth_hz: float = Field(196e6, gt=0, description="Band that the reference keeps.")
    filter_offset_hz: float = Field(2e6, description="Centre of that band for plus_y, right swath.")
    reference: Many[Many[float]] | None = Field(
        None,
        repr=False,
        description="Replaces the computed references: a row for each FFT bin from 0 Hz, of I, Q "
        "(used everywhere) or of 8 values (left then right; plus_y then minus_y; I then Q).",
    )

    @property
    def passes(self) -> int:
        """Radix-4 passes, and one radix-2 pass when log2 of the size is odd."""
        return self.fft_size.bit_length() // 2

    @property
    def forward_schedule(self) -> tuple[int, ...]:
        radix4 = (self.fft_size.bit_length() - 1) // 2
        return self.forward_shifts or (1,) * radix4 + (0,) * (self.passes - radix4)

    @property
    def inverse_schedule(self) -> tuple[int, ...]:
        return self.inverse_shifts or (1,) * self.passes


class DopplerMode(Section):
    """Settings that differ between land and ocean."""

    lines: int = Field(3240, ge=18, le=1 << 20, description="In an interval; a multiple of 18.")
    fit_matrix: Pair[Pair[float]] | None = Field(
        None,
        description="Takes the two phases to offset and slope. Default: the line through both.",
    )


class Doppler(Section):
    """§6.2."""

    windows_m: Pair[Pair[float]] = Field(
        ((30e3, 45e3), (45e3, 60e3)), description="The two range intervals, as ground range."
    )
    buffer_samples: int = Field(
        4096, ge=2, le=65536, description="Raw samples held per swath; both windows must fit in it."
    )
    initial_hz: Pair[float] = Field(
        (0.0, 0.0), description="Applied in the first interval: left, right."
    )
    initial_hz_per_m: Pair[float] = Field((0.0, 0.0), description="Its slope: left, right.")
    ground_range_m: Many[float] | None = Field(
        None, repr=False, description="Reference ground range of each bin. Default: nominal orbit."
    )
    ocean: DopplerMode = DopplerMode()
    land: DopplerMode = DopplerMode()


class Azimuth(Section):
    """§6.5."""

    processed_fraction: float = Field(0.8, gt=0, le=1, description="Processed bandwidth over PRF.")
    sincos_table_bits: int = Field(
        12, ge=6, le=16, description="log2 of the points per turn in the sine and cosine tables."
    )


class Multilook(Section):
    """§6.8, Table 4."""

    pixels: int = Field(240, ge=2, le=1024, description="Across each swath.")
    first_pixel_m: float = Field(5000.0, ge=0, le=2e5, description="Ground range of its centre.")
    posting_m: float = Field(250.0, ge=16, le=2e4, description="Between pixels.")
    range_window_m: float = Field(980.0, gt=0, description="Parzen window; 1 to 4 postings long.")
    window_blocks: int = Field(72, ge=2, le=1024, description="Azimuth window, in 9-line blocks.")
    posting_blocks: int = Field(18, ge=1, description="Between rows; it divides the window.")
    azimuth_window: Many[float] | None = Field(
        None, repr=False, description="Weights, scaled to sum to one. Default: Blackman-Harris."
    )


class Mitigation(Section):
    """The 250 m power moments and the 2 km Doppler image (§2.1)."""

    channel: Antenna = Field("plus_y", description="The channel that both are made from.")
    first_pixel_m: float = Field(4750.0, ge=0, le=2e5, description="Of the power moments.")
    image_lines: int = Field(1296, ge=9, le=1 << 20, description="In a row of the Doppler image.")
    image_edges: Many[int] = Field(
        (
            *(103, 153, 214, 284, 365, 456, 557, 668, 789, 920, 1061, 1212, 1373),
            *(1545, 1726, 1918, 2119, 2331, 2553, 2784, 3026, 3278, 3540, 3812, 4093),
        ),
        description="First bin of each Doppler image pixel, from 0, then the end of the last.",
    )


class Calibration(Section):
    """§6.1."""

    samples: int = Field(2048, ge=2, le=65536, description="In a calibration pulse.")
    interval_lines: int = Field(3240, ge=18, le=1 << 20, description="A multiple of 18.")
    averaged_lines: int = Field(3230, ge=2, description="The first so many are used; even.")


class Settings(Section):
    """Every key, each within its own range. A `Config` is one whose keys also agree."""

    format_version: Literal[1] = Field(1, description="Of the configuration format.")
    radar: Radar = Radar()
    orbit: Orbit = Orbit()
    range_compression: RangeCompression = RangeCompression()
    doppler: Doppler = Doppler()
    azimuth: Azimuth = Azimuth()
    multilook: Multilook = Multilook()
    mitigation: Mitigation = Mitigation()
    calibration: Calibration = Calibration()
    words: Words = Words()

    @property
    def adc(self) -> Format:
        """An ADC code as a fraction of full scale."""
        return Format(self.radar.adc_bits, self.radar.adc_bits - 1)

    @property
    def row_lines(self) -> int:
        """Lines needed for the first row of the product."""
        return self.multilook.window_blocks * PULSES

    def to_dict(self) -> dict[str, Any]:
        """Every key and its value, as a TOML file would hold them."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def to_toml(self) -> str:
        """A complete configuration file."""
        import tomli_w

        return tomli_w.dumps(self.to_dict())
