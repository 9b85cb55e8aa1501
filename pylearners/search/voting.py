"""Count a vote, from the examples that each ballot covers."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from ..evaluation import Evaluation
from ..vote import Vote
from .bitsets import from_members, members


def scores_of(vote: Vote, ballots: Sequence[int], size: int) -> list[int]:
    """The score of each of the first `size` examples."""
    scores = [vote.default] * size
    for weight, covered in zip(vote.weights, ballots, strict=True):
        for example in members(covered):
            scores[example] += weight
    return scores


def winners(scores: Sequence[int], among: int) -> int:
    return from_members(example for example in members(among) if scores[example] > 0)


def vote_evaluation(
    scores: Sequence[int], positives: int, negatives: int, *, abstains: bool
) -> Evaluation:
    positive_scores = [scores[example] for example in members(positives)]
    negative_scores = sorted(scores[example] for example in members(negatives))
    # A tie counts as half a pair in the right order.
    halves = sum(
        bisect_left(negative_scores, each) + bisect_right(negative_scores, each)
        for each in positive_scores
    )
    return replace(
        Evaluation._of_sets(winners(scores, positives | negatives), positives, negatives),
        _ranking=(halves, 2 * len(positive_scores) * len(negative_scores)),
        _unknown=(positive_scores.count(0), negative_scores.count(0)) if abstains else None,
    )
