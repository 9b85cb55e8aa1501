"""Run a theory on a problem: evaluate, predict, answer and explain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..bridge import Compound, Term, Var, to_text
from ..clause import Clause, Predicate, predicate_text
from ..errors import InputError, did_you_mean
from ..evaluation import Evaluation
from ..explanation import Explanation, Outcome, Proof
from ..problem import Problem
from ..regions import Constraint, Region
from ..settings import Settings, checked, names_in
from ..theory import Theory
from ..vote import SCALE
from .calls import call, fault_text
from .session import Session
from .voting import scores_of, vote_evaluation, winners
from .workers import Workers


def workers_for(theory: Theory, problem: Problem) -> Workers:
    """A worker whose proofs have the limits that the theory was learned under."""
    given = {**problem.settings, **theory.settings}
    limits = checked({name: given.get(name) for name in names_in(["proof"])})
    return Workers(problem, Settings(**limits))


def _check_targets(theory: Theory, predicates: Sequence[Predicate], *, every: bool) -> None:
    foreign = [predicate for predicate in predicates if predicate not in theory._targets]
    if theory._targets and foreign and (every or len(foreign) == len(predicates)):
        targets = [predicate_text(target) for target in theory._targets]
        name, (target, arity) = predicate_text(foreign[0]), theory._targets[0]
        if arity in (1, 2) and not foreign[0][1]:
            example = to_text(Compound(target, foreign[0][0], *[Var("X")] * (arity == 2)))
            raise InputError(f"give a whole example of {targets[0]}, such as {example}")
        raise InputError(
            f"the rules are for {', '.join(targets)}, not for {name}{did_you_mean(name, targets)}"
        )


def _prepare(session: Session, theory: Theory) -> None:
    call("worker", "prepare_for_rules", session.module, theory._targets, theory._directives)


def _vote_scores(session: Session, theory: Theory, wanted: int) -> list[int]:
    assert theory._vote is not None
    _prepare(session, theory)
    ballots = [0] * len(theory._vote.weights)
    for rule in theory:
        ballots[rule._ballot] |= session.clause_cover(rule.clause, wanted & ~ballots[rule._ballot])
    return scores_of(theory._vote, ballots, wanted.bit_length())


def theory_cover(session: Session, theory: Theory, wanted: int) -> int:
    if theory._vote:
        return winners(_vote_scores(session, theory, wanted), wanted)
    _prepare(session, theory)
    return session.theory_cover(theory._clauses, wanted)


def evaluation_on(session: Session, theory: Theory, positives: int, negatives: int) -> Evaluation:
    if theory._vote:
        totals = _vote_scores(session, theory, positives | negatives)
        return vote_evaluation(totals, positives, negatives, abstains=theory._vote.abstains)
    covered = theory_cover(session, theory, positives | negatives)
    return Evaluation._of_sets(covered, positives, negatives)


def evaluate(theory: Theory, problem: Problem) -> Evaluation:
    examples = problem.positives + problem.negatives
    if not examples:
        raise InputError(f"{problem.name} has no examples to evaluate on")
    _check_targets(theory, examples.predicates, every=False)
    with workers_for(theory, problem) as workers:
        return workers.call(evaluation_on, theory, problem._positive_set, problem._negative_set)


def predict(theory: Theory, problem: Problem) -> list[bool]:
    """Whether each of the problem's positives is covered."""
    _check_targets(theory, problem.positives.predicates, every=True)
    with workers_for(theory, problem) as workers:
        covered = workers.call(theory_cover, theory, problem._positive_set)
    digits = f"{covered:0{len(problem.positives)}b}"[::-1]
    return [digit == "1" for digit in digits[: len(problem.positives)]]


def scores(theory: Theory, problem: Problem) -> list[float]:
    """The score of each of the problem's positives; without a vote, 1 or -1."""
    if theory._vote is None:
        return [1.0 if covered else -1.0 for covered in predict(theory, problem)]
    _check_targets(theory, problem.positives.predicates, every=True)
    with workers_for(theory, problem) as workers:
        return [each / SCALE for each in workers.call(_vote_scores, theory, problem._positive_set)]


def _answers(session: Session, theory: Theory, goal: Term, limit: int) -> list[Term]:
    _prepare(session, theory)
    program = [clause._term for clause in (*theory._rule_clauses, *theory._tally_clauses)]
    budget, depth = session.settings.limits
    limits = (budget * limit, 0) if theory._vote else (budget, depth)
    return list(call("explain", "goal_answers", session.module, limits, program, limit, goal))


def answers(theory: Theory, problem: Problem, goal: Term, limit: int = 1000) -> list[Term]:
    _check_targets(theory, [Clause(goal)._predicate], every=True)
    with workers_for(theory, problem) as workers:
        return workers.call(_answers, theory, goal, limit)


def _proof(tree: Any, levels: int = 200) -> Proof:
    goal, premises = tree
    return Proof(goal, tuple(_proof(each, levels - 1) for each in premises) if levels else ())


def _outcome(number: int, clause: Clause, result: Any) -> Outcome:
    match result:
        case Compound("proved", tree):
            return Outcome(number, clause, proof=_proof(tree))
        case Compound("failed", (_, tuple(held), failed, fault)):
            return Outcome(number, clause, held=held, failed=failed, fault=fault_text(fault))
    return Outcome(number, clause)


def _explain(session: Session, theory: Theory) -> Explanation:
    example = session.problem.positives[0]
    covered = bool(theory_cover(session, theory, 1))
    predicate = Clause(example)._predicate
    own = [pair for pair in enumerate(theory._clauses, 1) if pair[1]._predicate == predicate]
    results = call(
        "explain",
        "explain_rules",
        session.module,
        session.settings.limits,
        [] if theory._vote else [clause._term for clause in theory._clauses],
        [(clause.head, *clause.body) for _, clause in own],
        example,
    )
    outcomes = [_outcome(*pair, result) for pair, result in zip(own, results, strict=True)]
    if theory._vote:
        fired = {
            theory.rules[each.number - 1]._ballot: each for each in outcomes[::-1] if each.proof
        }
        voters = [
            replace(each, weight=theory.rules[each.number - 1].weight) for each in fired.values()
        ]
        voters.sort(key=lambda each: (-abs(each.weight or 0), each.number))
        return Explanation(
            example, covered, tuple(voters), _vote_scores(session, theory, 1)[0] / SCALE
        )
    if covered:
        outcomes = [outcome for outcome in outcomes if outcome.proof][:1]
    else:
        outcomes = [outcome for outcome in outcomes if outcome.failed is not None] or outcomes
    return Explanation(example, covered, tuple(outcomes))


def explain(theory: Theory, problem: Problem) -> Explanation:
    """Explain the problem's first positive."""
    _check_targets(theory, problem.positives.predicates, every=True)
    with workers_for(theory, problem) as workers:
        return workers.call(_explain, theory)


def _slice(rows: list[Constraint], kept: list[int]) -> Any:
    return call("hull", "rows_projection", rows, kept)


def region_where(region: Region, values: Mapping[str, Fraction]) -> str:
    """The constraints on the other attributes, once some have the given values."""
    rows = list(region.constraints)
    for name in set(values).intersection(region.names):
        rows.append(Constraint.of([name == each for each in region.names], "=", values[name]))
    left = Workers().call(_slice, rows, [int(name not in values) for name in region.names])
    if left == "empty":
        return "nothing"
    terms = [Constraint.of(*row).normalised().term(region.names, decimals=True) for row in left]
    return ", ".join(map(to_text, terms)) or "inside"
