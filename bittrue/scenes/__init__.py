"""Simulated echoes, and the geometry that flight software would send with them."""

from bittrue.scenes.antenna import Antenna
from bittrue.scenes.recording import Summary, simulate
from bittrue.scenes.scene import FULL_SCALE_DBFS, Scene
from bittrue.scenes.simulator import chunks

__all__ = ["FULL_SCALE_DBFS", "Antenna", "Scene", "Summary", "chunks", "simulate"]
