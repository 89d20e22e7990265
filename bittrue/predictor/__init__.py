"""One block for a testbench of your own: these beats in, those beats out."""

from bittrue.predictor.beats import Beats
from bittrue.predictor.predictor import Predictor

__all__ = ["Beats", "Predictor"]
