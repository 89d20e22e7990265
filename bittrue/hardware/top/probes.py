"""The output of each block inside the top, so that a failure can name the first to diverge."""

from dataclasses import replace

import numpy as np

from bittrue.blocks.geometry import GeometryLine
from bittrue.config import Config
from bittrue.hardware.block import find_block
from bittrue.hardware.blocks._averages import look_columns
from bittrue.hardware.blocks._channels import channel_columns, channel_fields
from bittrue.hardware.blocks.doppler_estimator import coefficient_columns
from bittrue.hardware.ports import Columns, Stream, iq
from bittrue.stream.model import Arrays

TAPS = ("doppler", "compressed", *GeometryLine._fields, "coregistered", "beams", "looks")

#: By its name in bt_obp_chain: the block that drives a stream, and which of its outputs that is.
_SOURCES = {
    "doppler": ("doppler_estimator", 0),
    "estimate": ("doppler_estimator", 1),
    "compressed": ("range_compressor", 0),
    "early_geometry": ("geometry", 0),
    "late_geometry": ("geometry", 0),
    "coregistered": ("sinc_interpolator", 0),
    "beams": ("beamformer", 0),
    "looks": ("interferometer", 0),
    "row": ("multilook", 0),
    "averages": ("cal_averager", 0),
    "image": ("doppler_image", 0),
    "moments": ("power_moments", 0),
}
BLOCKS = tuple(dict.fromkeys(block for block, _ in _SOURCES.values()))


def streams(config: Config) -> tuple[Stream, ...]:
    found = {
        name: replace(find_block(block).ports(config).outputs[n], name=f"chain.{name}", block=block)
        for name, (block, n) in _SOURCES.items()
    }
    both_channels = channel_fields(config.words.compressed.format)
    found["compressed"] = replace(found["compressed"], fields=both_channels)
    return tuple(found.values())


def expected(arrays: Arrays) -> dict[str, Columns]:
    """The beats of one block, from what the model yielded for it with `TAPS`."""
    v = {name: value[0] for name, value in arrays.items()}
    flags = {"first": "doppler_applied" in v, "final": "doppler_estimate" in v}
    found = {
        "doppler": coefficient_columns(v["doppler"]) | flags,
        "compressed": channel_columns(v["compressed"]),
        "early_geometry": {name: v[name] for name in GeometryLine._fields},
        "late_geometry": {name: np.stack([v[name]] * 2) for name in GeometryLine._fields},
        "coregistered": channel_columns(v["coregistered"]),
        "beams": channel_columns(v["beams"].transpose(0, 2, 3, 1, 4).reshape(2, 2, -1, 2)),
        "looks": look_columns(v["looks"]),
    }
    if "doppler_estimate" in v:
        found["estimate"] = coefficient_columns(v["doppler_estimate"])
    if "interferogram" in v:
        powers = np.stack([v["power_plus_y"], v["power_minus_y"]], axis=-1)
        found["row"] = look_columns(np.concatenate([v["interferogram"], powers], axis=-1))
    if "cal_rx" in v:
        pulses = np.stack([*v["cal_tx_loopback"], *v["cal_rx"], v["cal_hyperbox"]])
        found["averages"] = channel_columns(pulses)
    if "doppler_miti" in v:
        found["image"] = iq(v["doppler_miti"])
    if "power_miti" in v:
        found["moments"] = {"power": v["power_miti"], "power_squared": v["power_squared_miti"]}
    return {f"chain.{name}": columns for name, columns in found.items()}
