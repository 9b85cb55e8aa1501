"""A clause of a theory, with what is known of it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..bridge.terms import arguments
from .clause import Clause
from .regions import Region


@dataclass(frozen=True)
class Rule:
    """A clause, with how many training examples it covers where that is known. In a theory
    that votes, it adds `weight` to the score of each example that it covers."""

    clause: Clause
    positives: int | None = None
    negatives: int | None = None
    weight: float | None = None
    _ballot: int = 0
    # Names for the region's variables, where the clause itself does not suggest them.
    _axes: tuple[str, ...] = ()

    @property
    def region(self) -> Any:
        """The rule's numeric constraints as a sympy expression, with a symbol named for each
        attribute. None if it has no constraints."""
        return self._region and self._region.to_sympy()

    @cached_property
    def _region(self) -> Region | None:
        return Region.of(self.clause, self._axes)

    @property
    def _memorises(self) -> bool:
        """Whether it names one example, or rests on one alone. The empty list is a base case."""
        is_base_case = () in arguments(self.clause.head) and not self.clause.body
        return (
            self.positives == 1 and not self.negatives and self.weight is None and not is_base_case
        )

    def _remark(self) -> str:
        if self.positives is None:
            return ""
        axes = f"; axes {json.dumps(self._axes, ensure_ascii=False)}" if self._axes else ""
        flag = " (memorises one example)" if self._memorises else ""
        vote = "" if self.weight is None else f"; votes {self.weight:+.3f}"
        return f": covers {self.positives} positive, {self.negatives} negative{vote}{axes}{flag}"

    def __str__(self) -> str:
        return str(self.clause)
