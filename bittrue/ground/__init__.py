"""Heights from the OBP's products. The ATBD's analytical model is in `bittrue.ground.theory`."""

from bittrue.ground.calibration import calibrate
from bittrue.ground.processor import Summary, ground
from bittrue.ground.view import kappa_z
from bittrue.io.heights import Flag, read_heights

__all__ = ["Flag", "Summary", "calibrate", "ground", "kappa_z", "read_heights"]
