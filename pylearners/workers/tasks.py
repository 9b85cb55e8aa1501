"""What passes between the caller and a worker of any kind."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, ClassVar, NamedTuple, Protocol

from ..bridge import DriverError
from ..core.clock import Clock
from ..core.errors import WorkerError


class Cargo(Protocol):
    """Something large that a worker keeps between tasks, and so is sent only when it asks."""

    @property
    def key(self) -> str: ...


class Task(NamedTuple):
    """`function(cargo, clock, *args)`, where the cargo is None unless the worker asked for it."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    seconds: float
    # Multiplies the time that one call into Prolog may take.
    patience: float = 1.0
    memory_mb: int | None = None

    def perform(self, cargo: Cargo | None, clock: Clock) -> Any:
        try:
            return self.function(cargo, clock, *self.args)
        except DriverError as error:
            raise WorkerError(str(error)) from None


class CargoNeededError(Exception):
    """The task is to be sent again, with its cargo if it has one."""


class WorkerDiedError(Exception):
    """The task may be tried again. The message says how its worker died."""


class Activity:
    """What this worker is doing, for the message if it gets stuck."""

    text: ClassVar[str] = ""


class Pool(Protocol):
    """Where tasks run."""

    @property
    def capacity(self) -> int:
        """How many tasks can run at a time."""

    def perform(self, task: Task, cargo: Cargo | None, clock: Clock) -> Any:
        """Wait for a task. Raises StoppedError if it does not return soon after the clock stops."""

    def keeping_a_worker(self) -> AbstractContextManager[None]:
        """Within it, this thread's tasks go to one worker, as far as the pool can see to that."""
