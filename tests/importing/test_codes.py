"""Unsigned data never passes as signed, and a bias is taken off exactly."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

CODES = np.random.default_rng(0).normal(15.5, 4, (4, 120, 2)).round().clip(0, 31).astype("u1")
VALUES = CODES @ [1, 1j]


def save_hdf5():
    with h5py.File("r.h5", "w") as file:
        file["x"] = CODES.view([("r", "u1"), ("i", "u1")])[..., 0]


def save_ila(radix, style):
    rows = (f"{n},{i:{style}},{q:{style}}" for n, (i, q) in enumerate(CODES.reshape(-1, 2)))
    header = "Sample in Buffer,adc_i[4:0],adc_q[4:0]", f"Radix - UNSIGNED,{radix},{radix}"
    Path(f"{radix}.csv").write_text("\n".join([*header, *rows]))


FILES = {
    "r.h5": save_hdf5,
    "complex.npy": lambda: np.save("complex.npy", VALUES),
    "int16.npy": lambda: np.save("int16.npy", CODES.astype("i2")),
    "uint8.mat": lambda: scipy.io.savemat("uint8.mat", {"s": {"x": CODES}}),
    "double.mat": lambda: scipy.io.savemat("double.mat", {"x": VALUES}),
    "r.csv": lambda: np.savetxt("r.csv", CODES.reshape(-1, 2), "%d", ","),
    "r.txt": lambda: np.savetxt("r.txt", VALUES.ravel()),
    "UNSIGNED.csv": lambda: save_ila("UNSIGNED", "d"),
    "HEX.csv": lambda: save_ila("HEX", "02x"),
    "r.bin --sample-type uint8": lambda: CODES.tofile("r.bin"),
    "r.bin --sample-type uint8 --bits 5": lambda: CODES.tofile("r.bin"),
    "r.bin --sample-type int8": lambda: CODES.tofile("r.bin"),
}


@pytest.mark.parametrize("arguments", FILES)
def test_unsigned_codes_need_their_zero(user, arguments):
    FILES[arguments]()
    for scale in "", "--scale auto":
        said = user.refusal(f"{arguments} {scale}")
        assert "unsigned" in said and "--bias 15.5" in said
    assert user.codes(f"{arguments} --bias 15.5 --scale 128") == ((CODES - 15.5) * 128).tolist()
    assert "warning" not in user.said
    assert user.codes(f"{arguments} --offset-binary --bits 5") == (CODES - 16.0).tolist()
    assert "only the lowest 5 of the ADC's 12 bits" in user.said


def test_offset_bytes_are_not_taken_for_twos_complement(user):
    (CODES + 112).tofile("r.bin")
    assert "--bias 127.5" in user.refusal("r.bin --sample-type int8")
    assert (
        user.codes("r.bin --sample-type int8 --bias 127.5 --scale 2") == (2.0 * CODES - 31).tolist()
    )
    assert user.codes("r.bin --sample-type int8 --bias 0") == (CODES + 112).view("i1").tolist()


@pytest.mark.parametrize("scale", ["", "--scale auto", "--offset-binary --bits 5"])
def test_a_half_code_bias_is_scaled_with_no_rounding(user, scale):
    codes = CODES.copy()
    codes[0, 0] = 0, 31
    np.save("r.npy", codes)
    assert user.codes(f"r.npy --bias 15.5 {scale}") == ((codes - 15.5) * 132).tolist()
    assert "is not a whole number" in user.refusal("r.npy --bias 15.3")


def test_an_offset_is_pointed_out_and_can_be_removed(user):
    np.save("r.npy", CODES)
    user.echo("r.npy --bias 12.5")
    assert "--bias mean" in user.said
    expected = np.rint((CODES - CODES.mean(axis=(0, 1))) * 100)
    assert user.codes("r.npy --bias mean --scale 100") == expected.tolist()


@pytest.mark.parametrize("pattern", ["counter", "impulse", "constant", "corners", "tone"])
def test_test_patterns_are_signed(user, pattern):
    n = np.arange(240)
    values = {
        "counter": np.stack([n // 2, n // 2], -1),
        "impulse": np.stack([n == 7, n == 7], -1) * 100,
        "constant": np.full((240, 2), 5),
        "corners": np.stack([n % 2, n // 2 % 2], -1) * 255 - 128,
        "tone": np.rint(127 * np.stack([np.cos(n), np.sin(n)], -1)),
    }[pattern].astype("i1")
    np.save("r.npy", values)
    assert user.codes("r.npy") == values.reshape(2, 120, 2).tolist()


@pytest.mark.parametrize(("mark", "kind"), [("32768", "u2"), ("nan", "f2")])
def test_the_mark_of_a_missing_sample_is_no_code(user, mark, kind):
    codes, zeroed = CODES.astype(kind), (CODES - 15.5) * 132
    codes[:, -3:], zeroed[:, -3:] = float(mark), 0
    np.save("r.npy", codes)
    for scale in "", "--scale auto":
        assert "--missing" in user.refusal(f"r.npy --bias 15.5 {scale}")
    assert user.codes(f"r.npy --bias 15.5 --missing {mark}") == zeroed.tolist()
    assert "12 missing samples became zeros" in user.said
    np.save("r.npy", codes[:, -3:])
    assert "has no sample" in user.refusal(f"r.npy --bias 15.5 --missing {mark}")
