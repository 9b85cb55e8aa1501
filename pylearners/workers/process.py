"""Run the main loop of a local worker process, whose messages are on its standard streams.

Users' code leaves traces that no clean-up can be sure to find. So a worker forks before it runs
any, and the child serves until another user's code is to run. Then the child ends, and the
untouched parent takes over and forks again.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, ClassVar, NoReturn

from ..bridge import engine
from ..core.clock import Clock, StoppedError
from ..core.errors import BackgroundError, InputError, PylearnersError, WorkerError
from .channel import is_waiting, receive, send
from .resources import resident_megabytes
from .tasks import Activity, Cargo, CargoNeededError, Task

STALL_VARIABLE = "PYLEARNERS_STALL_SECONDS"
_STALL_SECONDS = 60  # One call into Prolog may last this long, at the default budget of inferences.
_SECONDS_TO_STOP = 0.5
_SECONDS_BETWEEN_LOOKS = 0.05


class Worker:
    current: ClassVar[Worker | None] = None

    def __init__(self, requests: int, replies: int) -> None:
        self._requests, self._replies = requests, replies
        self._reply_lock = threading.Lock()
        self._running: tuple[Task, Clock] | None = None
        self._least_stall = float(os.environ.get(STALL_VARIABLE, _STALL_SECONDS))
        self._to_parent: int | None = None

    def run(self) -> NoReturn:
        self._start_watching()
        while True:
            try:
                message = receive(self._requests)
            except EOFError:
                os._exit(0)
            if message is not None:  # None is a request to stop that came too late.
                self._reply(self._outcome(*message))

    def _outcome(self, task: Task, cargo: Cargo | None) -> Any:
        clock = Clock(task.seconds)
        self._running = task, clock
        try:
            return task.perform(cargo, clock)
        except (PylearnersError, StoppedError, CargoNeededError) as error:
            return error.with_traceback(None)
        except MemoryError:
            return WorkerError(
                "a worker ran out of memory; memory_mb keeps a search within a limit"
            )
        except Exception:
            return WorkerError(f"a worker failed:\n{traceback.format_exc()}")
        finally:
            self._running = None

    def _reply(self, message: Any, *, last: bool = False) -> None:
        with self._reply_lock:
            try:
                send(self._replies, (message, last))
            except OSError:
                last = True
            if last:
                os._exit(1)

    def isolate(self) -> None:
        """Fork, and continue in the child.

        The parent waits for the child to hand back, and then asks for the task again by raising
        CargoNeededError.
        """
        from_child, to_parent = os.pipe()
        # Forking is safe here: the only other thread is the watchdog, which holds no lock.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            os.close(from_child)
            self._to_parent = to_parent
            self._start_watching()
            return
        self._running = None
        os.close(to_parent)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status or not is_waiting(from_child, 0):
            _end_like(status)
        try:
            modules, warm_up = receive(from_child)
        except EOFError:
            _end_like(status)
        os.close(from_child)
        for name in modules:
            import_module(name)
        warm_up()
        raise CargoNeededError

    def hand_back(self, warm_up: Callable[[], None]) -> NoReturn:
        """End this child, and leave the task to its parent.

        The parent imports the child's modules and calls `warm_up`, so that the next child need not.
        """
        assert self._to_parent is not None
        modules = [name for name in sys.modules if name.startswith("pylearners.")]
        send(self._to_parent, (modules, warm_up))
        os._exit(0)

    def _start_watching(self) -> None:
        threading.Thread(target=self._watch, args=(os.getppid(),), daemon=True).start()

    def _watch(self, parent: int) -> None:
        """End the process if its task passes the memory limit, or if Prolog is stuck.

        Nothing else can stop a call that Prolog does not return from.
        """
        overdue = 0.0
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            if (running := self._running) is None:
                continue
            task, clock = running
            # During a task, the only message is a request to stop.
            if is_waiting(self._requests, 0):
                clock.interrupt()
            if task.memory_mb and resident_megabytes() > task.memory_mb:
                doing = Activity.text or "searching"
                message = f"a worker passed memory_mb={task.memory_mb} while {doing}"
                # This is an InputError, like the one that `MemoryPlan` would have raised.
                self._reply(InputError(message), last=True)
            busy = engine.seconds_in_call()
            overdue = overdue + _SECONDS_BETWEEN_LOOKS if busy and clock.stopped else 0.0
            if overdue >= _SECONDS_TO_STOP:
                self._reply(StoppedError(Activity.text), last=True)
            if busy > (stall := self._least_stall * task.patience):
                doing = Activity.text or "proving a goal of the background"
                message = (
                    f"Prolog did not come back from {doing} in {stall:g} s. "
                    f"If it needs longer, set {STALL_VARIABLE}."
                )
                self._reply(BackgroundError(message), last=True)
        os._exit(0)


def _end_like(status: int) -> NoReturn:
    """Exit with the child's status or signal, so that the caller learns how the child ended."""
    if status < 0:
        with suppress(OSError):
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    os._exit(status)


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # A worker should use one core.
    # The cache is many small objects that live long; frequent collections only rescan them.
    gc.set_threshold(200_000, 20, 20)
    Worker.current = Worker(requests, replies)
    Worker.current.run()
