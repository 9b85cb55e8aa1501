"""The caller's side: hand each task to the next idle worker."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from ..core.clock import Clock, StoppedError
from ..core.errors import BackgroundError
from .local import LocalPool
from .tasks import Cargo, Pool, Task, WorkerDiedError

T = TypeVar("T")
Item = TypeVar("Item")

_ATTEMPTS = 3


class Workers:
    """Up to `size` tasks at a time, until the clock runs out. Any thread may call."""

    def __init__(self, clock: Clock | None = None, size: int = 1, pool: Pool | None = None) -> None:
        self.clock = clock or Clock()
        self.size = size
        self.pool = pool or LocalPool()
        self._slots = threading.Semaphore(size)

    def run(self, function: Callable[..., T], *args: Any) -> T:
        """The result of `function(*args)` in a worker."""
        result: T = self.perform(_without_cargo, (function, args))
        return result

    def perform(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        cargo: Cargo | None = None,
        patience: float = 1.0,
        memory_mb: int | None = None,
    ) -> Any:
        """The result of a `Task`. One whose worker dies runs again.

        Raises StoppedError once the clock has run out, unless the task comes back in time with
        what it has.
        """
        with self._slots:
            for _ in range(_ATTEMPTS):
                self.clock.check()
                task = Task(function, args, self.clock.seconds_left, patience, memory_mb)
                try:
                    return self.pool.perform(task, cargo, self.clock)
                except WorkerDiedError as error:
                    death = error
        raise BackgroundError(
            f"a worker died {_ATTEMPTS} times on the same task ({death}). The background may "
            "end the process, crash in foreign code or use up the memory."
        )

    def side_by_side(self, function: Callable[[Item], T], items: Iterable[Item]) -> list[T]:
        """Apply a function of the caller's, which itself hands out tasks, to each item."""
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


def _without_cargo(
    cargo: None, clock: Clock, function: Callable[..., T], args: tuple[Any, ...]
) -> T:
    return function(*args)


@contextmanager
def started_workers(address: str | None, jobs: int, clock: Clock) -> Iterator[Workers]:
    """On the Dask cluster at the address, or else here. With -1 jobs, as many as can run."""
    with ExitStack() as stack:
        pool: Pool = LocalPool()
        if address:
            from .cluster import Cluster

            pool = stack.enter_context(Cluster(address, clock))
        yield Workers(clock, pool.capacity if jobs == -1 else jobs, pool)
