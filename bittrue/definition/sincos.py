"""`bt_sincos`, which the beamformer and the interferometer use."""

from bittrue.config import Config
from bittrue.definition.exact import Exact, rounded, stack
from bittrue.fixed.format import Format
from bittrue.tables.roms import TWO_PI, TWO_PI_FRAC, unit_circle


def sincos(config: Config, phase: Exact, word: Format) -> Exact:
    """[..., iq]: exp(2πj·phase), from the nearest table entry and the first-order term."""
    bits = config.azimuth.sincos_table_bits
    nearest = rounded(phase, bits, "half_up")
    entry = Exact(unit_circle(2**bits, word)[(nearest.codes % 2**bits).astype(int)], word.frac)
    cosine, sine = entry[..., 0], entry[..., 1]
    radians = (phase - nearest) * Exact(TWO_PI, TWO_PI_FRAC)
    return stack(
        [
            cosine - rounded(sine * radians, word.frac, "half_up"),
            sine + rounded(cosine * radians, word.frac, "half_up"),
        ]
    )
