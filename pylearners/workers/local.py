"""Worker processes on this machine. They are kept between runs, with what they have loaded."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent import futures
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from ..core.clock import Clock, StoppedError
from .tasks import SECONDS_TO_STOP, Cargo, CargoNeededError, Task, WorkerDiedError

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
            start_new_session=True,  # Ctrl-C reaches the caller alone, which then stops the task
        )
        self._future: Future[Any] = Future()
        self._lock = threading.Lock()
        self.is_alive = True
        _all.add(self)
        threading.Thread(target=self._listen, daemon=True).start()

    def submit(self, task: Task, cargo: Cargo | None) -> Future[Any]:
        with self._lock:
            future = self._future = Future[Any]()
            if not self.is_alive:
                future.set_exception(WorkerDiedError(self._cause()))
        self._send((task, cargo))
        return future

    def ask_to_stop(self) -> None:
        self._send(None)

    def kill(self) -> None:
        self.is_alive = False
        self._process.kill()
        self._process.wait()

    def _send(self, message: Any) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # `_listen` reports the death
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        assert self._process.stdin
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                message, last = pickle.load(self._process.stdout)
                self.is_alive = not last
                if isinstance(message, Exception):
                    self._future.set_exception(message)
                else:
                    self._future.set_result(message)
        with self._lock:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.kill()
            if not self._future.done():
                self._future.set_exception(WorkerDiedError(self._cause()))
        _all.discard(self)
        self._process.stdout.close()
        with suppress(OSError):
            self._process.stdin.close()

    def _cause(self) -> str:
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


def _wait(worker: LocalWorker, future: Future[Any], clock: Clock) -> Any:
    give_up = None
    while True:
        try:
            return future.result(timeout=0.05)
        except futures.TimeoutError:
            if not clock.stopped:
                continue
        if give_up is None:
            give_up = time.monotonic() + SECONDS_TO_STOP
            worker.ask_to_stop()
        elif time.monotonic() > give_up:
            worker.kill()
            raise StoppedError


class LocalPool:
    @property
    def capacity(self) -> int:
        return os.cpu_count() or 1

    def perform(self, task: Task, cargo: Cargo | None, clock: Clock) -> Any:
        worker = _borrow()
        try:
            try:
                return _wait(worker, worker.submit(task, None), clock)
            except CargoNeededError:
                return _wait(worker, worker.submit(task, cargo), clock)
        except KeyboardInterrupt:
            worker.kill()
            raise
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


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
