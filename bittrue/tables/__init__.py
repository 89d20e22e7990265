"""Quantized tables and constants: all that the definitions, the kernels and the HDL share.

There is no arithmetic on signals here, and no Numba.
"""
