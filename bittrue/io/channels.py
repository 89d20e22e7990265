"""Which antennas' channels hold data. A recording of one channel is copied to the other.

Captures and products say so in an optional attribute. Where it is absent, the data show it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config.schema import CHANNELS
from bittrue.errors import InputError

#: Its value is the channels' names, with spaces between them.
ATTRIBUTE = "recorded_channels"
#: Golden powers that agree so closely came from the same codes. Rounding by an ADC parts them more.
_SAME_POWER = 1e-9

Channels = tuple[str, ...]


def stated_channels(attributes: Mapping[str, Any]) -> Channels | None:
    """What a file's attributes say, if anything."""
    if ATTRIBUTE not in attributes:
        return None
    names = tuple(str(attributes[ATTRIBUTE]).split())
    if names not in (CHANNELS, CHANNELS[:1], CHANNELS[1:]):
        raise InputError(f"{ATTRIBUTE}: should be plus_y, minus_y, or both in that order")
    return names


def _channels(pieces: Iterable[tuple[bool, bool, bool]]) -> Channels:
    """From whether plus_y has a signal, minus_y has one, and they differ, in each piece."""
    seen = np.zeros(3, bool)
    for piece in pieces:
        seen |= piece
        if seen.all():
            return CHANNELS
    plus_y, minus_y, _ = seen
    # Silence says nothing about the recording.
    return CHANNELS[:1] if plus_y else CHANNELS[1:] if minus_y else CHANNELS


def channels_in_echoes(echoes: Iterable[NDArray[Any]]) -> Channels:
    """From pieces of [line, swath, channel, ...]. It stops at the first that shows both."""
    pairs = ((echo[:, :, 0], echo[:, :, 1]) for echo in echoes)
    return _channels((plus.any(), minus.any(), (plus != minus).any()) for plus, minus in pairs)


def channels_in_powers(powers: Iterable[tuple[NDArray[Any], NDArray[Any]]]) -> Channels:
    """From pieces of a product's `power_plus_y` and `power_minus_y`, [row, swath, ...].

    One swath's plus_y is filtered and co-registered just as the other's minus_y is, so those two
    powers are equal where one channel was copied to all four.
    """
    return _channels(
        (plus.any(), minus.any(), not np.allclose(plus, minus[:, ::-1], _SAME_POWER, 0))
        for plus, minus in powers
    )
