import pytest

from bittrue.errors import ToolError
from verification.coverage import Coverage

UNIT = """\
  reg [3:0] count, sums[0:1];  // reg other
  wire [3:0] next;
  always @(posedge clk) if (next <= 3) {count[3:1], count[0]} <= next;
"""


def point(file, line, what, lines, count):
    keys = {"f": file, "l": line, "n": 5, "o": what, "S": lines}
    return "C '" + "".join(f"\x01{k}\x02{v}" for k, v in keys.items() if v) + f"' {count}\n"


def toggles(file, name, rises, falls):
    edges = ("0->1", rises), ("1->0", falls)
    return "".join(
        point(file, 1, f"{name}[{bit}]:{edge}", "", count)
        for edge, counts in edges
        for bit, count in enumerate(counts)
    )


def test_a_line_needs_all_its_points_and_a_state_bit_both_edges_in_any_run(tmp_path):
    coverage, file = Coverage(), tmp_path / "a.v"
    file.write_text(UNIT)
    first = point(file, 3, "block", "3-4,9", 7) + point(file, 4, "if", "4-5", 0)
    first += point(file, 4, "else", "", 0) + toggles(file, "next", [0], [0])
    coverage.add(first + toggles(file, "count", [0, 4, 1, 0], [0, 0, 0, 0]), {file: "a.v"})
    second = point(file, 4, "else", "", 2) + point("/rom.v", 1, "if", 1, 0)
    coverage.add(second + toggles(file, "count", [0, 0], [0, 3]), {file: "a.v"})
    assert list(coverage.report()) == [
        "never reached: a.v:4 (if)",
        "never toggled: a.v: count[0, 3:2]",
        "lines: 2 of 4, 50.0%",
        "blocks and branches: 2 of 3, 66.7%",
        "state bits: 1 of 4, 25.0%",
    ]


def test_no_coverage_is_an_error():
    with pytest.raises(ToolError, match="no coverage"):
        list(Coverage().report())
