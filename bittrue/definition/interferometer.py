"""`interferometer`: the interferogram, both powers, and flattening (JPL D-79130, §6.6 and §6.7)."""

from collections import Counter

from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.definition.exact import Limiter, conjugate, multiply, stack
from bittrue.definition.ports import give, take
from bittrue.definition.sincos import sincos


def interferometer(config: Config, beams: Fxp, flatten_phase: Fxp) -> tuple[Fxp, Counter[str]]:
    """[block, swath, beam, channel, bin, iq] and phases [block, bin] to single looks.

    They are [block, swath, beam, bin, (I, Q, power plus_y, power minus_y)].
    """
    w = config.words
    x = take("beams", beams, w.beam.format, None, 2, BEAMS, 2, None, 2)
    phase = take("flatten_phase", flatten_phase, w.flatten_phase.format, x.shape[0], x.shape[4])
    plus, minus = x[:, :, :, 0], x[:, :, :, 1]
    limiter = Limiter("interferometer")

    # product
    cross = limiter.resize("products", multiply(plus, conjugate(minus)), w.interferogram)
    power_plus = limiter.resize("products", (plus * plus).sum(axis=-1), w.interferogram)
    power_minus = limiter.resize("products", (minus * minus).sum(axis=-1), w.interferogram)

    # phasor: exp(−2πj·s·phase), where s is −1 on the left and +1 on the right
    left = sincos(config, phase, w.flatten.format)
    phasor = stack([left, conjugate(left)], axis=1)[:, :, None]

    # flattened
    flattened = limiter.resize("flattened", multiply(cross, phasor), w.interferogram)

    looks = stack([flattened[..., 0], flattened[..., 1], power_plus, power_minus])
    return give(looks, w.interferogram.format), limiter.counts
