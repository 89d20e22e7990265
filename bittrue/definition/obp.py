"""`obp`, the top: the blocks, joined as in Figure 3 of JPL D-79130 and in `bt_obp_chain`.

It has no arithmetic of its own. The hardware sends these products as packets.
"""

from collections import Counter
from typing import TypeVar

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike

from bittrue.config import Config
from bittrue.config.schema import BEAMS, CHANNELS, PULSES
from bittrue.definition.beamformer import beamformer
from bittrue.definition.cal_averager import cal_averager
from bittrue.definition.doppler_estimator import doppler_estimator
from bittrue.definition.doppler_image import doppler_image
from bittrue.definition.geometry import geometry
from bittrue.definition.interferometer import interferometer
from bittrue.definition.multilook import multilook
from bittrue.definition.ports import take
from bittrue.definition.power_moments import power_moments
from bittrue.definition.range_compressor import range_compressor
from bittrue.definition.sinc_interpolator import sinc_interpolator
from bittrue.fixed.fxp import to_fxp
from bittrue.tables.uploads import reference_codes

T = TypeVar("T")


def obp(
    config: Config,
    echo: Fxp,
    altitude: Fxp,
    topography: Fxp,
    window_start: Fxp,
    land: ArrayLike,
    prediction: Fxp,
    calibration: Fxp | None = None,
    filled: ArrayLike = False,
) -> tuple[dict[str, Fxp], Counter[str]]:
    """From whole blocks, with the axes of a capture, to the products by name."""
    w, section = config.words, config.multilook
    mitigation = CHANNELS.index(config.mitigation.channel)
    saturation: Counter[str] = Counter()

    def counted(result: tuple[T, Counter[str]]) -> T:
        saturation.update(result[1])
        return result[0]

    # Raw samples: the Doppler loop, calibration, and a range compressor for each channel.
    doppler = counted(doppler_estimator(config, echo, land, prediction, filled))
    lines = PULSES * doppler.applied.shape[0]
    take("altitude", altitude, w.length.format, lines // PULSES)
    averages = {}
    if calibration is not None:
        take("calibration", calibration, config.adc, lines, 2, 2, 2, config.calibration.samples, 2)
        averages = counted(cal_averager(config, calibration))._asdict()
    references = to_fxp(reference_codes(config), w.reference.format)
    channels = [counted(range_compressor(config, echo[:, :, n], references[:, n])) for n in (0, 1)]
    compressed = to_fxp(np.stack([one.val for one in channels], axis=2), w.compressed.format)

    # Compressed lines: the Doppler image, and co-registration by the delays of each line's block.
    image = counted(doppler_image(config, channels[mitigation]))
    bins = counted(geometry(config, altitude, topography, window_start))
    delay = bins.delay[np.arange(lines) // PULSES]
    coregistered = counted(sinc_interpolator(config, compressed, delay))

    # Beams: the interferogram and its averages. The moments are those of the centre beam.
    beams = counted(beamformer(config, coregistered, doppler.applied))
    looks = counted(interferometer(config, beams, bins.flatten_phase))
    rows = counted(multilook(config, looks, bins.ground_range))
    power = looks[:, :, BEAMS // 2, :, 2 + mitigation]
    moments = counted(power_moments(config, power, bins.ground_range))

    # A row's reference geometry is that of its middle block.
    middle = np.arange(rows.shape[0]) * section.posting_blocks + section.window_blocks // 2
    products = {
        "interferogram": rows[..., :2],
        "power_plus_y": rows[..., 2],
        "power_minus_y": rows[..., 3],
        "reference_altitude": altitude[middle],
        "reference_topography": topography[middle],
        "reference_window_start": window_start[middle],
        "power_miti": moments.power,
        "power_squared_miti": moments.power_squared,
        "doppler_miti": image,
        "doppler_applied": doppler.applied[doppler.first],
        "doppler_estimate": doppler.estimate,
    }
    return products | averages, saturation
