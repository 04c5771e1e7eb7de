"""Turns the signals that mean "save and stop" into a flag."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGUSR1") if hasattr(signal, name)
]


@contextmanager
def catching(signals: Iterable[signal.Signals]) -> Iterator[list[str]]:
    """Give a list that gains the reason for stopping when a signal comes."""
    caught: list[str] = []
    if threading.current_thread() is not threading.main_thread():
        yield caught
        return

    def note(number: int, frame: object) -> None:
        caught.append("interrupt" if number == signal.SIGINT else signal.Signals(number).name)

    previous = {number: signal.signal(number, note) for number in signals}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
