"""Which antennas' channels hold data. A recording of one channel is copied to the other.

Captures and products say so in an optional attribute. The format is the same without it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import NDArray

from bittrue.config.schema import CHANNELS
from bittrue.errors import InputError

#: Its value is the channels' names, with spaces between them.
ATTRIBUTE = "recorded_channels"

Channels = tuple[str, ...]


def stated_channels(attributes: Mapping[str, Any]) -> Channels | None:
    """What a file's attributes say, if anything."""
    if ATTRIBUTE not in attributes:
        return None
    names = tuple(str(attributes[ATTRIBUTE]).split())
    if names not in (CHANNELS, CHANNELS[:1], CHANNELS[1:]):
        raise InputError(f"{ATTRIBUTE}: should be plus_y, minus_y, or both in that order")
    return names


def channels_in_echoes(echoes: Iterable[NDArray[Any]]) -> Channels:
    """From pieces of [line, swath, channel, ...]. It stops at the first that shows both."""
    plus_y = minus_y = differ = False
    for echo in echoes:
        plus_y |= bool(echo[:, :, 0].any())
        minus_y |= bool(echo[:, :, 1].any())
        differ |= bool((echo[:, :, 0] != echo[:, :, 1]).any())
        if plus_y and minus_y and differ:
            return CHANNELS
    # Silence says nothing about the recording.
    return CHANNELS[:1] if plus_y else CHANNELS[1:] if minus_y else CHANNELS
