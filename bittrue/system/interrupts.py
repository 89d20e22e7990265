"""Stop cleanly on Ctrl-C and SIGTERM.

The exception that a signal raises is lost if it lands in a finalizer or in a library's bare
`except`, so the signal is also remembered, and raised again wherever `check` is called.
"""

import signal

_received: list[int] = []


def check() -> None:
    """Raise if the command has been told to stop."""
    for number in _received:
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)


def _stop(number: int, _: object) -> None:
    _received.append(number)
    check()


def install() -> None:
    """Unwind on either signal, so that unfinished outputs are removed."""
    for number in signal.SIGINT, signal.SIGTERM:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
