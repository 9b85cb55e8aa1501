"""Worker processes on this machine. They are kept between runs, with what they have loaded."""

from __future__ import annotations

import atexit
import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

from ..core.clock import Clock, StoppedError
from .channel import is_waiting, receive, send
from .tasks import Cargo, CargoNeededError, Task, WorkerDiedError

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from pylearners.workers.process import main; main()"
)


class LocalWorker:
    """One process, which runs one task at a time."""

    def __init__(self) -> None:
        # The user's folder goes last: a file there must not hide a library.
        package_home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        path = [*(entry for entry in sys.path[1:] if entry), package_home, *sys.path[:1]]
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.__stderr__ else subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C reaches the caller alone, which then stops the task
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self.is_alive = True
        _all.add(self)

    def perform(self, task: Task, cargo: Cargo | None, clock: Clock) -> Any:
        try:
            send(self._requests.fileno(), (task, cargo))
            self._await_reply(clock)
            message, is_last = receive(self._replies.fileno())
        except (EOFError, OSError, ValueError):
            raise WorkerDiedError(self._cause_of_death()) from None
        except BaseException:  # its reply would be taken for that of the next task
            self.kill()
            raise
        if is_last:
            self.kill()
        if isinstance(message, Exception):
            raise message
        return message

    def _await_reply(self, clock: Clock) -> None:
        replies = self._replies.fileno()
        while not is_waiting(replies, min(0.05, clock.seconds_left)):
            if clock.stopped:
                send(self._requests.fileno(), None)
                if not is_waiting(replies, clock.grace):
                    raise StoppedError
            elif self._process.poll() is not None:  # a command that it started may hold the pipe
                raise EOFError

    def kill(self) -> None:
        if self.is_alive:
            self.is_alive = False
            _all.discard(self)
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._requests.close()
            self._replies.close()

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.kill()
        status = self._process.returncode or 0
        return f"killed by signal {-status}" if status < 0 else f"exit status {status}"


_all: set[LocalWorker] = set()
_idle: list[LocalWorker] = []


def _borrow() -> LocalWorker:
    """The worker that was used last, since it most likely holds the cargo; or a new one."""
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return LocalWorker()
        if worker.is_alive:
            return worker


class LocalPool:
    @property
    def capacity(self) -> int:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def perform(self, task: Task, cargo: Cargo | None, clock: Clock) -> Any:
        worker, sent = _borrow(), None
        try:
            while True:
                with suppress(CargoNeededError):
                    return worker.perform(task._replace(seconds=clock.seconds_left), sent, clock)
                sent = cargo
        finally:
            if worker.is_alive:
                _idle.append(worker)


@atexit.register
def end_all() -> None:
    for worker in list(_all):
        worker.kill()


def _disown() -> None:
    _all.clear()
    _idle.clear()


os.register_at_fork(after_in_child=_disown)
