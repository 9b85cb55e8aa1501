"""Deadlines and Ctrl-C, as one reason to stop."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

FINISHED = "finished"
TIMEOUT = "timeout"
INTERRUPTED = "interrupted"


class StoppedError(Exception):
    """The clock ran out, and there is no partial result. The message says during what."""


class Clock:
    def __init__(self, seconds: float | None = None) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._interrupted = False

    def interrupt(self) -> None:
        self._deadline = min(self._deadline, time.monotonic())
        self._interrupted = True

    def extended(self, seconds: float) -> Clock:
        """A clock that stops so much later than this one, whatever stops this one."""
        return _Overtime(self, seconds)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> str | None:
        """Why work should end now, if it should."""
        if self._interrupted:
            return INTERRUPTED
        return TIMEOUT if time.monotonic() >= self._deadline else None

    def check(self) -> None:
        if self.stopped:
            raise StoppedError

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let the first Ctrl-C stop the clock. A second one raises KeyboardInterrupt."""

        def on_interrupt(number: int, frame: FrameType | None) -> None:
            if self._interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        previous = signal.getsignal(signal.SIGINT)
        if previous is None or threading.current_thread() is not threading.main_thread():
            yield
            return
        signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


class _Overtime(Clock):
    def __init__(self, regular: Clock, seconds: float) -> None:
        super().__init__()
        self._regular, self._seconds = regular, seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._regular._deadline + self._seconds - time.monotonic())

    @property
    def stopped(self) -> str | None:
        return None if self.seconds_left else self._regular.stopped
