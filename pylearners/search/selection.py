"""Pick the smallest theory from all the rules that the searches came across."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.bitsets import members, union
from .found import Found

_MOST_STEPS = 20_000
_MOST_RULES = 200  # a larger theory is left as it is


def _size(rules: Sequence[Found]) -> int:
    return sum(found.clause.size for found in rules)


def _union(rules: Sequence[Found]) -> int:
    return union(found.covered for found in rules)


def without_redundant(rules: Sequence[Found], positives: int) -> list[Found]:
    """Drop rules, the least useful first, whose positives the others cover too."""
    order = sorted(
        range(len(rules)), key=lambda n: ((rules[n].covered & positives).bit_count(), -n)
    )
    covered_later = [0] * (len(order) + 1)
    for place in reversed(range(len(order))):
        covered_later[place] = covered_later[place + 1] | rules[order[place]].covered
    kept, covered = [], 0
    for place, number in enumerate(order):
        if rules[number].covered & positives & ~covered & ~covered_later[place + 1]:
            kept.append(number)
            covered |= rules[number].covered
    return [rules[number] for number in sorted(kept)]


def smallest_cover(theory: Sequence[Found], seen: Sequence[Found], positives: int) -> list[Found]:
    """Rules that cover the positives that `theory` does, in the fewest literals that a bounded
    branch and bound finds."""
    theory = without_redundant(theory, positives)
    best, wanted = list(theory), _union(theory) & positives
    pool = sorted(
        {*theory, *seen}, key=lambda found: (found.clause.size, -found.covered, str(found.clause))
    )
    pool = list({found.covered & wanted: found for found in reversed(pool)}.values())
    if set(pool) <= set(theory) or len(theory) > _MOST_RULES:
        return best
    # Examples that few rules cover come first, since they leave the least choice.
    options = sorted(
        {
            tuple(n for n, found in enumerate(pool) if found.covered >> example & 1): example
            for example in members(wanted)
        }.items(),
        key=lambda pair: len(pair[0]),
    )
    steps, limit = 0, _size(best)

    def search(chosen: list[Found], size: int, left: int) -> None:
        nonlocal best, steps, limit
        if not left:
            best, limit = chosen, size
            return
        numbers = next(numbers for numbers, example in options if left >> example & 1)
        rules = sorted(
            (pool[n] for n in numbers),
            key=lambda f: -(f.covered & left).bit_count() / f.clause.size,
        )
        for found in rules:
            steps += 1
            rest = left & ~found.covered
            if steps < _MOST_STEPS and size + found.clause.size + 2 * bool(rest) < limit:
                search([*chosen, found], size + found.clause.size, rest)

    search([], 0, wanted)
    return (
        best
        if best == list(theory)
        else sorted(best, key=lambda found: -(found.covered & positives).bit_count())
    )


def shortest_description(
    theory: Sequence[Found], seen: Sequence[Found], positives: int, negatives: int
) -> list[Found]:
    """The rules whose literals and errors add up to the least, by local search."""
    pool = list(dict.fromkeys([*theory, *seen]))

    def cost(rules: Sequence[Found]) -> int:
        covered = _union(rules)
        return _size(rules) + (positives & ~covered | negatives & covered).bit_count()

    def improved(rules: list[Found]) -> list[Found]:
        while True:
            bases = [rules, *([each for each in rules if each is not dropped] for dropped in rules)]
            moves = [
                *bases,
                *([*base, added] for base in bases for added in pool if added not in rules),
            ]
            better = min(moves, key=cost)
            if cost(better) >= cost(rules):
                return rules
            rules = better

    return min(improved(list(theory)), improved([]), key=cost)
