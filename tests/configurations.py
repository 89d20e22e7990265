"""Accepted configurations with short lines: chosen ones, and seeded random ones."""

from functools import cache

import numpy as np

from bittrue.config import load_config, tables
from bittrue.config.bounds import FIXED_RANGE, WIDTHS
from bittrue.config.checks import check_chain
from bittrue.config.schema import CHANNELS
from bittrue.config.words import RoundedWord
from bittrue.errors import ConfigError
from bittrue.fixed.format import ROUNDINGS
from bittrue.tables import uploads
from tests.blocks.conftest import SHORT, VARIANTS

# What chance seldom meets: ADC codes that the FFT's word cannot hold; a delay too small to hide the
# geometry's other limits; and a fit whose products round from ties.
RARE = {
    "words.fft.integer": 0,
    "radar.baseline_m": 1.0,
    "doppler.ocean": {"lines": 18, "fit_matrix": [[2**-16, 2**-15], [-(2**-16), 3 * 2**-16]]},
}
CHOSEN = VARIANTS | {"rare": RARE}
NAMES = [*CHOSEN, *(f"random {seed}" for seed in range(12))]


@cache
def named(name):
    short = load_config("small").replace(SHORT)
    if name in CHOSEN:
        return short.replace(CHOSEN[name])
    return random_config(short, int(name.split()[1]))


def accepted(config, changes):
    """With the changes, if the checks and the tables take them."""
    try:
        changed = config.replace(changes)
        check_chain(changed)
        uploads.reference_codes(changed), uploads.ground_range_codes(changed)
        uploads.window_codes(changed), uploads.DopplerSettings.of(changed)
    except ConfigError:
        return config
    return changed


def random_config(config, seed):
    """Each change in turn, if it is accepted. So wide words end up against their bounds."""
    rng = np.random.default_rng([13, seed])

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    size, samples, posting = pick(128, 128, 256, 512), between(56, 100), between(1, 2)
    passes, bins, metres = size.bit_length() // 2, samples - 23, float(rng.uniform(100, 600))
    # These never disagree, so none of them is ever dropped.
    config = config.replace(
        {
            "radar.samples": samples,
            "radar.adc_bits": between(8, 16),
            "radar.transmit_antenna": CHANNELS[seed % 2],
            "range_compression.fft_size": size,
            "range_compression.forward_shifts": rng.integers(0, 3, passes).tolist(),
            "range_compression.inverse_shifts": rng.integers(0, 3, passes).tolist(),
            "doppler.ocean.lines": pick(18, 36),
            "doppler.land.lines": pick(18, 36),
            "doppler.land.fit_matrix": rng.uniform(-1.9, 1.9, (2, 2)).tolist(),
            "doppler.initial_hz": rng.uniform(-2000, 2000, 2).tolist(),
            "doppler.initial_hz_per_m": rng.uniform(-1, 1, 2).tolist(),
            "azimuth.processed_fraction": float(rng.uniform(0.3, 1)),
            "multilook.pixels": between(2, 11),
            "multilook.first_pixel_m": float(rng.uniform(0, 3000)),
            "multilook.posting_m": metres,
            "multilook.range_window_m": metres * pick(1, 4, float(rng.uniform(1, 4))),
            "multilook.posting_blocks": posting,
            "multilook.window_blocks": posting * between(3 - posting, 4 // posting),
            "words.azimuth_weight.integer": 2,
            "mitigation.channel": CHANNELS[seed // 2 % 2],
            "mitigation.first_pixel_m": float(rng.uniform(0, 3000)),
            "mitigation.image_lines": pick(9, 18, 27),
            "mitigation.image_edges": np.sort(rng.choice(bins + 1, between(2, 5), False)).tolist(),
            "calibration.samples": between(2, 21),
            "calibration.interval_lines": 18,
            "calibration.averaged_lines": 2 * between(1, 8),
        }
    )
    changes = [
        {"azimuth.sincos_table_bits": between(6, 14)},
        {"radar.baseline_m": float(rng.uniform(1, 40))},
        {"doppler.ground_range_m": (tables.doppler_ground_range(config) * 7).tolist()},
    ]
    for name, word in config.words.all().items():
        least, most = WIDTHS[name]
        most = 12 if name == "delay" else most  # its table takes too long beyond that
        # Every third configuration leans to wide words.
        least = (least + 3 * most) // 4 if seed % 3 == 0 else least
        changes.append({f"words.{name}.width": between(least, most)})
        if name not in FIXED_RANGE:
            integer = word.integer + between(-max(word.integer, 2), 1)
            changes.append({f"words.{name}.integer": integer})
        if isinstance(word, RoundedWord):
            changes.append({f"words.{name}.rounding": pick(*ROUNDINGS)})
    for n in rng.permutation(len(changes)):
        config = accepted(config, changes[n])
    return config
