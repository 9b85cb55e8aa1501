"""Search for long rules: grow connected patterns best first, and join them by their covers.

A rule's merit is the positives that it gains for each literal, which is what a small theory needs.
No refinement or join of a pattern can beat its positives over its length plus one, so the patterns
are grown in that order, until none can beat the best rule.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ..core.objective import Objective
from .interface import Judge, Limits
from .literals import Literal
from .patterns import Embedding, Flat, Option, Pattern, Patterns

_MOST_JOINS = 20_000
_NEGATIVE_WEIGHT = 2
# Once a rule gains this share of the positives, and this merit, the search goes on only for as long
# again, plus some nodes. A handful of positives cannot give that merit, nor support a long rule.
_CONVINCING_SHARE, _CONVINCING_MERIT, _SPARE_NODES = 0.2, 2, 400


class Piece(NamedTuple):
    """A body with what it covers of the working set."""

    parts: tuple[tuple[Literal, ...], ...]
    length: int  # body literals
    variables: int  # beyond the head's
    binds: int
    positives: int
    negatives: int


class Open(NamedTuple):
    """A pattern that is yet to be built from its parent."""

    parent: Pattern
    literal: Literal
    loose_end: int
    embeddings: Sequence[Embedding]
    positives: int
    negatives: int
    idle: int  # its literals that excluded no example


class Joined(NamedTuple):
    """Acceptable bodies with their merits, best first, and the limits that the search ran into."""

    ranked: list[tuple[float, Piece]]
    limits_met: frozenset[str]


class JoinSearch:
    """One search on a working set of examples. A pattern may have `most_idle` literals that
    exclude no negative. With `is_handful`, the problem has too few positives for a long rule."""

    def __init__(
        self,
        patterns: Patterns,
        objective: Objective,
        limits: Limits,
        judge: Judge,
        *,
        most_idle: int,
        is_handful: bool,
    ) -> None:
        self.patterns, self.objective, self.limits, self.judge = patterns, objective, limits, judge
        self.outputs = patterns.lattice.head.outputs
        self.rules: list[tuple[float, Piece]] = []
        # With noise, a rule must cover more examples than it has literals.
        self.best = 1.0 if objective.noise else 0.0
        self.nodes = self._positives = 0
        self._most_nodes = limits.nodes
        self._is_handful = is_handful
        self._pieces: dict[tuple[int, int, int], Piece] = {}
        self._open: list[tuple[float, int, Open]] = []
        self._seen: dict[frozenset[Flat], int] = {}
        self._most_idle = most_idle
        self.was_narrowed = False

    def run(self, positives: int, negatives: int) -> Joined:
        self._positives = positives.bit_count()
        body, covered = self.patterns.lattice.body((), positives | negatives)
        start = Piece((), 0, 0, 0, covered & positives, covered & negatives)
        self._offer(start)
        self._expand(self.patterns.root(body), start.positives, start.negatives, 0)
        next_join = 0
        clock = self.judge.clock
        while self._open and self.nodes < self._most_nodes and not clock.stopped:
            if self.nodes >= next_join:
                self._join(start)
                next_join = 2 * self.nodes
            bound, _, item = heapq.heappop(self._open)
            if -bound <= self.best:
                break
            pattern = self.patterns.extended(*item[:4])
            self._expand(pattern, item.positives, item.negatives, item.idle)
        self._join(start)
        met = {"nodes": self.nodes >= self.limits.nodes, "idle": self.was_narrowed}
        ranked = sorted(self.rules, key=lambda pair: -pair[0])
        return Joined(ranked, frozenset(name for name in met if met[name]))

    def _expand(self, pattern: Pattern, positives: int, negatives: int, idle: int) -> None:
        """Try each extension. What it covers here bounds what it covers in the pattern's
        refinements, and one that is of no use here is dropped for them too."""
        patterns, options, most = self.patterns, pattern.options, self.limits.clauselength
        length, cover = len(pattern.literals) + 2, pattern.body.cache.cover
        for extension, option in list(options.items()):
            p, n = option.positives & positives, option.negatives & negatives
            if p.bit_count() <= self.best * length:
                del options[extension]
                continue
            if (placed := patterns.literal(pattern, extension, option)) is None:
                continue
            literal, loose_end = placed
            if loose_end and (length == most or p.bit_count() <= self.best * (length + 1)):
                continue
            if not (embeddings := patterns.embeddings(pattern, extension)):
                del options[extension]
                continue
            literals = (*pattern.literals, literal)
            signature = patterns.signature(literals)
            if self._seen.get(signature, most) <= idle:
                continue
            self._seen[signature] = idle
            self.nodes += 1
            component = pattern.body.component(literal)
            p = cover(component, p)
            if p.bit_count() <= self.best * length or p.bit_count() < self.objective.minpos:
                del options[extension]
                continue
            n = cover(component, n)
            options[extension] = Option(option.inputs, option.binds, p, n)
            binds = (pattern.bound | literal.binds) & self.outputs
            if not loose_end:
                variables = len(embeddings[0]) - patterns.head_size
                piece = Piece((literals,), length - 1, variables, binds, p, n)
                if self._pieces.get((p, n, binds), piece)[1:3] >= piece[1:3]:
                    self._pieces[p, n, binds] = piece
                self._offer(piece)
            own_idle = idle + (n == negatives and not loose_end)
            if (n or binds != self.outputs) and length < most:
                if own_idle > self._most_idle:
                    self.was_narrowed = True
                    continue
                item = Open(pattern, literal, loose_end, embeddings, p, n, own_idle)
                heapq.heappush(self._open, (-p.bit_count() / (length + 1), self.nodes, item))

    def _offer(self, piece: Piece) -> None:
        p, n = piece.positives.bit_count(), piece.negatives.bit_count()
        if not self.objective.admits(p, n) or self.outputs & ~piece.binds:
            return
        merit = (p - _NEGATIVE_WEIGHT * n) / (piece.length + 1)
        if merit <= self.best / 2:
            return
        if self.judge.has_hooks and self.judge.verdict(self.patterns.joined(piece.parts)) != "ok":
            return
        self.rules.append((merit, piece))
        if merit > self.best:
            self.best = merit
            is_convincing = p >= _CONVINCING_SHARE * self._positives and merit >= _CONVINCING_MERIT
            is_enough = is_convincing or (self._is_handful and p > 1)
            self._most_nodes = min(
                self.limits.nodes, 2 * self.nodes + _SPARE_NODES if is_enough else math.inf
            )

    def _join(self, start: Piece) -> None:
        useful = [
            piece
            for piece in self._pieces.values()
            if piece.positives.bit_count() > self.best * (piece.length + 2)
            and (piece.binds or piece.negatives != start.negatives)
        ]
        useful.sort(
            key=lambda piece: (
                piece.negatives.bit_count() - piece.positives.bit_count(),
                piece.length,
            )
        )
        self._steps_left = _MOST_JOINS
        self._add_pieces(start, useful)

    def _add_pieces(self, whole: Piece, candidates: Sequence[Piece]) -> None:
        """Branch and bound over the sets of pieces that extend `whole`."""
        room = self.limits.clauselength - 1 - whole.length
        variables = self.patterns.most_variables - self.patterns.head_size - whole.variables
        self._steps_left -= len(candidates) // 8
        fitting = [
            piece
            for piece in candidates
            if (piece.positives & whole.positives).bit_count()
            > self.best * (whole.length + piece.length + 1)
            and piece.length <= room
            and piece.variables <= variables
            and (whole.negatives & ~piece.negatives or piece.binds & ~whole.binds)
        ]
        # Pieces later in the list must, together, keep out what an earlier one lets in.
        unavoidable = [
            *itertools.accumulate((x.negatives for x in reversed(fitting)), int.__and__)
        ][::-1]
        for place, piece in enumerate(fitting):
            if (
                self._steps_left < 0
                or (whole.negatives & unavoidable[place]).bit_count() > self.objective.noise
            ):
                return
            self._steps_left -= 1
            longer = Piece(
                whole.parts + piece.parts,
                whole.length + piece.length,
                whole.variables + piece.variables,
                whole.binds | piece.binds,
                whole.positives & piece.positives,
                whole.negatives & piece.negatives,
            )
            if whole.parts:
                self._offer(longer)
            is_open = longer.negatives or self.outputs & ~longer.binds
            if is_open and longer.positives.bit_count() > self.best * (longer.length + 2):
                self._add_pieces(longer, fitting[place + 1 :])
