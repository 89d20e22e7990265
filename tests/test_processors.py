"""Every integer result is the same with the processor's wider instruction sets switched off."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy._core import _multiarray_umath as numpy_core

from bittrue.blocks import BitTrueModel
from bittrue.config import load_config, tables
from bittrue.fixed.target import TARGET
from bittrue.ground import ground, read_heights
from bittrue.hardware.block import block_names, find_block
from bittrue.hardware.variants import other_words
from bittrue.processing import process
from bittrue.scenes import Scene, chunks, simulate
from bittrue.tables import roms, uploads

NARROW = {
    "NPY_DISABLE_CPU_FEATURES": " ".join(numpy_core.__cpu_dispatch__),
    "NUMBA_CPU_NAME": "generic",
    "OPENBLAS_CORETYPE": "Nehalem",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F,-AVX2,-FMA,-FMA4,-AVX",
}


def digest(arrays):
    arrays = [np.asarray(array) for array in arrays]
    assert arrays
    return hashlib.sha256(
        b"".join(str(a.tolist()).encode() if a.dtype == object else a.tobytes() for a in arrays)
    ).hexdigest()


def results(folder):
    """Digests by name, and heights. Floats are taken before rounding, which hides most."""
    flight, small = load_config("flight"), load_config("small")
    found = {}
    for design in (
        tables.reference_functions,
        tables.azimuth_window,
        tables.doppler_ground_range,
        tables.doppler_windows,
    ):
        found[design.__name__] = digest([design(flight)])
    wide = flight.replace({"words": {"sinc.width": 30, "delay.width": 14, "ramp.width": 30}})
    found["roms"] = digest([roms.tap_codes(wide), roms.beam_codes(wide), roms.rotation_angles(40)])
    found["uploads"] = digest([uploads.reference_codes(flight), uploads.window_codes(flight)])

    time = np.arange(0, 40.0)
    np.savetxt(folder / "orbit", np.c_[time, 900e3 + 20 * time + time * time / 5])
    np.savetxt(folder / "surface", np.c_[time, time * (40 - time) / 7 + time % 3 / 4])
    np.savetxt(folder / "pattern", [[-0.2, -30], [-0.05, -3], [0, 0], [0.06, -3], [0.2, -30]])
    files = {name: folder / name for name in ("orbit", "surface")}
    for name, scene in {
        "waves": Scene(kind="waves", pitch_deg=0.03, yaw_deg=0.1, slick_db=-7, target_db=23),
        "point": Scene(kind="point", snr_db=31, level_dbfs=-9),
        "orbit": Scene(**files, start_s=11, azimuth_pattern=folder / "pattern"),
    }.items():
        pieces = chunks(small, scene, 108, threads=1, quantize=False)
        found[name] = digest(a for chunk in pieces for a in chunk.arrays().values())
        model = BitTrueModel(small, threads=1)
        arrays = model.process(*chunks(small, scene, 108, threads=1))
        found[f"{name} product"] = digest([*arrays.values(), list(model.saturation.values())])

    for block in map(find_block, block_names()):
        for name, case in block.cases.items():
            found[f"{block.name} {name}"] = digest(
                column
                for segment in case(other_words(), np.random.default_rng(0))
                for streams in (segment.inputs, segment.expected)
                for columns in streams.values()
                for column in columns.values()
            )

    simulate(folder / "capture.nc", small, Scene(calibration=False), 144)
    process(folder / "capture.nc", folder / "product.nc", small)
    ground(folder / "product.nc", folder / "heights.nc")
    heights = read_heights(folder / "heights.nc")
    found["flags"] = digest([heights["quality_flag"]])
    return found, heights["height"].ravel().tolist()


def test_results_do_not_depend_on_the_instruction_set(tmp_path):
    command = [sys.executable, __file__, tmp_path]
    done = subprocess.run(command, env=os.environ | NARROW, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    narrow, narrow_heights = json.loads(done.stdout)
    found, heights = results(tmp_path)
    assert found == narrow
    assert heights == pytest.approx(narrow_heights, abs=1e-6)


if __name__ == "__main__":
    assert not any(numpy_core.__cpu_features__[name] for name in numpy_core.__cpu_dispatch__)
    assert "generic" in TARGET
    print(json.dumps(results(Path(sys.argv[1]))))
