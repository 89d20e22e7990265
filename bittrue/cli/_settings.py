"""Options that set the keys of a scene or of the antenna."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import click

from bittrue.cli._shared import FILE
from bittrue.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

_ANTENNA = (
    click.option(
        "--pitch", "--squint", "pitch_deg", type=float, help="Degrees; positive looks forward."
    ),
    click.option("--yaw", "yaw_deg", type=float, help="Degrees; positive turns to the right."),
    click.option("--roll", "roll_deg", type=float, help="Degrees; positive lowers the right."),
    click.option("--azimuth-pattern", type=FILE, help="Rows of degrees, one-way gain in dB."),
    click.option("--elevation-pattern", type=FILE, help="Rows of look angle, one-way gain in dB."),
)


def antenna_options(command: F) -> F:
    """Add the attitude and pattern options, which are named after their keys."""
    for option in reversed(_ANTENNA):
        command = option(command)
    return command


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user set."""
    return {key: value for key, value in options.items() if value is not None}


def parse_settings(settings: Iterable[str]) -> dict[str, str]:
    """The keys and values of repeated `--set KEY=VALUE` options."""
    pairs = [setting.partition("=") for setting in settings]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f"--set: needs KEY=VALUE, not {key!r}")
    return {key.strip(): value for key, _, value in pairs}
