"""Profiles, and configuration files that change them."""

import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from bittrue.config.validated import Config
from bittrue.errors import ConfigError
from bittrue.text.files import read_text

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


@cache
def _profile(name: str) -> Config:
    return Config().replace(PROFILES[name])


def parse_config(text: str, origin: str, folder: Path | None = None) -> Config:
    """The configuration in TOML `text`. Table files are looked for in `folder`, if there is one."""
    try:
        changes = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = "; TOML numbers take a decimal point" if re.search(r"= *-?\d+,\d", text) else ""
        raise ConfigError(f"{origin}: is not valid TOML: {error}{hint}") from None
    profile = changes.pop("profile", "flight")
    if not isinstance(profile, str) or profile not in PROFILES:
        raise ConfigError(f"{origin}: profile: should be {' or '.join(PROFILES)}, not {profile!r}")
    for section, key in _TABLE_KEYS:
        values = changes.get(section)
        if folder is not None and isinstance(values, dict) and isinstance(values.get(key), str):
            values[key] = _read_table(folder / values[key], key)
    try:
        return _profile(profile).replace(changes)
    except ConfigError as error:
        raise ConfigError(f"{origin}: {error}") from None


def _read_table(path: Path, key: str) -> list[Any]:
    from bittrue.text.table import read_columns

    names, rows = read_columns(path)
    if key == "reference":
        if names and re.match("q|im", names[0], re.IGNORECASE):
            raise ConfigError(f"{path}: its first column is {names[0]}, but I comes before Q")
        return list(rows.tolist())
    if min(rows.shape) > 1:
        raise ConfigError(f"{path}: {key} needs one column, but there are {rows.shape[1]}")
    return list(rows.ravel().tolist())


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
