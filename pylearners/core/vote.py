"""Decisions by a weighted vote.

Rules with the same ballot vote once between them. Weights are whole thousandths, so that Python,
Prolog and SQL add them up to exactly the same score.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from ..bridge import Compound, Term, Var
from ..bridge.terms import indicator
from .bitsets import members
from .clause import Clause, Predicate, conjunction, general_goal
from .decision import SCALE, Decision, Test, class_of
from .evaluation import Evaluation
from .rule import Rule
from .sql import Spelling, any_of, flag


@dataclass(frozen=True)
class Vote(Decision):
    """An example is positive if `default` and the weights of the ballots that it wins add up to
    more than 0. If the vote `abstains`, exactly 0 means unknown. The names of the predicates that
    count it start with `stem`."""

    stem: str
    default: int
    weights: tuple[int, ...]
    abstains: bool = False

    is_scored: ClassVar[bool] = True

    def among(self, classes: Sequence[str]) -> Decision:
        kind = BestVote if classes else Vote
        return kind(**{**vars(self), "classes": tuple(classes)})

    def named(self, stem: str) -> Decision:
        return replace(self, stem=stem)

    def scores(self, rules: Sequence[Rule], covers: Sequence[int], size: int) -> list[int]:
        """The score of each of the first `size` examples, given what each rule covers."""
        ballots = [0] * len(self.weights)
        for rule, covered in zip(rules, covers, strict=True):
            ballots[rule._ballot] |= covered
        scores = [self.default] * size
        for weight, covered in zip(self.weights, ballots, strict=True):
            for example in members(covered):
                scores[example] += weight
        return scores

    @property
    def decisive(self) -> int:
        """More than any score that the rules can give."""
        return 1 + sum(map(abs, (self.default, *self.weights)))

    def evaluation(self, counts: Mapping[tuple[Any, Any], int]) -> Evaluation:
        if self.classes:
            return super().evaluation(counts)
        return Evaluation._of_scores(counts, abstains=self.abstains)

    def sql(self, tests: Sequence[Test], spelling: Spelling) -> str:
        ballots: dict[int, list[str]] = {}
        for rule, condition in tests:
            ballots.setdefault(rule._ballot, []).append(condition)
        terms = [flag(any_of(each), self.weights[ballot]) for ballot, each in ballots.items()]
        return "(" + "\n  + ".join([str(self.default), *terms]) + ")"

    def rule_clause(self, rule: Rule) -> Clause:
        return Clause(self._fires(rule._ballot + 1, rule.clause.head), rule.clause.body)

    def rule_predicates(self, targets: Sequence[Predicate]) -> Sequence[Predicate]:
        return [indicator(self._fires(0, 0))]

    def _fires(self, ballot: Term, example: Term) -> Term:
        return Compound(f"{self.stem}_rule", ballot, example)

    def _weighs(self, ballot: Term, weight: Term) -> Term:
        return Compound(f"{self.stem}_weight", ballot, weight)

    def _scores_as(self, example: Term, score: Var) -> Term:
        return Compound(f"{self.stem}_score", example, score)

    def combining_clauses(self, targets: Sequence[Predicate]) -> list[Clause]:
        example, ballot, weight, score, default, won, proposed = map(
            Var, ("Example", "Ballot", "Weight", "Score", "Default", "Won", "Proposed")
        )
        wins = Compound("\\+", Compound("\\+", self._fires(ballot, example)))
        clauses = [Clause(self._weighs("default", self.default))]
        clauses += [Clause(self._weighs(*each)) for each in enumerate(self.weights, 1)]
        count = (
            self._weighs("default", default),
            Compound("findall", weight, conjunction([self._weighs(ballot, weight), wins]), won),
            _from_lists("sum_list", Compound("[|]", default, won), score),
        )
        clauses.append(Clause(self._scores_as(example, score), count))
        for head in map(general_goal, targets):
            # For a query with variables, the rules in favour propose the answers.
            favours = [self._weighs(ballot, weight), Compound(">", weight, 0)]
            proposals = [
                Compound("findall", head, conjunction([*favours, self._fires(ballot, head)]), won),
                _from_lists("list_to_set", won, proposed),
                _from_lists("member", head, proposed),
            ]
            is_ground = Compound("->", Compound("term_variables", head, ()), "true")
            candidate = Compound(";", is_ground, conjunction(proposals))
            clauses.append(
                Clause(head, (candidate, self._scores_as(head, score), Compound(">", score, 0)))
            )
        return clauses

    @property
    def preface(self) -> str:
        return (
            f"% These rules vote. An example starts at {self.default / SCALE:+.3f}, and is "
            "positive if it ends above 0.\n\n"
        )


def _from_lists(name: str, *arguments: Term) -> Term:
    """With its module, since the background may have a predicate of that name."""
    return Compound(":", "lists", Compound(name, *arguments))


@dataclass(frozen=True)
class BestVote(Vote):
    """The class with the best score; of equal ones, the most frequent."""

    def sql(self, tests: Sequence[Test], spelling: Spelling) -> str:
        # The class's place breaks ties, and comes back out as the remainder.
        count, lift = len(self.classes), self.decisive
        ranks, cases = [], []
        for remainder, label in zip(reversed(range(count)), self.classes, strict=True):
            score = super().sql([test for test in tests if class_of(test[0]) == label], spelling)
            ranks.append(f"({score} + {lift}) * {count} + {remainder}")
            cases.append(f"WHEN {remainder} THEN {spelling.constant(label)}")
        return f"CASE {spelling.greatest(ranks)} % {count} {' '.join(cases)} END"

    def class_goal(self, target: str, row: Var, label: Var) -> Term:
        each, score, ranked = Var("Each"), Var("Score"), Var("Ranked")
        scored = [
            _from_lists("member", each, self.classes),
            self._scores_as(Compound(target, row, each), score),
        ]
        best = Compound("[|]", Compound("-", Var("Best"), label), Var("Others"))
        return conjunction(
            [
                Compound("findall", Compound("-", score, each), conjunction(scored), ranked),
                Compound("sort", 1, "@>=", ranked, best),
            ]
        )
