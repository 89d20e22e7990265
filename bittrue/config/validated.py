"""A configuration that has passed every check, and changes to one."""

import difflib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from bittrue.config.checks import check
from bittrue.config.schema import FORMAT_VERSION, Settings
from bittrue.errors import ConfigError

#: No key has this many parts, and no value this many levels.
MAX_DEPTH = 16


class Config(Settings):
    """Everything that defines the processor. Get one from `load_config`."""

    def model_post_init(self, _: Any) -> None:
        check(self)

    def replace(self, changes: Mapping[str, Any]) -> "Config":
        """A validated copy with `changes`, nested or dotted: `{"words.fft.width": 20}`.

        A `ConfigError` names the first bad key.
        """
        _check_size(changes, "", 0)
        version = changes.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ConfigError(f"format_version: {version} needs a newer release of bittrue")
        values = self.to_dict()
        _merge(values, changes)
        try:
            return Config.model_validate(values)
        except ValidationError as error:
            raise ConfigError(_describe(error.errors()[0])) from None


def _check_size(value: Any, key: str, depth: int) -> None:
    """Refuse what would overflow the stack, a float, or the message that quotes it."""
    if depth > MAX_DEPTH:
        raise ConfigError(f"{key:.60}...: is nested too deeply")
    if isinstance(value, int) and value.bit_length() > 256:
        raise ConfigError(f"{key:.60}: is too long an integer")
    if isinstance(value, Mapping):
        for name, inner in value.items():
            _check_size(inner, f"{key}.{name}".lstrip("."), depth + 1 + str(name).count("."))
    elif isinstance(value, list | tuple):
        for inner in value:
            if not isinstance(inner, float):
                _check_size(inner, key, depth + 1)


def _merge(base: dict[str, Any], changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        head, _, rest = key.partition(".")
        if rest:
            value = {rest: value}
        if isinstance(value, Mapping) and isinstance(base.get(head), dict):
            _merge(base[head], value)
        else:
            base[head] = value


def _known_keys(location: tuple[int | str, ...]) -> list[str]:
    section: Any = Config
    for name in location:
        section = section.model_fields[name].annotation
    assert issubclass(section, BaseModel)
    return [field.alias or name for name, field in section.model_fields.items()]


def _describe(error: Any) -> str:
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, ConfigError):
        return str(cause)
    location = error["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    if error["type"] == "extra_forbidden":
        known = _known_keys(location[:-1])
        close = difflib.get_close_matches(str(location[-1])[:200].lower(), known, n=1)
        hint = f"did you mean {close[0]}?" if close else f"known keys: {', '.join(known)}"
        return f"{key:.200}: unknown key; {hint}"
    expected = "should be a table of keys" if error["type"] == "model_type" else error["msg"]
    return f"{key}: {expected.removeprefix('Input ')}, not {error['input']!r:.60}"
