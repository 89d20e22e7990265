"""The portable functions against the C library's and LAPACK's."""

import numpy as np
import pytest

from bittrue.fixed import portable

UNIFORM = np.random.default_rng(0).uniform(-1, 1, (2, 4000))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_each_function_is_good_to_a_few_units_in_the_last_place(dtype):
    x, y = np.append(UNIFORM, [[0, 0, 0, 1, -1, 1e-9], [0, 1, -1, 0, 0, 1]], 1).astype(dtype)
    wide_x, wide_y = x.astype(np.longdouble), y.astype(np.longdouble)
    turn, few = 8 * np.arctan(np.longdouble(1)), 6 * np.finfo(dtype).eps
    for ours, exact, floor in (
        (portable.phasor(x).real, np.cos(turn * wide_x), few),
        (portable.phasor(x).imag, np.sin(turn * wide_x), few),
        (portable.sin(x), np.sin(wide_x), 0),
        (portable.cos(x), np.cos(wide_x), 0),
        (portable.exp(64 * x), np.exp(64 * wide_x), 0),
        (portable.from_decibels(8 * x), 10 ** (8 * wide_x / 10), 0),
        (portable.arcsin(x), np.arcsin(wide_x), 0),
        (portable.arctan2(x, y), np.arctan2(wide_x, wide_y), 0),
    ):
        assert ours.dtype == dtype
        assert np.all(np.abs(ours - exact) <= few * np.abs(exact) + floor)


def test_no_gain_is_minus_infinity_in_decibels():
    assert portable.from_decibels([-np.inf, 0]).tolist() == [0, 1]


@pytest.mark.parametrize("size", [1, 2, 8, 2048])
def test_the_transform_is_numpys(size):
    line = (UNIFORM[0] + 1j * UNIFORM[1])[: size - size // 3]
    assert portable.fft(line, size) == pytest.approx(np.fft.fft(line, size), abs=1e-12)


def test_solve_is_lapacks():
    square, columns = UNIFORM[0, :64].reshape(8, 8), UNIFORM[1, :24].reshape(8, 3)
    matrix = square @ square.T + np.eye(8)
    assert portable.solve(matrix, columns) == pytest.approx(np.linalg.solve(matrix, columns))
