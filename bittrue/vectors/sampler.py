"""A program that reads a waveform with pywellen: a request on its input, and JSON on its output.

It is a process of its own because the library may panic or abort on a damaged file. It imports
nothing of bittrue, so that it starts at once.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

_WEAK = str.maketrans("lh", "01")


def _edges(clock: Any) -> Iterator[int]:
    """The times at which it goes from 0 to 1."""
    level: int | None = None
    started, lost = False, None
    for time, value in clock:
        before, level = level, {0: 0, 1: 1, "l": 0, "h": 1}.get(value)
        if level is None and started and lost is None:
            lost = time
        if (before, level) == (0, 1):
            if lost is not None:
                raise ValueError(f"its clock is unknown at time {lost}, so beats may be missing")
            started = True
            yield time


def _sampled(signal: Any, edges: list[int]) -> Iterator[str]:
    """In hex, the value that a signal has until each edge. An unknown bit makes it all unknown."""
    changes, cell = iter(signal), "x"
    change = next(changes, None)
    for edge in edges:
        while change is not None and change[0] < edge:
            value, change = change[1], next(changes, None)
            if isinstance(value, str):
                bits = value.lower().translate(_WEAK)
                value = None if not bits or bits.strip("01") else int(bits, 2)
            cell = f"{value:x}" if isinstance(value, int) else "x"
        yield cell


def _answer(path: str, clock: int | None, wanted: list[int]) -> dict[str, Any]:
    import pywellen  # type: ignore[import-untyped, unused-ignore]

    waveform = pywellen.Waveform(path, multi_threaded=False)
    variables = list(waveform.all_vars())
    if clock is None:
        found = [
            [v.full_name, 0 if v.is_real or v.is_string else v.bitwidth, str(v.signal_id)]
            for v in variables
        ]
        return {"variables": found, "timescale": str(waveform.timescale or "")}
    edges = list(_edges(variables[clock].signal))
    columns = [" ".join(_sampled(variables[n].signal, edges)) for n in wanted]
    return {"edges": edges, "columns": columns}


def main() -> None:
    request = json.load(sys.stdin)
    try:
        answer = _answer(**request)
    except BaseException as error:  # a panic is no Exception
        answer = {"error": " ".join(str(error).split())[:200] or type(error).__name__}
    # The library may have printed warnings before this line.
    print(f"\n{json.dumps(answer)}")


if __name__ == "__main__":
    main()
