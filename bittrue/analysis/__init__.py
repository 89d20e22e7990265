"""What quantization costs in millimetres of height, and the cheapest words that meet a budget."""

from bittrue.analysis.envelope import Envelope, load_envelope
from bittrue.analysis.heights import Error
from bittrue.analysis.inputs import DEFAULT_SCENE
from bittrue.analysis.optimizing.optimizer import Optimization, optimize
from bittrue.analysis.study.analyze import analyze
from bittrue.analysis.study.result import Analysis
from bittrue.analysis.sweeping.sweeps import Sweep, sweep
from bittrue.hardware.cost import Cost, hardware_cost

__all__ = [
    "DEFAULT_SCENE",
    "Analysis",
    "Cost",
    "Envelope",
    "Error",
    "Optimization",
    "Sweep",
    "analyze",
    "hardware_cost",
    "load_envelope",
    "optimize",
    "sweep",
]
