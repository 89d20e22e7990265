"""From a table's values to its codes."""

from numpy.typing import ArrayLike

from bittrue.errors import ConfigError
from bittrue.fixed.codes import Codes
from bittrue.fixed.format import Format
from bittrue.fixed.fxp import table


def quantized(values: ArrayLike, fmt: Format, what: str, key: str) -> Codes:
    """A table's codes, or an error that names the word that cannot hold it."""
    try:
        return table(values, fmt)
    except OverflowError as error:
        raise ConfigError(f"{key}: cannot hold {what}: {error}") from None
