"""Fixed-point formats and arithmetic. Nothing here knows about radar."""

import importlib
from typing import TYPE_CHECKING, Any

from bittrue.fixed.format import Format

if TYPE_CHECKING:
    from bittrue.fixed.arrays import resize, resize_counting
    from bittrue.fixed.fxp import from_fxp, to_fxp

__all__ = ["Format", "from_fxp", "resize", "resize_counting", "to_fxp"]

# Loaded on first use, so that reading a configuration does not wait for NumPy.
_MODULES = {"resize": "arrays", "resize_counting": "arrays", "from_fxp": "fxp", "to_fxp": "fxp"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
