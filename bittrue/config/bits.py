"""The size of every quantizer in a configuration."""

from bittrue.config.schema import Settings

#: The one quantizer that is not a word.
TABLE = "sincos_table"


def bits_of(config: Settings) -> dict[str, int]:
    """The bits of every word, and of the sine table's address."""
    widths = {name: word.width for name, word in config.words.all().items()}
    return widths | {TABLE: config.azimuth.sincos_table_bits}
