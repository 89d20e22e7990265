"""What the bit-true model's codes are worth, and where it can saturate."""

from bittrue.config import Config
from bittrue.stream.losses import MARKED, STAMPS

#: Every place in the chain that can clip, as "block.stage".
STAGES = (
    "range_compressor.fft",
    "range_compressor.filter",
    "range_compressor.ifft",
    "range_compressor.output",
    "geometry.limits",
    "sinc_interpolator.output",
    "beamformer.derotated",
    "beamformer.beams",
    "interferometer.products",
    "interferometer.flattened",
    "multilook.range",
    "multilook.azimuth",
    "power_moments.output",
    "doppler_image.pairs",
    "doppler_image.output",
)

#: The word that holds each tap and product.
WORDS = {
    "spectrum": "fft",
    **{name: name for name in ("compressed", "coregistered", "derotated")},
    **{name: name for name in ("sine", "delay", "flatten_phase", "ground_range")},
    "beams": "beam",
    "looks": "interferogram",
    **dict.fromkeys(("range_means", "interferogram", "power_plus_y", "power_minus_y"), "product"),
    **dict.fromkeys(("power_miti", "doppler_miti"), "product"),
    "power_squared_miti": "power_squared",
    **dict.fromkeys(("doppler", "doppler_estimate", "doppler_applied"), "doppler"),
    **dict.fromkeys(("cal_tx_loopback", "cal_rx", "cal_hyperbox"), "calibration"),
    **{f"reference_{name}": "length" for name in ("altitude", "topography", "window_start")},
}


def stages(block: str) -> list[str]:
    """One block's part of `STAGES`."""
    return [stage for stage in STAGES if stage.startswith(f"{block}.")]


def scales(config: Config) -> dict[str, float]:
    """One code of each tap and product, in the units of the golden model."""
    words = config.words.all()
    # The FFT halves its data as it goes, and the Doppler is kept in turns per line.
    factors = {
        "fft": 2.0 ** sum(config.range_compression.forward_schedule),
        "doppler": config.radar.prf_hz,
    }
    values = {name: words[w].format.lsb * factors.get(w, 1.0) for name, w in WORDS.items()}
    marks = (f"{name}_{part}" for name in MARKED for part in ("flags", "filled"))
    return values | dict.fromkeys(("doppler_first_line", *STAMPS, *marks), 1.0)
