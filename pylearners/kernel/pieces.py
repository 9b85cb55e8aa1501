"""Patterns as pieces of a rule, and the branch and bound that joins them by their covers."""

from __future__ import annotations

from collections.abc import Callable

from .containers import Heap, Interner, Ints, Sets
from .scoring import Scorer

MOST_JOINS = 20_000
NEGATIVE_WEIGHT = 2
# The fields of a piece. `binds` has those that it binds of the head's variables that need it.
_PATTERN, _SLOT, _LENGTH, _VARIABLES = 0, 1, 2, 3
_BINDS, _POSITIVES, _NEGATIVES, _FIELDS = 4, 5, 6, 7


class Pieces:
    """`offers` has each acceptable rule that came near the `best` merit: its merit, a
    fingerprint of its cover, and its patterns. `is_allowed` tells whether the hooks let some
    patterns be a rule."""

    def __init__(
        self,
        sets: Sets,
        scorer: Scorer,
        outputs: int,
        room: tuple[int, float],
        is_allowed: Callable[[tuple[int, ...]], bool],
    ) -> None:
        self._sets, self._scorer = sets, scorer
        self._outputs, self._is_allowed = outputs, is_allowed
        self._most_literals, self._most_variables = room
        self._covers, self._fields = Interner(), Ints()
        self._chosen, self._stack, self._unavoidable = Ints(), Ints(), Ints()
        self._steps_left = 0
        self.offers: list[tuple[float, int, tuple[int, ...]]] = []
        self.best = 0.0
        self.was_cut = False

    def _field(self, piece: int, field: int) -> int:
        return self._fields.get(piece * _FIELDS + field)

    def add(self, pattern: int, slot: int, length: int, variables: int, binds: int) -> None:
        """Of the patterns that cover the same examples, only the smallest is kept."""
        self._covers.push(self._sets.fingerprint(slot))
        self._covers.push(binds)
        piece = self._covers.finish()
        self._fields.fill_to((piece + 1) * _FIELDS, 1 << 30)
        shortest, start = self._field(piece, _LENGTH), piece * _FIELDS
        if length < shortest or (
            length == shortest and variables <= self._field(piece, _VARIABLES)
        ):
            self._fields.set(start + _PATTERN, pattern)
            self._fields.set(start + _SLOT, slot)
            self._fields.set(start + _LENGTH, length)
            self._fields.set(start + _VARIABLES, variables)
            self._fields.set(start + _BINDS, binds)
            self._fields.set(start + _POSITIVES, self._scorer.positives(slot, slot))
            self._fields.set(start + _NEGATIVES, self._scorer.negatives(slot, slot))

    def offer_alone(self, pattern: int, slot: int, length: int, binds: int) -> None:
        self._chosen.cut(0)
        self._chosen.push(pattern)
        self._offer(slot, length, binds)

    def _offer(self, slot: int, length: int, binds: int) -> None:
        p, n = self._scorer.positives(slot, slot), self._scorer.negatives(slot, slot)
        merit = (p - NEGATIVE_WEIGHT * n) / (length + 1.0)
        if n > self._scorer.noise or self._outputs & ~binds or merit <= self.best / 2:
            return
        patterns = tuple([self._chosen.get(place) for place in range(self._chosen.size())])
        if self._scorer.objective.admits(p, n) and self._is_allowed(patterns):
            self.offers.append((merit, self._sets.fingerprint(slot), patterns))
            self.best = max(self.best, merit)

    def join(self, head: int) -> None:
        """Try sets of pieces. `head` is the slot with what the empty body covers."""
        order, negatives = Heap(), self._scorer.negatives(head, head)
        for piece in range(self._covers.size()):
            p, n = self._field(piece, _POSITIVES), self._field(piece, _NEGATIVES)
            length = self._field(piece, _LENGTH)
            if p > self.best * (length + 2) and (self._field(piece, _BINDS) or n != negatives):
                order.push(n - p, length, piece)
        self._stack.cut(0)
        while order.size():
            self._stack.push(order.pop())
        self._chosen.cut(0)
        self._steps_left = MOST_JOINS
        self._add_to(head, 0, 0, 0, 0, self._stack.size())
        self.was_cut = self._steps_left < 0

    def _add_to(
        self, whole: int, length: int, variables: int, binds: int, start: int, end: int
    ) -> None:
        """Extend a rule by the pieces on the stack from `start` to `end`."""
        stack, scorer, sets = self._stack, self._scorer, self._sets
        first, mark, depth = stack.size(), sets.mark(), self._chosen.size()
        negatives = scorer.negatives(whole, whole)
        self._steps_left -= (end - start) // 8
        for place in range(start, end):
            piece = stack.get(place)
            slot, longer = self._field(piece, _SLOT), length + self._field(piece, _LENGTH)
            if (
                longer <= self._most_literals
                and variables + self._field(piece, _VARIABLES) <= self._most_variables
                and scorer.positives(whole, slot) > self.best * (longer + 1)
                and (
                    scorer.negatives(whole, slot) < negatives or self._field(piece, _BINDS) & ~binds
                )
            ):
                stack.push(piece)
        last, joined = stack.size(), sets.borrow()
        # Pieces later in the list must, together, keep out what an earlier one lets in.
        self._unavoidable.fill_to(last, 0)
        sets.intersect(joined, whole, whole)
        for place in range(last - 1, first - 1, -1):
            sets.intersect(joined, joined, self._field(stack.get(place), _SLOT))
            self._unavoidable.set(place, scorer.negatives(joined, joined))
        for place in range(first, last):
            if self._steps_left < 0 or self._unavoidable.get(place) > scorer.noise:
                break
            self._steps_left -= 1
            piece = stack.get(place)
            longer, bound = length + self._field(piece, _LENGTH), binds | self._field(piece, _BINDS)
            sets.intersect(joined, whole, self._field(piece, _SLOT))
            self._chosen.cut(depth)
            self._chosen.push(self._field(piece, _PATTERN))
            if depth:
                self._offer(joined, longer, bound)
            is_open = scorer.negatives(joined, joined) or self._outputs & ~bound
            if is_open and scorer.positives(joined, joined) > self.best * (longer + 2):
                more = variables + self._field(piece, _VARIABLES)
                self._add_to(joined, longer, more, bound, place + 1, last)
        stack.cut(first)
        sets.release(mark)
