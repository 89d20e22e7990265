"""Radar parameters, word formats and uploadable tables."""

from bittrue.config.load import load_config
from bittrue.config.validated import Config

__all__ = ["Config", "load_config"]
