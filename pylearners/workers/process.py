"""The main loop of a local worker process. Messages are pickles on its standard streams."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from typing import IO, Any, NoReturn

from ..bridge import engine
from ..core.clock import Clock, StoppedError
from ..core.errors import BackgroundError, PylearnersError, WorkerError
from .tasks import Activity, Cargo, CargoNeededError, Task

STALL_VARIABLE = "PYLEARNERS_STALL_SECONDS"
_STALL_SECONDS = 60  # in one call into Prolog, at the default budget of inferences
_SECONDS_TO_STOP = 0.5


class Worker:
    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests = requests
        self._replies = replies
        self._reply_lock = threading.Lock()
        self._tasks: queue.SimpleQueue[tuple[Task, Cargo | None, Clock]] = queue.SimpleQueue()
        self._clock = Clock()
        self._stall = self._least_stall = float(os.environ.get(STALL_VARIABLE, _STALL_SECONDS))

    def run(self) -> NoReturn:
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._watch, daemon=True).start()
        while True:
            task, cargo, clock = self._tasks.get()
            self._stall = self._least_stall * task.patience
            try:
                self._reply(task.perform(cargo, clock))
            except (PylearnersError, StoppedError, CargoNeededError) as error:
                self._reply(error)
            except Exception:
                self._reply(WorkerError(f"a worker failed:\n{traceback.format_exc()}"))

    def _reply(self, message: Any, *, last: bool = False) -> None:
        data = pickle.dumps((message, last))
        with self._reply_lock:
            try:
                self._replies.write(data)
                self._replies.flush()
            except OSError:
                last = True
            if last:
                os._exit(1)

    def _listen(self) -> None:
        """Take tasks, and None as the request to stop. End with the caller."""
        try:
            while True:
                message = pickle.load(self._requests)
                if message is None:
                    self._clock.interrupt()
                else:
                    task, cargo = message
                    self._clock = Clock(task.seconds)
                    self._tasks.put((task, cargo, self._clock))
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            os._exit(1)

    def _watch(self) -> None:
        """Give up on a call that Prolog does not come back from; nothing else can stop it."""
        caller = os.getppid()
        overdue = 0.0
        while os.getppid() == caller:
            time.sleep(0.1)
            busy = engine.seconds_in_call()
            overdue = overdue + 0.1 if busy and self._clock.stopped else 0.0
            if overdue >= _SECONDS_TO_STOP:
                self._reply(StoppedError(Activity.text), last=True)
            if busy > self._stall:
                doing = Activity.text or "proving a goal of the background"
                message = (
                    f"Prolog did not come back from {doing} in {self._stall:g} s. "
                    f"If it needs longer, set {STALL_VARIABLE}."
                )
                self._reply(BackgroundError(message), last=True)
        os._exit(0)


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # The cache is many small objects that live long; frequent collections only rescan them.
    gc.set_threshold(200_000, 20, 20)
    Worker(requests, replies).run()
