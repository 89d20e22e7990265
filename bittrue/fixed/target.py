"""The processor that kernels are compiled for, and how many lanes suit its registers."""

import os

import llvmlite.binding
import numba
from numba.core.codegen import get_host_cpu_features

from bittrue.errors import InputError

_NAME = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
#: LLVM's list, such as "+avx2,-avx512f". `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` override these.
FEATURES: str = (
    get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
)


def _lanes() -> int:
    """One register of 64-bit values, but at least a line's four swaths and channels."""
    lanes = os.environ.get("BITTRUE_LANES") or ("8" if "+avx512f" in FEATURES.split(",") else "4")
    if lanes not in ("4", "8"):
        raise InputError(f"BITTRUE_LANES: must be 4 or 8, not {lanes!r}")
    return int(lanes)


LANES = _lanes()
#: All that sets the machine code of a source.
TARGET = f"{llvmlite.binding.get_process_triple()} {_NAME} {FEATURES} {LANES} {numba.__version__}"
