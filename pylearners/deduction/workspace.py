"""What a task finds in its worker. The problem stays loaded from one task to the next."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from ..core.clock import Clock
from ..core.problem import LogicProblem
from ..core.settings import Settings
from ..workers.tasks import CargoNeededError
from .loading import KnowledgeBase
from .prover import Fault, Prover

S = TypeVar("S", bound=Settings, covariant=True)


@dataclass(frozen=True)
class Workspace(Generic[S]):
    """A task unpacks it, and hands on only the parts that each step needs."""

    prover: Prover
    settings: S
    clock: Clock


class _Resident:
    prover: ClassVar[Prover | None] = None


def _prover_for(key: str, problem: LogicProblem | None) -> Prover:
    held = _Resident.prover
    if held and held.knowledge is not KnowledgeBase.current:
        held = None
    if held and held.problem.key == key:
        return held
    if problem is None:
        raise CargoNeededError
    _Resident.prover = None
    if held and held.problem.targets != problem.targets:
        held.knowledge.key = ""  # it lacks facts of the old targets, so load it again
    _Resident.prover = Prover(problem, KnowledgeBase.holding(problem.background))
    return _Resident.prover


def in_workspace(
    problem: LogicProblem | None,
    clock: Clock,
    key: str,
    settings: Settings,
    function: Callable[..., Any],
    args: tuple[Any, ...],
) -> tuple[Any, list[Fault]]:
    """The result of `function(workspace, *args)`, and the faults of its proofs."""
    prover = _prover_for(key, problem)
    prover.configure(settings)
    return function(Workspace(prover, settings, clock), *args), prover.take_faults()
