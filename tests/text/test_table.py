"""Tables of numbers, as people save them."""

import random

import pytest

from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.text.table import MAX_BYTES, read_table

VALUES = [[0.5, -1.25], [1200.75, 3], [-7, 255]]
PLAIN = "0.5,-1.25\n1200.75,3\n-7,255\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_table(tmp_path / "t.csv").tolist()

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings(read, encoding, ending):
    assert read(f"Référence du 3 mai\ni,q\n{PLAIN}".replace("\n", ending), encoding) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "# a\n\n0.5, -1.25 # b\n,,\n// c\n1200.75, 3 -- d\n% e\n-7, 0xFF",
        "sep=;\nI;Q\n0,5;-1,25\n1200,75;3\n-7;255\n",
        "0,5 -1,25\n  1200,75   3\n\u22127 2,55e2\n",
        "\t.5\t-1.25\t\n\t1200.75\t+3\t\n\t-7.\t0Xff\t\n",
        '"I","Q"\n"0,5","-1,25"\n"1200,75","3"\n"-7","255"\n',
    ],
)
def test_dialects(read, text):
    assert read(text) == VALUES


def test_one_column_with_decimal_commas(read):
    assert read("weight\n0,05\n0,5\n1\n") == [[0.05], [0.5], [1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5\n1,25\n", "line 1: 0,5 may be one number with a decimal comma, or two"),
        ("1,250;3\n2,500;4\n", "line 1: in 1,250 the ',' may be a decimal mark"),
        ("1.250;3\n2.500;4\n", "write 1.2500 or 1250"),
        ("0,5;1\n0.5;1\n", "line 2: 0.5 and the earlier 0,5"),
        ("i,q\n0,5,1,25\n", "with decimal commas, part the columns with semicolons"),
        ("1.O,2\n3.5,4\n", "line 1, column 1: '1.O'"),
        ("nan\n1\n", "line 1, column 1: 'nan'"),
        ("1.5,1e999\n", "line 1, column 2"),
        ("1.5,2\n3\n", "line 2: has 1 columns, not 2"),
        ("1.5,2\n,3\n", "line 2, column 1: is empty"),
        ("w\n#DIV/0!\n0.5\n", "line 2: '#DIV/0!'"),
        ("i,q\nabout 0.5,1\n0.5,1\n", "line 2: 'about 0.5,1' is neither"),
        ("i,q\n", "holds no numbers"),
    ],
)
def test_doubt_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=r"t\.csv: ") as refusal:
        read(text)
    assert message in str(refusal.value)


def test_the_size_limit(tmp_path):
    with (tmp_path / "t.csv").open("w") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="the limit is"):
        read_table(tmp_path / "t.csv")


def test_a_configuration_names_a_table(tmp_path):
    (tmp_path / "w.txt").write_text("Window\n" + "0,05\n0,2\n" * 4, "utf-16")
    (tmp_path / "c.toml").write_text('profile = "small"\nmultilook.azimuth_window = "w.txt"')
    assert load_config(tmp_path / "c.toml").multilook.azimuth_window == (0.05, 0.2) * 4


def test_mutated_tables_never_crash(read):
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        data = bytearray(f"Title\ni,q\n{PLAIN}".encode())
        for _ in range(rng.randint(1, 5)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9])] = [rng.choice(b',;|"\t\n .-#xe09\0\xff\x0b')]
        try:
            assert read(bytes(data))[0]
        except InputError:
            refused += 1
    assert 0 < refused < 1500
