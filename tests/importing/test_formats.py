"""Containers, compound types, split I and Q, raw lines and text give the codes that were saved."""

import tracemalloc
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io

from bittrue.importing import recording

CODES = np.random.default_rng(0).integers(-2000, 2000, (4, 120, 2), np.int16)
OTHER = CODES[::-1]
RE, IM = CODES[..., 0], CODES[..., 1]
VALUES = RE + 1j * IM
ILA = "Sample in Buffer,Sample in Window,TRIGGER,"


def compound(names, *fields):
    return np.rec.fromarrays(fields, names=names).view(np.ndarray)


def hdf5(name="r.h5", **datasets):
    with h5py.File(name, "w", userblock_size=512 if name.endswith(".mat") else 0) as file:
        for path, values in datasets.items():
            file.create_dataset(path.replace("__", "/"), data=values, compression="gzip")
            file[path.replace("__", "/")].attrs["MATLAB_class"] = np.bytes_("int16")
    if name.endswith(".mat"):
        with Path(name).open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def netcdf(kind, values=CODES, **attributes):
    with netCDF4.Dataset("r.nc", "w", format=kind) as file:
        for name, size in zip(("line", "sample", "iq"), CODES.shape, strict=True):
            file.createDimension(name, size)
        file.createVariable("line", "f8", ("line",))[:] = range(4)
        variable = file.createVariable("raw", "i2", ("line", "sample", "iq"))
        variable[: len(values)] = values
        variable.setncatts(attributes)


def labelled(kind, *labels):
    """Q first."""
    netcdf(kind, CODES[..., ::-1])
    with netCDF4.Dataset("r.nc", "a") as file:
        if kind == "NETCDF4":
            file.createVariable("iq", str, ("iq",))[:] = np.array(labels, object)
        else:
            file.createDimension("letter", 8)
            letters = np.array(labels, "S8").view("S1").reshape(2, 8)
            file.createVariable("iq", "S1", ("iq", "letter"))[:] = letters


def text(row, *header, name="r.csv", values=CODES):
    rows = (row(n, int(i), int(q)) for n, (i, q) in enumerate(values.reshape(-1, 2)))
    Path(name).write_text("\n".join([*header, *rows]) + "\n")


def signaltap(form):
    """Each bus and then its bits, or the bits alone, between rows that were not recorded."""
    buses = {
        f"top:u|adc_{x}[11..0]": [f"top:u|adc_{x}[{n}]" for n in range(12)[::-1]] for x in "qi"
    }
    first = form == "bits"
    groups = [f"{bus} =, {', '.join(bits)},  hex" for bus, bits in buses.items() if not first]
    names = [name for bus, bits in buses.items() for name in [bus, *bits][first:]]
    rows = [
        [cell for code in pair for cell in [f"{code:03X}", *f"{code:012b}"][first:]]
        for pair in CODES.reshape(-1, 2)[:, ::-1] % 4096
    ]
    unknown = [["X"] * len(names)] * 2
    table = [f"{n}, {', '.join(row)}, " for n, row in enumerate([*unknown, *rows, *unknown], -9)]
    lines = "Groups:", *groups, "", "Data:", f"time unit: ns, {', '.join(names)}, ", *table
    Path(f"{form}.csv").write_text("\n".join(lines))


def both(save, i, q):
    save(i, RE)
    save(q, IM)


def raw(name, values):
    values.astype("<i2").tofile(name)


def column(name, values):
    np.savetxt(name, values.ravel(), "%d")


FILES = {
    "r.h5": lambda: hdf5(a__b=compound("r,i", RE, IM)),
    "r.h5 --variable /a/b": lambda: hdf5(a__b=VALUES, a__c=-VALUES, altitude=np.ones(7)),
    "r.h5 --variable HH": lambda: hdf5(tx__rx__HH=VALUES, tx__rx__HV=-VALUES),
    "r.h5 --variable x": lambda: hdf5(x=compound("Q,I", IM, RE)),
    "r.h5 --transpose": lambda: hdf5(x=compound("imag,t,real", IM.T, 0 * RE.T, RE.T)),
    "r.h5 --split-iq": lambda: hdf5(g__im=IM, g__re=RE),
    "r.h5 --split-iq --variable v --variable u": lambda: hdf5(u=IM, v=RE),
    "r.nc": lambda: netcdf("NETCDF4", scale_factor=0.5),
    "r.nc --variable raw": lambda: netcdf("NETCDF3_CLASSIC"),
    "./r.nc": lambda: netcdf("NETCDF4", CODES + 2048, add_offset=-1024, scale_factor=0.5),
    "r.nc --format hdf5": lambda: labelled("NETCDF4", "Q", "I"),
    "./r.nc --format hdf5": lambda: labelled("NETCDF4_CLASSIC", "i", "r"),
    "./r.nc --variable raw": lambda: labelled("NETCDF3_CLASSIC", "imag", "real"),
    "r.nc --column i=b --column q=a": lambda: labelled("NETCDF4", "a", "b"),
    "r.npy": lambda: np.save("r.npy", compound("i,r", IM, RE)),
    "r.npy --column i=f1 --column q=f0": lambda: np.save("r.npy", compound("f0,f1", IM, RE)),
    "r.npz": lambda: np.savez("r.npz", x=compound("re,im", RE.ravel(), IM.ravel()), fs=1.0),
    "r.mat": lambda: scipy.io.savemat("r.mat", {"d": {"raw": VALUES, "prf": 1.0, "by": "me"}}),
    "r.mat --variable a.b.c": lambda: scipy.io.savemat(
        "r.mat", {"a": {"b": {"c": VALUES}}, "x": RE}
    ),
    "r.mat --variable d.raw": lambda: hdf5("r.mat", d__raw=compound("real,imag", RE.T, IM.T)),
    "./r.mat": lambda: scipy.io.savemat("r.mat", {"x": VALUES, "site": {"xyz": [1, 2, 3]}}),
    "r.mat --split-iq": lambda: scipy.io.savemat("r.mat", {"d": {"Q": IM, "I": RE}}),
    "x_q.npy x_i.npy --split-iq": lambda: both(np.save, "x_i.npy", "x_q.npy"),
    "capq.npy capi.npy --split-iq": lambda: both(np.save, "capi.npy", "capq.npy"),
    "r.q r.i --split-iq --sample-type int16": lambda: both(raw, "r.i", "r.q"),
    "u.bin v.bin --split-iq --sample-type int16": lambda: both(raw, "u.bin", "v.bin"),
    "imag.txt real.txt --split-iq": lambda: both(column, "real.txt", "imag.txt"),
    "i.txt q.txt --split-iq": lambda: both(np.savetxt, "i.txt", "q.txt"),
    "r.raw --sample-type int16 --header-bytes 2 --line-prefix-bytes 6 --line-suffix-bytes 2": (
        lambda: raw("r.raw", np.append(9, np.pad(CODES.reshape(4, -1), ((0, 0), (3, 1)))))
    ),
    "matrix.txt": lambda: np.savetxt("matrix.txt", VALUES),
    "run.txt": lambda: np.savetxt("run.txt", VALUES.ravel(), header="echo"),
    "spaced.txt": lambda: text(lambda _, i, q: f" {i} {'+-'[q < 0]} {abs(q)}i", name="spaced.txt"),
    "timed.csv": lambda: text(lambda n, i, q: f"{n},{i}{q:+}j", "t,echo", name="timed.csv"),
    "r.csv": lambda: text(lambda _, i, q: f"{q},{i}", "% Q (LSB),I (LSB)"),
    "r.csv --column i=b --column q=a": lambda: text(lambda _, i, q: f"{q},{i}", "a,b"),
    "title.csv": lambda: text(lambda _, i, q: f"{i},{q}", "# GNU Radio", name="title.csv"),
    "ref.csv": lambda: text(lambda _, i, q: f"{q},{i}", "ref_q,ref_i", name="ref.csv"),
    "ab.csv --channels 2": lambda: text(
        lambda _, i, q: f"{i},{q},{i},{q}", "a,b,c,d", name="ab.csv"
    ),
    "ila.csv": lambda: text(
        lambda n, i, q: f"{n},{n},0,000,000,0\n{n},{n},0,{q % 4096:03x},{i % 4096:03x},1",
        ILA + "u/adc_q[11:0],u/adc_i[11:0],u/adc_valid",
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX",
        name="ila.csv",
    ),
    "r.csv --column i=d[11:0] --column q=d[27:16] --radix hex": lambda: text(
        lambda _, i, q: f"{q % 65536:04x}{i % 65536:04x}", "d[31:0]"
    ),
    "hex.csv": lambda: signaltap("hex"),
    "bits.csv": lambda: signaltap("bits"),
}


@pytest.mark.parametrize("arguments", FILES)
def test_each_file_gives_the_same_codes(user, arguments, monkeypatch):
    monkeypatch.setattr(recording, "SAMPLES_AT_ONCE", 3 * 120)
    FILES[arguments]()
    assert np.array_equal(user.echo(arguments), np.tile(CODES[:, None, None], (1, 2, 2, 1, 1)))


DOUBTS = {
    "r.h5": (lambda: hdf5(a=VALUES, g__b=VALUES), "--variable from: a, g/b"),
    "r.h5 --variable a --variable z": (lambda: hdf5(a=VALUES), "has no array or recording 'z'"),
    "r.h5 --variable x": (lambda: hdf5(a__x=VALUES, b__x=VALUES), "--variable from: a/x, b/x"),
    "r.csv --channels 2": (
        lambda: text(lambda _, i, q: f"{i},{q},{i},{q}", "# minus_y and then plus_y"),
        "seems to name the columns",
    ),
    "polar.csv": (lambda: text(lambda _, i, q: f"{i} {q}", "# dB deg", name="polar.csv"), "i, q"),
    "gated.csv": (
        lambda: text(lambda n, i, q: f"{i},{q},{n % 2}", "i,q,dvo", name="gated.csv"),
        "--column tvalid=dvo",
    ),
    "narrow.csv": (
        lambda: text(lambda n, i, q: f"{i},{q}" + "\n####" * (n == 7), name="narrow.csv"),
        "line 9: '####' may be a rule or a row of unknowns",
    ),
    "r.npz": (lambda: np.savez("r.npz", Q=IM, I=RE), "--split-iq --variable I --variable Q"),
    "r.npy": (lambda: np.save("r.npy", compound("f0,f1", RE, IM)), "--column i=f0 --column q=f1"),
    "./r.npy": (lambda: np.save("r.npy", compound("mag,phase", RE, IM)), "--column i="),
    "r.npy --split-iq": (lambda: np.save("r.npy", RE), "needs a Q for each I"),
    "r.nc": (lambda: netcdf("NETCDF4", CODES[:3]), "samples are missing"),
    "./r.nc": (lambda: netcdf("NETCDF3_CLASSIC", _Unsigned="true"), "holds unsigned integers"),
    "r.nc --variable raw": (lambda: labelled("NETCDF4", "magnitude", "phase"), "--column i="),
    "i.bin q.bin --sample-type int16": (lambda: both(raw, "i.bin", "q.bin"), "give --split-iq"),
    "mag.npy phase.npy --split-iq": (
        lambda: both(np.save, "mag.npy", "phase.npy"),
        "its name says",
    ),
    "r.bin --sample-type int16 --line-prefix-bytes 4": (lambda: raw("r.bin", CODES), "--samples"),
    "r.csv": (lambda: text(lambda _, i, q: f"{i}{q:+}i,{q}{i:+}i"), "--channels 2"),
    "first.csv": (
        lambda: text(lambda _, i, q: f"{i}{q:+}i", "about 1+2i", name="first.csv"),
        "line 1",
    ),
    "./r.csv": (lambda: text(lambda n, i, q: f"{i}{q:+}{'ix'[n == 7]}"), "line 8"),
}


@pytest.mark.parametrize("arguments", DOUBTS)
def test_doubt_is_refused_with_what_settles_it(user, arguments):
    save, message = DOUBTS[arguments]
    save()
    assert message in user.refusal(arguments)
    assert not Path("refused.nc").exists()


def test_a_first_row_that_may_number_the_columns_is_flagged(user):
    for row, flagged in ("0,1", True), ("0,2", False):
        text(lambda _, i, q: f"{i},{q}", row, values=CODES.reshape(-1, 2)[1:])
        assert user.codes("r.csv")[0][0] == [0, int(row[-1])]
        assert ("if it numbers the columns" in user.said) == flagged


def test_names_decide_the_antennas_and_swaths(user):
    pair = np.stack([CODES, OTHER], axis=1)
    for name, values in ("plus_y", CODES), ("minus_y", OTHER), ("left", CODES), ("right", OTHER):
        np.save(name, values)
        Path(name).mkdir()
        np.save(f"{name}/adc", values)
    hdf5(rxMinusY=OTHER, rxPlusY=CODES)
    text(
        lambda n, i, q: "{}{:+}i,".format(*OTHER.reshape(-1, 2)[n]) + f"{i}{q:+}i", "minus_y,plus_y"
    )
    for arguments in (
        "minus_y.npy plus_y.npy",
        "minus_y/adc.npy plus_y/adc.npy",
        "r.h5 --variable rxMinusY --variable rxPlusY",
        "r.csv",
    ):
        assert np.array_equal(user.echo(arguments)[:, 1], pair)
    assert np.array_equal(user.echo("right.npy left.npy")[:, :, 1], pair)
    assert "one channel fills both antennas" in user.said
    np.save("next_plus_y", OTHER)
    assert "do not make a plus_y and a minus_y" in user.refusal("plus_y.npy next_plus_y.npy")

    rows = np.hstack([OTHER.reshape(-1, 2)[:, ::-1], CODES.reshape(-1, 2)])
    np.savetxt("r.csv", rows, "%d", ",", header="hv_im,hv_re,hh_re,hh_im")
    assert np.array_equal(user.echo("r.csv --channels 2")[:, 0], pair[:, ::-1])

    both(np.save, "ch0_i", "ch0_q")
    np.save("ch1_i", OTHER[..., 0])
    np.save("ch1_q", OTHER[..., 1])
    assert np.array_equal(
        user.echo("ch0_i.npy ch1_i.npy ch0_q.npy ch1_q.npy --split-iq")[:, 0], pair
    )


@pytest.mark.parametrize("name", ["r.h5", "r.npz", "r.raw --sample-type int16"])
def test_a_file_is_never_held_whole(user, name, monkeypatch):
    monkeypatch.setattr(recording, "SAMPLES_AT_ONCE", 2000)
    values = np.tile(CODES, (150, 10, 1))
    {"r.h5": lambda: hdf5(x=values), "r.npz": lambda: np.savez("r.npz", x=values)}.get(
        name, lambda: raw("r.raw", values)
    )()
    tracemalloc.start()
    # The search for a damaged heap reads up to 4 MiB by itself.
    monkeypatch.setattr("bittrue.io.hdf5_heap._SEARCHED_BYTES", 1000)
    user.run(f"import {name} --samples 1200 -o c.nc")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 2
