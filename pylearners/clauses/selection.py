"""Pick the smallest theory from all the rules that the searches came across."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Sequence

from ..core.bitsets import lowest, union
from ..core.clock import Clock
from ..core.remarks import Remarks
from .found import Found

# The branch and bound, and then the solver, may each take so many steps. More take longer, and
# prove more theories smallest.
_MOST_STEPS = 5000
# Importing the solver takes up to this long.
_SECONDS_TO_IMPORT = 1.0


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


def _alike(pool: Sequence[Found], wanted: int, clock: Clock) -> list[tuple[tuple[int, ...], int]]:
    """Return the examples in sets that the same rules cover, or nothing if there is no time."""
    sets: list[tuple[tuple[int, ...], int]] = [((), wanted)]
    for number, found in enumerate(pool):
        if clock.stopped:
            return []
        sets = [
            part
            for rules, alike in sets
            for part in (((*rules, number), alike & found.covered), (rules, alike & ~found.covered))
            if part[1]
        ]
    return sets


def _greedy_cover(pool: Sequence[Found], wanted: int) -> list[Found]:
    """Take the rule that adds most for its size, again and again. A rule's gain can only fall."""

    def entry(number: int) -> tuple[float, int]:
        return -(pool[number].covered & wanted).bit_count() / pool[number].clause.size, number

    chosen, heap = [], sorted(map(entry, range(len(pool))))
    while heap and wanted:
        stale = heapq.heappop(heap)
        if (fresh := entry(stale[1])) != stale:
            heapq.heappush(heap, fresh)
        elif fresh[0]:
            chosen.append(pool[stale[1]])
            wanted &= ~chosen[-1].covered
    return chosen


def smallest_cover(
    theory: Sequence[Found], seen: Sequence[Found], positives: int, clock: Clock, remarks: Remarks
) -> list[Found]:
    """Return the rules that cover all coverable positives in the fewest literals, the widest first.

    This is weighted set cover. A short branch and bound settles most cases, and an integer program
    the rest.
    """
    pool = sorted(
        {*theory, *seen}, key=lambda found: (found.clause.size, -found.covered, str(found.clause))
    )
    wanted = _union(pool) & positives
    pool = list({found.covered & wanted: found for found in reversed(pool)}.values())[::-1]
    starts: list[Sequence[Found]] = [_greedy_cover(pool, wanted)]
    if not wanted & ~_union(theory):
        starts.append(theory)
    best = min((without_redundant(each, positives) for each in starts), key=_size)
    # Examples that few rules cover come first, since they leave the least choice.
    options = sorted(_alike(pool, wanted, clock), key=lambda x: (len(x[0]), lowest(x[1])))
    steps, limit = 0, _size(best)

    def search(chosen: list[Found], size: int, left: int) -> None:
        nonlocal best, steps, limit
        if not left:
            best, limit = chosen, size
            return
        numbers = next(numbers for numbers, alike in options if left & alike)
        rules = sorted(
            (pool[n] for n in numbers),
            key=lambda f: -(f.covered & left).bit_count() / f.clause.size,
        )
        for found in rules:
            steps += 1
            rest = left & ~found.covered
            if steps >= _MOST_STEPS or clock.stopped:
                return
            # What is left takes a further rule, of at least two literals.
            if size + found.clause.size + (2 if rest else 0) < limit:
                search([*chosen, found], size + found.clause.size, rest)

    # Varying each rule of a theory takes about the square of their number in steps.
    is_small = len(best) ** 2 <= _MOST_STEPS
    if options and wanted and is_small:
        search([], 0, wanted)
    is_open = steps >= _MOST_STEPS or not is_small
    if is_open and options and clock.seconds_left > _SECONDS_TO_IMPORT:
        solved = _by_solver(pool, [numbers for numbers, _ in options], clock, remarks)
        best = min(best, solved or best, key=_size)
    return _greedy_cover(best, wanted)


def _by_solver(
    pool: Sequence[Found], choices: Sequence[tuple[int, ...]], clock: Clock, remarks: Remarks
) -> list[Found]:
    """Return the lightest rules that include one of each of the `choices`, as HiGHS finds them."""
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp  # SciPy takes long to import.
    from scipy.sparse import csr_array

    # Before SciPy 1.15, the solver takes only indices of 32 bits.
    columns = np.fromiter(itertools.chain.from_iterable(choices), np.int32)
    starts = np.array([0, *itertools.accumulate(map(len, choices))], np.int32)
    matrix = csr_array(([1] * len(columns), columns, starts), shape=(len(choices), len(pool)))
    result = milp(
        [found.clause.size for found in pool],
        constraints=LinearConstraint(matrix, lb=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_STEPS, "time_limit": clock.seconds_left},
    )
    if not result.success and not clock.stopped:
        remarks.limits["steps in the choice of the smallest theory"] = _MOST_STEPS
    return [] if result.x is None else list(itertools.compress(pool, result.x > 0.5))


def shortest_description(
    theory: Sequence[Found], seen: Sequence[Found], positives: int, negatives: int, clock: Clock
) -> list[Found]:
    """Return the rules whose literals and errors add up to the least (MDL), by local search."""
    pool = [(found, found.clause.size) for found in dict.fromkeys([*theory, *seen])]
    examples = positives | negatives

    def errors(covered: int) -> int:
        return (covered & examples ^ positives).bit_count()

    def cost(rules: Sequence[Found]) -> int:
        return _size(rules) + errors(_union(rules))

    def best_move(rules: list[Found]) -> list[Found]:
        """Return the best of the moves, which drop a rule, add one, or do both."""
        bases = [rules, *(rules[:place] + rules[place + 1 :] for place in range(len(rules)))]
        best = min(bases, key=cost)
        least = cost(best)
        for base in itertools.takewhile(lambda _: not clock.stopped, bases):
            size, covered = _size(base), _union(base)
            for added, own in pool:
                if (total := size + own + errors(covered | added.covered)) < least:
                    best, least = [*base, added], total
        return best

    def improved(rules: list[Found]) -> list[Found]:
        while not clock.stopped and cost(better := best_move(rules)) < cost(rules):
            rules = better
        return rules

    return min(improved(list(theory)), improved([]), key=cost)
