"""TERM, INT and USR1 ask the program to save its work and stop."""

import signal

_received: list[int] = []


def install() -> None:
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGUSR1):
        signal.signal(number, lambda number, _: _received.append(number))


def received() -> int:
    """The first signal's number, or 0."""
    return _received[0] if _received else 0


def stopping() -> bool:
    return bool(_received)


def check() -> None:
    """Give up work that has nothing to save."""
    if _received:
        raise KeyboardInterrupt
