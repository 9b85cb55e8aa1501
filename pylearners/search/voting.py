"""Count a vote, from the examples that each ballot covers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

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
    counts = (
        Counter(scores[example] for example in members(each)) for each in (positives, negatives)
    )
    return Evaluation._of_scores(*counts, abstains=abstains)
