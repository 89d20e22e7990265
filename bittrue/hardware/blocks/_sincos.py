"""The constants and the ROM that a block needs if it uses `bt_sincos`."""

from bittrue.config import Config
from bittrue.fixed.format import Format
from bittrue.hardware.block import Rom
from bittrue.hardware.ports import Field
from bittrue.tables.roms import TWO_PI, TWO_PI_FRAC, quarter_cosine

#: The word that each page of the ROM is made for.
_PAGES = ("ramp", "flatten")


def _formats(config: Config) -> list[Format]:
    return [config.words.all()[name].format for name in _PAGES]


def _entry(config: Config) -> Format:
    """The first quadrant needs no sign."""
    width = max(fmt.width for fmt in _formats(config)) - 1
    return Format(width, width - 1, signed=False)


def sincos_constants(config: Config) -> dict[str, int]:
    return {
        "SINCOS_TABLE_BITS": config.azimuth.sincos_table_bits,
        "SINCOS_ENTRY_WIDTH": _entry(config).width,
        "SINCOS_TWO_PI": TWO_PI,
        "SINCOS_TWO_PI_FRAC": TWO_PI_FRAC,
        **{f"SINCOS_{name.upper()}_PAGE": page for page, name in enumerate(_PAGES)},
    }


def sincos_rom(config: Config) -> Rom:
    """The cosine and sine of the first quadrant, side by side so that one read gives both."""
    points = 1 << config.azimuth.sincos_table_bits
    quarters = [quarter_cosine(points, fmt) for fmt in _formats(config)]
    return Rom(
        "sincos",
        (Field("cosine", _entry(config)), Field("sine", _entry(config))),
        [{"cosine": quarter[:-1], "sine": quarter[:0:-1]} for quarter in quarters],
    )
