"""Run a finished program on examples, as plain Prolog would. These are tasks for a worker."""

from __future__ import annotations

from typing import NamedTuple

from ..bridge import Compound, Term
from ..core.bitsets import from_members, members
from ..core.decision import SCALE
from ..core.evaluation import Evaluation, score_counts
from ..core.program import Program
from ..core.settings import Settings
from ..core.vote import Vote
from .calls import call
from .prover import Prover
from .workspace import Workspace


class Answers(NamedTuple):
    """The examples that a program proves. A decision that scores also gives each example's score,
    and what each rule for a target covers."""

    covered: int
    scores: list[int] | None = None
    rule_covers: list[int] | None = None


def _rule_covers(prover: Prover, program: Program, wanted: int) -> tuple[list[int], int]:
    rules = [rule.clause for rule in program.target_rules]
    return prover.plain_rule_covers(rules, program.clauses, wanted)


def answers_for(workspace: Workspace[Settings], program: Program, wanted: int) -> Answers:
    prover, decision = workspace.prover, program.decision
    prover.prepare_for(program.all_predicates, program.directives)
    if not isinstance(decision, Vote):
        return Answers(prover.plain_cover(program.clauses, wanted))
    covers, faulty = _rule_covers(prover, program, wanted)
    scores = decision.scores(program.target_rules, covers, wanted.bit_length())
    # Where a rule throws, or the background has its own say, only the whole program can tell.
    doubtful = wanted if prover.defines_targets else faulty
    proved = prover.plain_cover(program.clauses, doubtful)
    for example in members(doubtful):
        if (is_proved := bool(proved >> example & 1)) != (scores[example] > 0):
            scores[example] = decision.decisive if is_proved else -decision.decisive
    return Answers(from_members(x for x in members(wanted) if scores[x] > 0), scores, covers)


def _evaluation(program: Program, answers: Answers, positives: int, negatives: int) -> Evaluation:
    if answers.scores is None:
        return Evaluation._of_sets(answers.covered, positives, negatives)
    return program.decision.evaluation(score_counts(answers.scores, positives, negatives))


def evaluate_program(
    workspace: Workspace[Settings], program: Program, positives: int, negatives: int
) -> Evaluation:
    answers = answers_for(workspace, program, positives | negatives)
    return _evaluation(program, answers, positives, negatives)


def check_program(
    workspace: Workspace[Settings], program: Program, positives: int, negatives: int
) -> tuple[Program, Evaluation]:
    """A rule that does not vote is credited with the examples whose proof can start with it."""
    answers = answers_for(workspace, program, positives | negatives)
    covers = answers.rule_covers
    if covers is None:
        covers, _ = _rule_covers(workspace.prover, program, answers.covered)
    counts = [((x & positives).bit_count(), (x & negatives).bit_count()) for x in covers]
    return program.with_counts(counts), _evaluation(program, answers, positives, negatives)


def example_scores(workspace: Workspace[Settings], program: Program, wanted: int) -> list[float]:
    """The score of each of `wanted`; where the decision gives none, 1 or -1."""
    covered, scores, _ = answers_for(workspace, program, wanted)
    if scores is not None:
        return [scores[example] / SCALE for example in members(wanted)]
    proved = set(members(covered))
    return [1.0 if example in proved else -1.0 for example in members(wanted)]


def goal_instances(
    workspace: Workspace[Settings], program: Program, goal: Term, limit: int
) -> list[Term]:
    prover = workspace.prover
    prover.prepare_for(program.all_predicates, program.directives)
    limits = Compound("limits", workspace.settings.inferences * limit, 0)
    clauses = [clause._term for clause in program.clauses]
    return list(call("explain", "goal_answers", prover.module, limits, clauses, limit, goal))
