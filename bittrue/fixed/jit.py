"""Compile integer kernels with Numba, and keep the machine code between runs.

Numba invalidates a cached kernel when its own file changes, but not when a kernel that it calls in
another file does. A stale kernel would be a wrong model, so each one is cached in a folder named
after the sources of everything it calls.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

# These hold operators and intrinsics, which a kernel uses without calling a compiled function.
_ALWAYS = frozenset(Path(__file__).with_stem(name) for name in ("jit", "lanes", "memory", "wide"))
_sources: dict[int, frozenset[Path]] = {}


@cache
def _cache_root() -> Path | None:
    """The user's cache folder, or None if it cannot be written (kernels then compile each run)."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("bittrue"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


def _compile(function: F, cached: bool) -> F:
    files = _ALWAYS | {Path(inspect.getfile(function))}
    for name in function.__code__.co_names:
        files |= _sources.get(id(function.__globals__.get(name)), frozenset())
    root = _cache_root() if cached else None
    previous = numba.config.CACHE_DIR
    if root is not None:
        digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files)))
        numba.config.CACHE_DIR = str(root / digest.hexdigest()[:16])
    try:
        compiled = numba.njit(
            function,
            cache=root is not None,
            nogil=True,
            error_model="numpy",
            forceinline=not cached,
            no_cpython_wrapper=not cached,
            no_cfunc_wrapper=True,
            # Kernels work in their callers' arrays, so they need no reference counting.
            _nrt=False,
        )
    finally:
        numba.config.CACHE_DIR = previous
    _sources[id(compiled)] = files
    return cast(F, compiled)


def kernel(function: F) -> F:
    """A function that Python calls. It releases the interpreter lock and allocates nothing."""
    return _compile(function, cached=True)


def inlined(function: F) -> F:
    """A function that only kernels call."""
    return _compile(function, cached=False)
