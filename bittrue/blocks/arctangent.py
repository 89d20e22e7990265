"""The angle of a complex sum, by CORDIC. It is rarely needed, so hardware can iterate."""

from bittrue.tables.roms import GUARD_BITS, rotation_angles


def wrap(code: int, bits: int) -> int:
    """The low `bits` bits as a signed number."""
    half = 1 << (bits - 1)
    return (code + half) % (2 * half) - half


def arctangent(x: int, y: int, bits: int) -> int:
    """The angle of x + jy as a signed `bits`-bit fraction of a turn, within one LSB. 0 gives 0."""
    if x == y == 0:
        return 0
    width = bits + GUARD_BITS
    # Normalise: shift out redundant sign bits, and keep `width` bits below the sign.
    used = max((~part if part < 0 else part).bit_length() for part in (x, y))
    x, y = (x << width) >> used, (y << width) >> used
    angle = 0
    if x < 0:
        x, y, angle = -x, -y, 1 << (width - 1)
    for i, step in enumerate(rotation_angles(bits)):
        if y >= 0:
            x, y, angle = x + (y >> i), y - (x >> i), angle + step
        else:
            x, y, angle = x - (y >> i), y + (x >> i), angle - step
    return wrap((angle + (1 << (GUARD_BITS - 1))) >> GUARD_BITS, bits)
