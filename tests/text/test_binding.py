"""Recordings and tables of physical values are read by the names in their headers."""

import pytest

from bittrue.errors import InputError
from bittrue.text.binding import Binder
from bittrue.text.channels import bind_channels
from bittrue.text.header import Header
from bittrue.text.table import Quantity, read_list, read_quantities

TIME, HEIGHT, LAND = Quantity("time", "s"), Quantity("height", "m", "ssh"), Quantity("land")


def order(header):
    names = header.split(",")
    channels = bind_channels(Binder(Header(names, len(names)), {}))
    return [signal.column for channel in channels for signal in channel[:2]]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("t,Q,I", [2, 1]),
        ("I1,Q1,I0,Q0", [2, 3, 0, 1]),
        ("minus_y_i,minus_y_q,plusYRe,plusYIm", [2, 3, 0, 1]),
        (
            ",".join(f"{s}_{a}_{p}" for a in ("-y", "+y") for s in ("right", "left") for p in "iq"),
            [6, 7, 2, 3, 4, 5, 0, 1],
        ),
    ],
)
def test_channels_come_in_a_captures_order(header, columns):
    assert order(header) == columns


@pytest.mark.parametrize(
    "header", ["magnitude,phase", "left_i,left_q,right_i,right_q", "h_i,h_q,v_i,v_q", "I0,Q0,I1"]
)
def test_channels_in_doubt_are_refused(header):
    with pytest.raises(InputError, match="choose with --column"):
        order(header)


@pytest.fixture
def table(tmp_path):
    def table(text):
        (tmp_path / "t.csv").write_text(text)
        return tmp_path / "t.csv"

    return table


@pytest.mark.parametrize(
    "text",
    [
        "# a sea profile\n1 2.5\n",
        "ssh_m,t\n2.5,1\n",
        "% Height (m)  Time (s)\n2.5 1\n",
        "lat,height,time\n-,m,s\n7,2.5,1\n",
    ],
)
def test_quantities_are_found_by_name(table, text):
    assert read_quantities(table(text), (TIME, HEIGHT), (TIME, HEIGHT, LAND)).tolist() == [[1, 2.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,height (cm)\n1,2.5\n", "height is in cm"),
        ("time,latitude\n1,2.5\n", "has no column for height"),
        ("time,height,ocean\n1,2.5,1\n", "has no column for land"),
        ("time,height,height_2\n1,2.5,1\n", "could both be height"),
        ("# the height, and then the time\n2.5 1\n", "seems to name the columns"),
    ],
)
def test_quantities_in_doubt_are_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        read_quantities(table(text), (TIME, HEIGHT), (TIME, HEIGHT, LAND))


def test_a_sign_names_an_antenna():
    assert order("I-,Q-,Q+,I+") == [3, 2, 0, 1]


def test_units_may_name_their_quantities(table):
    angle, gain = Quantity("angle", "degrees", "deg"), Quantity("gain", "dB", "db")
    assert read_quantities(table("dB,deg\n-3,1\n"), (angle, gain)).tolist() == [[1, -3]]


def test_a_list_is_not_taken_from_another_quantity(table):
    assert read_list(table("index,height\n0,2.5\n1,3\n"), HEIGHT).tolist() == [2.5, 3]
    with pytest.raises(InputError, match="has no column for height"):
        read_list(table("phase\n2.5\n3\n"), HEIGHT)
