"""From a recording of either top's packets to the product file that `bittrue process` writes."""

from bittrue.vectors.decoding.products import Decoded, decode

__all__ = ["Decoded", "decode"]
