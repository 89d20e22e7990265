"""Compile integer kernels with Numba, and keep the machine code between runs.

Numba invalidates a cached kernel when its own file changes, but not when a kernel or a constant
that it uses from another file does. A stale kernel would be a wrong model, so each one is cached in
a folder named after the processor and everything that it is made from.
"""

import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.sigutils import normalize_signature
from numba.extending import overload

from bittrue.fixed.target import TARGET

F = TypeVar("F", bound=Callable[..., Any])

# These hold operators and intrinsics, which a kernel uses without calling a compiled function.
_ALWAYS = [Path(__file__).with_stem(name) for name in ("jit", "lanes", "memory", "wide")]
_digests: dict[int, str] = {}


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


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _ingredients(value: Any) -> Iterator[str]:
    """What compiled code keeps of a function, a constant or a named tuple's class."""
    if id(value) in _digests:
        yield _digests[id(value)]
    elif isinstance(value, int | float | str | tuple):
        yield repr(value)
    elif isinstance(value, type) and issubclass(value, tuple):
        for name, field in inspect.get_annotations(value).items():
            yield from (name, *_ingredients(field))


def _digest(function: Any) -> str:
    used = [function.__globals__.get(name) for name in function.__code__.co_names]
    parts = [TARGET, *map(_file_digest, (*_ALWAYS, Path(inspect.getfile(function))))]
    for value in *used, *function.__annotations__.values():
        parts += _ingredients(value)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Two processes that save two forms of a kernel at once can give both the same file.
        found = super().load_overload(sig, target_context)
        return found if found and found.signature.args == normalize_signature(sig)[0] else None


class _Unbuilt(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and is optimised and assembled there."""

    def _optimize_functions(self, _: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # Numba needs the module's variables to have addresses, but not its functions.
        whole: Any = self._final_module
        self._final_module: Any = whole.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()
        self._final_module = whole


class _PartCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


@cache
def _announce() -> None:
    logging.getLogger("bittrue").info("compiling the kernels; later runs reuse them")


class _KernelCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        _announce()
        return super().compile_extra(func)


# Kernels work in their callers' arrays, so they need no reference counting.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_PART_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "nopython": True}


class _Part(CPUDispatcher):
    """A function as kernels call it."""

    @classmethod
    def of(cls, function: Any, inline: bool) -> "_Part":
        options = _PART_OPTIONS | {"forceinline": inline}
        return cls(function, targetoptions=options, pipeline_class=_PartCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it again for each constant argument.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Kernel:
    """Python calls the cached machine code. Another kernel takes in a copy of the source."""

    def __init__(self, function: Any, digest: str) -> None:
        self.compiled = numba.njit(function, nogil=True, pipeline_class=_KernelCompiler, **_OPTIONS)
        self._part = _Part.of(function, inline=False)
        if (root := _cache_root()) is not None:
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / digest[:16])
            try:
                self.compiled._cache = _Cache(function)
            finally:
                numba.config.CACHE_DIR = previous

    @property
    def _numba_type_(self) -> Any:
        return self._part._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)


def kernel(function: F) -> F:
    """A function for Python or kernels. It releases the interpreter lock and allocates nothing."""
    digest = _digest(function)
    compiled = _Kernel(function, digest)
    _digests[id(compiled)] = digest
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A function that only kernels call."""
    compiled = _Part.of(function, inline=True)
    _digests[id(compiled)] = _digest(function)
    return cast(F, compiled)


def by_type(choose: Callable[..., Any]) -> Callable[..., Any]:
    """Like `inlined`. `choose` gets the arguments' types, and picks a function of its own file."""
    options = _PART_OPTIONS | {"forceinline": True, "pipeline_class": _PartCompiler}
    overload(choose, jit_options=options, strict=False)(choose)
    _digests[id(choose)] = _digest(choose)
    return choose
