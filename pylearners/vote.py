"""A weighted vote of rules, as a Prolog program.

Rules with the same ballot vote once between them. Weights are whole thousandths, so that Python
and Prolog add them up to exactly the same score.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .bridge import Compound, Term, Var
from .clause import Clause, Predicate, conjunction

SCALE = 1000


@dataclass(frozen=True)
class Vote:
    """An example is positive if `default` and the weights of the ballots that it wins add up to
    more than 0. If the vote `abstains`, exactly 0 means unknown."""

    default: int
    weights: tuple[int, ...]
    abstains: bool = False

    def rule_clause(self, name: str, ballot: int, clause: Clause) -> Clause:
        return Clause(Compound(f"{name}_rule", ballot + 1, clause.head), clause.body)

    def tally_clauses(self, targets: Sequence[Predicate]) -> list[Clause]:
        """The weights, the score, and the targets in terms of it."""
        name = targets[0][0]
        example, ballot, weight, score = map(Var, ("Example", "Ballot", "Weight", "Score"))

        def has_weight(key: Term, value: Term) -> Term:
            return Compound(f"{name}_weight", key, value)

        def fires(head: Term) -> Term:
            return Compound(f"{name}_rule", ballot, head)

        counts = Compound("once", Compound(";", Compound("==", ballot, "default"), fires(example)))
        votes = conjunction([has_weight(ballot, weight), counts])
        clauses = [Clause(has_weight("default", self.default))]
        clauses += [Clause(has_weight(number, w)) for number, w in enumerate(self.weights, 1)]
        total = Compound("aggregate_all", Compound("sum", weight), votes, score)
        clauses.append(Clause(Compound(f"{name}_score", example, score), (total,)))
        for target, arity in targets:
            head = Compound(target, *(Var(f"X{n}") for n in range(arity))) if arity else target
            # For a query with variables, the rules in favour propose the answers.
            in_favour = [has_weight(ballot, weight), Compound(">", weight, 0), fires(head)]
            proposed = Compound("distinct", head, conjunction(in_favour))
            candidate = Compound(";", Compound("->", Compound("ground", head), "true"), proposed)
            won = (Compound(f"{name}_score", head, score), Compound(">", score, 0))
            clauses.append(Clause(head, (candidate, *won)))
        return clauses
