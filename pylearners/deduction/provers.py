"""The caller's handle on workers that hold one problem in Prolog."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from ..core.clause import Predicate, predicate_text
from ..core.clock import Clock
from ..core.errors import counted, warn
from ..core.problem import LogicProblem
from ..core.settings import Settings
from ..workers.dispatch import Workers
from .workspace import in_workspace

T = TypeVar("T")


class Provers:
    """Any thread may call. `problem` may be a function, which is called on first need.

    On leaving the `with` block, it warns once of each predicate that threw or looped.
    """

    def __init__(
        self,
        problem: LogicProblem | Callable[[], LogicProblem],
        settings: Settings | None = None,
        workers: Workers | None = None,
    ) -> None:
        self._source: Callable[[], LogicProblem] = (
            cache(problem) if callable(problem) else lambda: problem
        )
        self.settings = settings or Settings()
        self.workers = workers or Workers()
        self._faults: dict[Predicate, tuple[str, int]] = {}
        self._faults_lock = threading.Lock()

    @property
    def problem(self) -> LogicProblem:
        return self._source()

    @property
    def clock(self) -> Clock:
        return self.workers.clock

    def __enter__(self) -> Provers:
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
        """The result of `function(workspace, *args)`; see `Workers.perform`."""
        settings, problem = settings or self.settings, self.problem
        patience = max(1, settings.inferences / Settings.inferences)
        value: T
        value, faults = self.workers.perform(
            in_workspace, (problem.key, settings, function, args), problem, patience
        )
        with self._faults_lock:
            for predicate, first, count in faults:
                first, before = self._faults.get(predicate, (first, 0))
                self._faults[predicate] = (first, before + count)
        return value

    def keeping(self, clock: Clock) -> Provers:
        """The same workers and tally of faults, under another clock."""
        other = copy.copy(self)
        other.workers = Workers(clock, self.workers.size, self.workers.pool)
        return other
