"""Profiles, and configuration files that change them."""

import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from bittrue.config.validated import MAX_DEPTH, Config
from bittrue.errors import ConfigError, InputError
from bittrue.text.files import check_file, naming, read_text

MAX_BYTES = 32 << 20

PROFILES: dict[str, dict[str, Any]] = {
    "flight": {},
    # The same radar and orbit, with a short pulse and a window that ends 8.7 km from nadir.
    "small": {
        "radar": {"pulse_s": 80e-9, "samples": 120},
        "range_compression": {"fft_size": 128},
        "doppler": {
            "windows_m": [[4000.0, 6500.0], [6500.0, 8300.0]],
            "buffer_samples": 96,
            "ocean": {"lines": 36},
            "land": {"lines": 18},
        },
        "multilook": {"pixels": 12, "window_blocks": 8, "posting_blocks": 2},
        "mitigation": {"image_lines": 36, "image_edges": [25, 40, 60, 85]},
        "calibration": {"samples": 32, "interval_lines": 36, "averaged_lines": 26},
        "words": {"azimuth_weight": {"integer": 0}},
    },
}

#: Keys that may name a file of numbers in place of holding them.
_TABLE_KEYS = (
    ("range_compression", "reference"),
    ("doppler", "ground_range_m"),
    ("multilook", "azimuth_window"),
)

_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
#: The other branches pass over comments, strings and ordinary words.
_ABSURD = re.compile(
    rf"(?P<key>{_PART}(?:[ \t]*+\.[ \t]*+{_PART}){{{MAX_DEPTH}}})"
    rf"|(?P<integer>[+-]?(?:0x[\da-fA-F_]{{100}}|(?:0[ob])?[\d_]{{300,}}+(?![.eE])))"
    rf"|#.*|[\d_]++\.[\d_]++(?![ \t]*\.)|{_PART}"
)


@cache
def _profile(name: str) -> Config:
    return Config().replace(PROFILES[name])


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    """The keys of TOML `text`. A `ConfigError` starts with `origin`."""
    _check_size(text, origin)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = "; TOML numbers take a decimal point" if re.search(r"= *-?\d+,\d", text) else ""
        raise ConfigError(f"{origin}: is not valid TOML: {error}{hint}") from None


def parse_config(text: str, origin: str, folder: Path | None = None) -> Config:
    """The configuration in TOML `text`. Table files are looked for in `folder`, if there is one."""
    changes = parse_toml(text, origin)
    profile = changes.pop("profile", "flight")
    if not isinstance(profile, str) or profile not in PROFILES:
        raise ConfigError(
            f"{origin}: profile: should be {' or '.join(PROFILES)}, not {profile!r:.60}"
        )
    for section, key in _TABLE_KEYS:
        values = changes.get(section)
        if folder is not None and isinstance(values, dict) and isinstance(values.get(key), str):
            values[key] = _read_table(folder / values[key], key)
    try:
        return _profile(profile).replace(changes)
    except ConfigError as error:
        raise ConfigError(f"{origin}: {error}") from None


def _read_table(path: Path, key: str) -> list[Any]:
    from bittrue.text.channels import bind_channels
    from bittrue.text.table import Quantity, open_table, read_list, read_numbers

    lists = {
        "ground_range_m": Quantity("ground range", "m", "range ground distance"),
        "azimuth_window": Quantity("weight", also="weights window w coefficient gain amplitude"),
    }
    try:
        with naming(path):
            check_file(path, MAX_BYTES)
            if key in lists:
                return list(read_list(path, lists[key]).tolist())
            sheet, binder = open_table(path)
            channels = bind_channels(binder, None if sheet.names else len(binder.signals) // 2)
            return list(read_numbers(sheet, [s for c in channels for s in (c.i, c.q)]).tolist())
    except InputError as error:
        raise ConfigError(str(error)) from None


def _check_size(text: str, origin: str) -> None:
    """Refuse what the parser would take minutes over, or no message could quote."""
    for found in _ABSURD.finditer(text):
        if found["key"] or found["integer"]:
            what = "a key that is nested too deeply" if found["key"] else "too long an integer"
            line = text.count("\n", 0, found.start()) + 1
            raise ConfigError(f"{origin}: line {line}: {found[0]:.40}... is {what}")


def load_config(source: str | os.PathLike[str] | Config = "flight") -> Config:
    """A built-in profile by name, or a TOML file that holds only the keys it changes.

    A file starts from `flight`, or from the profile that its top-level `profile` key names.
    """
    if isinstance(source, Config):
        return source
    if isinstance(source, str) and source in PROFILES:
        return _profile(source)
    path = Path(source)
    if not path.exists():
        raise ConfigError(f"{path}: no such file, and not a profile ({', '.join(PROFILES)})")
    return parse_config(read_text(path, MAX_BYTES), str(path), path.parent)
