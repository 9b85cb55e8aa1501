"""One learner at work on one set of training examples."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from ..clock import Clock
from ..evaluation import Evaluation
from ..problem import Problem
from ..settings import Settings
from ..theory import Rule
from ..vote import Vote
from .workers import Workers

FINISHED = "finished"

# Called with the work done and the work in all.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Run:
    workers: Workers
    positives: int
    negatives: int
    seed: int
    progress: Progress = lambda done, total: None
    # How many workers this run can expect to have to itself.
    width: int = 1
    # Whether anyone will read why there are no rules.
    explains: bool = True

    @property
    def problem(self) -> Problem:
        assert self.workers.problem is not None
        return self.workers.problem

    @property
    def settings(self) -> Settings:
        return self.workers.settings

    @property
    def clock(self) -> Clock:
        return self.workers.clock

    def random(self, *purpose: object) -> random.Random:
        """A generator that depends on the seed and the purpose alone, not on earlier draws."""
        return random.Random(repr((self.seed, *purpose)))


@dataclass
class Learned:
    """What a learner hands back. `covered` is the set of training examples that it proves."""

    rules: list[Rule] = field(default_factory=list)
    covered: int = 0
    stopped: str = FINISHED
    # Things that the user should know, such as why there are no rules.
    notes: list[str] = field(default_factory=list)
    vote: Vote | None = None
    # Given only where it holds more than follows from `covered`.
    evaluation: Evaluation | None = None
    history: dict[str, list[list[float]]] = field(default_factory=dict)
