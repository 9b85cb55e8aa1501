"""What every learner yields: rules, and what is needed to run them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .bridge import Term
from .bridge.terms import arguments
from .clause import Clause, Predicate
from .errors import InputError
from .evaluation import Evaluation
from .explanation import Explanation
from .problem import Problem
from .regions import Region
from .vote import SCALE, Vote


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


@dataclass(frozen=True, repr=False)
class Theory:
    """Learned rules, in the order in which Prolog tries them."""

    rules: tuple[Rule, ...] = ()
    learner: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    _targets: tuple[Predicate, ...] = ()
    # Goals that must run before the rules are loaded, such as use_module/1.
    _directives: tuple[Term, ...] = ()
    _vote: Vote | None = None
    # Curves from learning, for `plot`: accuracy by round, or fitness by generation.
    _history: Mapping[str, list[list[float]]] = field(default_factory=dict)

    # For rules learned from tables: what their predicates mean there, as JSON.
    _tables: Mapping[str, Any] | None = None

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Theory:
        """Open a saved rules file, or any file of plain Prolog rules."""
        from .formats.rules_file import read_theory

        return read_theory(os.fspath(path))

    def save(self, path: str | os.PathLike[str], *, standalone: Problem | None = None) -> None:
        """Write the rules as Prolog; with the background of `standalone`, if that is given."""
        from .formats.rules_file import save_theory

        save_theory(self, os.fspath(path), standalone and standalone._prolog_for(self))

    def evaluate(self, problem: Problem) -> Evaluation:
        """The confusion matrix on the problem's examples."""
        from .search.inference import evaluate

        if dataset := problem._dataset_for(self):
            return dataset.evaluate(self)
        return evaluate(self, problem)

    def predict(self, examples: Iterable[Term], problem: Problem) -> list[bool]:
        """Whether the rules and the problem's background prove each example (text or term)."""
        from .search.inference import predict

        return predict(self, problem._prolog_for(self).with_examples(_listed(examples)))

    def predict_rows(self, problem: Problem) -> list[bool | str]:
        """For tables: whether each row is positive, or its class. The rows of a file or frame
        keep their order, and those of a database are ordered by key."""
        dataset = problem._dataset_for(self, with_label=False)
        if dataset is None:
            raise InputError(f"{problem.name} is not made of tables; use predict")
        return [row[len(dataset.identity)] for row in dataset.predictions(self)]

    def to_sql(self, dialect: str = "duckdb") -> str:
        """A query for the predicted rows, in duckdb, sqlite, postgresql or mysql."""
        from .database.dataset import theory_query

        return theory_query(self, dialect)

    def scores(self, examples: Iterable[Term], problem: Problem) -> list[float]:
        """A number for ranking each example; it is above 0 where `predict` says True."""
        from .search.inference import scores

        return scores(self, problem._prolog_for(self).with_examples(_listed(examples)))

    def answers(self, goal: Term, problem: Problem, *, limit: int = 1000) -> list[Term]:
        """The instances of a goal with variables, such as `"ancestor(ann, Who)"`."""
        from .search.inference import answers

        problem = problem._prolog_for(self)
        return answers(self, problem, problem.with_examples([goal]).positives[0], limit)

    def explain(self, example: Term, problem: Problem) -> Explanation:
        """The rule that proves the example with its proof, or where each rule fails."""
        from .search.inference import explain

        return explain(self, problem._prolog_for(self).with_examples([example]))

    def plot(self, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
        """Draw the learning curves, and with a problem the rules' regions, as PNG or SVG."""
        from .formats.plots import plot

        plot(self, problem and problem._in_prolog, os.fspath(path))

    @property
    def size(self) -> int:
        """The number of literals, heads included."""
        return sum(rule.clause.size for rule in self.rules)

    @property
    def _clauses(self) -> tuple[Clause, ...]:
        return tuple(rule.clause for rule in self.rules)

    @property
    def _rule_clauses(self) -> list[Clause]:
        """The rules as they are run: in a vote, each under the number of its ballot."""
        if self._vote is None:
            return list(self._clauses)
        name = self._targets[0][0]
        return [self._vote.rule_clause(name, rule._ballot, rule.clause) for rule in self.rules]

    @property
    def _tally_clauses(self) -> list[Clause]:
        return self._vote.tally_clauses(self._targets) if self._vote else []

    def __len__(self) -> int:
        return len(self.rules)

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def _listing(self, clauses: Iterable[Clause]) -> str:
        blocks = [
            f"% Rule {number}{rule._remark()}\n{clause._laid_out()}"
            for number, (rule, clause) in enumerate(zip(self.rules, clauses, strict=True), 1)
        ]
        return "\n\n".join(blocks) or "% No rules."

    def __str__(self) -> str:
        listing = self._listing(self._clauses)
        if self._vote is None:
            return listing
        return (
            f"% These rules vote. An example starts at {self._vote.default / SCALE:+.3f}, and is "
            f"positive if it ends above 0.\n\n{listing}"
        )

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        return f"````prolog\n{self}\n````"


def _listed(examples: Iterable[Term]) -> list[Term]:
    return [examples] if isinstance(examples, str) else list(examples)
