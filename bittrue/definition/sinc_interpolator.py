"""`sinc_interpolator`: co-registration with the 8-tap mirrored sinc (JPL D-79130, §6.4).

The transmitting antenna's channel is resampled by each bin's delay: delayed in the swath on that
antenna's side, and advanced in the other. plus_y is on the right. Bins beyond a line are zero.
"""

from collections import Counter

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.schema import CHANNELS, SINC_TAPS
from bittrue.definition.exact import Exact, Limiter, padded, stack
from bittrue.definition.ports import give, take
from bittrue.tables.roms import CENTRE_TAP, tap_codes


def sinc_interpolator(config: Config, lines: Fxp, delay: Fxp) -> tuple[Fxp, Counter[str]]:
    """Compressed [line, swath, channel, bin, iq] and delays [line, bin] to co-registered lines."""
    w, bins = config.words, config.radar.bins
    x = take("lines", lines, w.compressed.format, None, 2, 2, bins, 2)
    delays = take("delay", delay, w.delay.format, x.shape[0], bins)
    transmit = CHANNELS.index(config.radar.transmit_antenna)
    limiter = Limiter("sinc_interpolator")

    # taps: [line, 1, bin, tap, 1], from a ROM with a row for every delay code
    taps = Exact(tap_codes(config)[delays.codes.astype(int)], w.sinc.frac)[:, None, :, :, None]

    # window: [line, swath, bin, tap, iq]. Tap k of bin n takes x[n + k − 3] to advance the line,
    # and x[n − k + 3] to delay it.
    n, k = np.arange(bins)[:, None], np.arange(SINC_TAPS)
    advanced, delayed = n + k - CENTRE_TAP, n - k + CENTRE_TAP
    left, right = (advanced, delayed) if CHANNELS[transmit] == "plus_y" else (delayed, advanced)
    moved = padded(x[:, :, transmit], SINC_TAPS, SINC_TAPS)
    window = stack([moved[:, 0, SINC_TAPS + left], moved[:, 1, SINC_TAPS + right]], axis=1)

    # summed, with one rounding; the other channel is passed, and only changes its word
    summed = limiter.resize("output", (taps * window).sum(axis=-2), w.coregistered)
    passed = limiter.resize("output", x[:, :, 1 - transmit], w.coregistered)

    channels = [summed, passed] if transmit == 0 else [passed, summed]
    return give(stack(channels, axis=2), w.coregistered.format), limiter.counts
