"""The caller's side of the one worker layer: hand each task to the next idle worker."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from concurrent import futures
from typing import Any, TypeVar

from ..clause import Predicate, predicate_text
from ..clock import Clock, StoppedError
from ..errors import BackgroundError, counted, warn
from ..problem import Problem
from ..settings import Settings
from .local import LocalPool
from .tasks import Pool, Reply, Task, WorkerDiedError

T = TypeVar("T")
Item = TypeVar("Item")

_ATTEMPTS = 3


class Workers:
    """Up to `size` tasks at a time, for one problem. Any thread may call.

    On leaving the `with` block, it warns once of each predicate that threw or looped.
    """

    def __init__(
        self,
        problem: Problem | None = None,
        settings: Settings | None = None,
        clock: Clock | None = None,
        size: int = 1,
        pool: Pool | None = None,
    ) -> None:
        self.problem = problem
        self.settings = settings or Settings()
        self.clock = clock or Clock()
        self.size = size
        self._pool = pool or LocalPool()
        self._slots = threading.Semaphore(size)
        self._faults: dict[Predicate, tuple[str, int]] = {}
        self._faults_lock = threading.Lock()

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *error: object) -> None:
        for predicate, (first, count) in self._faults.items():
            hint = ""
            if "inferences" in first:
                hint = f"; if it does not loop, raise inferences from {self.settings.inferences}"
            warn(
                f"{predicate_text(predicate)} went wrong in {counted(count, 'proof')}, which "
                f"counted as failed: {first}{hint}"
            )

    def call(self, function: Callable[..., T], *args: Any, settings: Settings | None = None) -> T:
        """The result of `function(session, *args)`, or of `function(*args)` with no problem.

        A task whose worker dies runs again. Raises StoppedError once the clock has run out,
        unless the task comes back in time with what it has.
        """
        key = self.problem._key if self.problem else None
        with self._slots:
            for _ in range(_ATTEMPTS):
                self.clock.check()
                task = Task(function, args, key, settings or self.settings, self.clock.seconds_left)
                try:
                    reply = self._pool.perform(task, self.problem, self.clock)
                except WorkerDiedError as error:
                    death = error
                    continue
                self._tally(reply)
                value: T = reply.value
                return value
        raise BackgroundError(
            f"a worker died {_ATTEMPTS} times on the same task ({death}). The background may "
            "end the process, crash in foreign code or use up the memory."
        )

    def unhurried(self) -> Workers:
        """The same workers, for a short task that must finish although the clock has run out."""
        return Workers(self.problem, self.settings, Clock(), self.size, self._pool)

    def map(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """`call` for each tuple of arguments, side by side. The results keep their order."""
        return self.side_by_side(lambda args: self.call(function, *args), arguments)

    def side_by_side(self, function: Callable[[Item], T], items: Iterable[Item]) -> list[T]:
        """Apply a function of the caller's, which itself uses `call`, to each item."""
        listed = list(items)
        if self.size == 1 or len(listed) < 2:
            return [function(item) for item in listed]
        with futures.ThreadPoolExecutor(self.size) as threads:
            try:
                return list(threads.map(function, listed))
            except StoppedError:
                raise
            except BaseException:
                self.clock.interrupt()  # or the other threads would run to their end
                raise

    def _tally(self, reply: Reply) -> None:
        with self._faults_lock:
            for predicate, first, count in reply.faults:
                first, before = self._faults.get(predicate, (first, 0))
                self._faults[predicate] = (first, before + count)
