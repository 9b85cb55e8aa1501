"""How a task reaches its session, in whichever kind of worker it runs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ..bridge import DriverError
from ..clock import Clock
from ..errors import WorkerError
from ..problem import Problem
from ..settings import Settings

SECONDS_TO_STOP = 1.0


class Task(NamedTuple):
    """`function(session, *args)` for the problem with `key`; `function(*args)` with no key."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    key: str | None
    settings: Settings
    seconds: float


class Reply(NamedTuple):
    value: Any
    faults: list[Any]


def perform(task: Task, problem: Problem | None, clock: Clock | None = None) -> Reply | None:
    """Run a task. None asks the caller to send it again, with the problem."""
    from .session import Session

    try:
        if task.key is None:
            return Reply(task.function(*task.args), [])
        session = Session.current
        if session is None or not session.is_loaded or session.problem._key != task.key:
            if problem is None:
                return None
            session = Session(problem)
        session.begin(task.settings, clock or Clock(task.seconds))
        value = task.function(session, *task.args)
        return Reply(value, session.take_faults())
    except DriverError as error:
        raise WorkerError(str(error)) from None


class WorkerDiedError(Exception):
    """The task may be tried again. The message says how its worker died."""


class Pool(Protocol):
    """Where tasks run."""

    @property
    def capacity(self) -> int:
        """How many tasks can run at a time."""

    def perform(self, task: Task, problem: Problem | None, clock: Clock) -> Reply:
        """Wait for a task. Raises StoppedError if it does not return soon after the clock stops."""
