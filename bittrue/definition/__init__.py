"""The specification: every word, rounding and saturation of each block, stated plainly.

Each block has a module and a function of its own name, with the stage names of the Verilog and the
VHDL. The function is a whole run from reset, with `fxpmath.Fxp` in and out. It is exact at any
width, and slow. `exact` holds the arithmetic that they are written in: read that first.
"""
