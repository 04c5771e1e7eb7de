"""Turns the signals that mean "save and stop" into a flag."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# SIGBREAK is Windows' Ctrl-Break.
_NAMES = "SIGINT", "SIGTERM", "SIGUSR1", "SIGBREAK"
STOP_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


class StopSignals:
    """Records the first stop signal in `reason`.

    Before the search begins there is nothing to save, so a signal may raise KeyboardInterrupt
    instead.
    """

    def __init__(self) -> None:
        self.reason: str | None = None
        self._interrupts = False

    def interrupt(self) -> None:
        """Let the next signal raise KeyboardInterrupt, or raise it now if one has come."""
        self._interrupts = self.reason is None
        if self.reason:
            raise KeyboardInterrupt

    def defer(self) -> None:
        """Let signals only set `reason` from now on."""
        self._interrupts = False

    def note(self, number: int, frame: object) -> None:
        name = "interrupt" if number == signal.SIGINT else signal.Signals(number).name
        self.reason = self.reason or name
        if self._interrupts:
            self.interrupt()


@contextmanager
def catch_signals(signals: Iterable[signal.Signals]) -> Iterator[StopSignals]:
    stops = StopSignals()
    in_main = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, stops.note) for number in signals if in_main}
    try:
        yield stops
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
