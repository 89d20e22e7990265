"""The public name of what the processor takes in."""

from bittrue.stream.chunk import Chunk

__all__ = ["Chunk"]
