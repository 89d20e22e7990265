"""What `analyze`, `sweep` and `optimize` share."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bittrue.cli._settings import parse_settings
from bittrue.system.atomic import atomic_file, refuse_overwriting

if TYPE_CHECKING:
    from bittrue.analysis import Envelope
    from bittrue.scenes import Scene

scene_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change the scene; `bittrue simulate --keys` lists the keys.",
)
envelope_option = click.option(
    "--envelope",
    "envelope_source",
    is_flag=False,
    flag_value="default",
    metavar="[FILE]",
    help="The conditions to hold over: a TOML file, or a configuration that `optimize` wrote. "
    "With no file: -25 to -15 dBFS, waves, noise and a 30 dB target.",
)
lines_option = click.option(
    "--lines", type=click.IntRange(min=1), help="Of each scene. Default: 648, or one row if longer."
)
threads_option = click.option(
    "--threads", type=click.IntRange(min=1), help="Default: the cores, up to 8."
)


def scene_of(settings: Iterable[str]) -> "Scene":
    """The default scene with the user's `--set` options."""
    from bittrue.analysis import DEFAULT_SCENE

    return DEFAULT_SCENE.replace(parse_settings(settings))


def envelope_of(source: str | None, settings: Iterable[str]) -> tuple["Envelope", list[Path]]:
    """An envelope with the user's `--set` options, and the files that it is read from."""
    from bittrue.analysis.envelope import DEFAULT, load_envelope

    source = DEFAULT if source is None else source
    envelope = load_envelope(source).replace(parse_settings(settings))
    return envelope, envelope.files + ([] if source == DEFAULT else [Path(source)])


class _Unwritten(Exception):
    pass


def check_outputs(
    outputs: Iterable[Path | None], inputs: Iterable[Path | None], config_source: str
) -> None:
    """Refuse, before a long run, an output that cannot be written or would replace another file."""
    from bittrue.config.load import PROFILES

    written = [path for path in outputs if path is not None]
    read = [path for path in inputs if path is not None]
    if config_source not in PROFILES:
        read.append(Path(config_source))
    for index, path in enumerate(written):
        refuse_overwriting(path, *read, *written[:index])
    for path in written:
        with contextlib.suppress(_Unwritten), atomic_file(path):
            raise _Unwritten
