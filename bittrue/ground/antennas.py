"""A height is a phase between two antennas, so a product of one channel has none."""

import numpy as np

from bittrue.config.shapes import SIDES
from bittrue.errors import InputError
from bittrue.ground.view import View, pixel_centres
from bittrue.io.product import Product

#: Rows that are looked at in a product that does not name its channels.
_ROWS = 8
#: The mean cosine of the phase before flattening: above the first for a copy, and below the second
#: for the reference sphere, if the two are to be told apart.
_COPY, _SPHERE = 0.7, 0.4
#: Fewer phases than this could agree by chance.
_LEAST_PHASES = 16


def _looks_like_one_channel(product: Product) -> bool:
    """One antenna is silent, or both have the same phase where the sphere would give fringes."""
    config, rows = product.config, slice(0, None, max(product.count() // _ROWS, 1))
    plus_y, minus_y = (product.codes(f"power_{n}", rows).any() for n in ("plus_y", "minus_y"))
    if not (plus_y and minus_y):
        return bool(plus_y or minus_y)
    altitude, topography = (
        product.values(f"reference_{name}", rows)[:, None, None]
        for name in ("altitude", "topography")
    )
    view = View(config, altitude, topography, pixel_centres(config))
    sphere = np.exp(1j * SIDES[:, None] * view.fringes * np.sin(view.look))
    iq = product.values("interferogram", rows).sum(axis=2)
    unflattened = (iq[..., 0] + 1j * iq[..., 1]) * sphere
    seen = unflattened != 0
    if seen.sum() < _LEAST_PHASES or abs(sphere[:, 1][seen.any(axis=1)].mean()) > _SPHERE:
        return False
    return bool(np.cos(np.angle(unflattened[seen])).mean() > _COPY)


def require_two_antennas(product: Product) -> None:
    """Refuse a product that says, or shows, that it comes from one channel."""
    if len(product.channels) < 2 if product.channels else _looks_like_one_channel(product):
        raise InputError(
            f"{product.path}: comes from a recording of one channel, and a height needs the phase "
            "between two antennas; `bittrue analyze` and `bittrue compress` take such a capture"
        )
