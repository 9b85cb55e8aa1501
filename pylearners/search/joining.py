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

from .bitsets import first_members
from .body import Literal
from .bottom import Bottom
from .patterns import Embedding, Flat, Option, Pattern, Patterns
from .prover import Context, Found, Prover

_WORKING_SET = 160  # examples of each class that a search without noise looks at, at first
_MOST_JOINS = 20_000
_RULES_TO_OFFER = 12
_MOST_EXAMPLES_FOR_OFFERS = 5000
_NEGATIVE_WEIGHT = 2
# A pattern may have this many literals that exclude no negative, unless that leaves only poor
# rules.
_MOST_IDLE = 3
# Once a rule gains this share of the positives, and this merit, the search goes on only for as long
# again, plus some nodes. A handful of positives cannot give that merit, nor support a long rule.
_CONVINCING_SHARE, _CONVINCING_MERIT, _SPARE_NODES = 0.2, 2, 400
_HANDFUL = 8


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


class JoinSearch:
    """One search on a working set of examples. `rules` ends with the best."""

    def __init__(
        self, patterns: Patterns, prover: Prover, positives: int, negatives: int, most_idle: int
    ) -> None:
        self.patterns, self.prover = patterns, prover
        self.bottom, self.settings = patterns.bottom, prover.session.settings
        self.examples = positives, negatives
        self.rules: list[tuple[float, Piece]] = []
        # With noise, a rule must cover more examples than it has literals.
        self.best = 1.0 if self.settings.noise else 0.0
        self.nodes = 0
        self._most_nodes = self.settings.nodes
        self._pieces: dict[tuple[int, int, int], Piece] = {}
        self._open: list[tuple[float, int, Open]] = []
        self._seen: dict[frozenset[Flat], int] = {}
        self._most_idle = most_idle
        self.was_narrowed = False

    def run(self) -> None:
        positives, negatives = self.examples
        body, covered = self.bottom.head(positives | negatives)
        start = Piece((), 0, 0, 0, covered & positives, covered & negatives)
        self._offer(start)
        self._expand(self.patterns.root(body), start.positives, start.negatives, 0)
        next_join = 0
        clock = self.prover.session.clock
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

    def _expand(self, pattern: Pattern, positives: int, negatives: int, idle: int) -> None:
        """Try each step. What it covers here bounds what it covers in the pattern's refinements,
        and one that is of no use here is dropped for them too."""
        patterns, options, most = self.patterns, pattern.options, self.settings.clauselength
        length, cover = len(pattern.literals) + 2, pattern.body.cache.cover
        for step, option in list(options.items()):
            p, n = option.positives & positives, option.negatives & negatives
            if p.bit_count() <= self.best * length:
                del options[step]
                continue
            if (placed := patterns.literal(pattern, step, option)) is None:
                continue
            literal, loose_end = placed
            if loose_end and (length == most or p.bit_count() <= self.best * (length + 1)):
                continue
            if not (embeddings := patterns.embeddings(pattern, step)):
                del options[step]
                continue
            literals = (*pattern.literals, literal)
            signature = patterns.signature(literals)
            if self._seen.get(signature, most) <= idle:
                continue
            self._seen[signature] = idle
            self.nodes += 1
            component = pattern.body.component(literal)
            p = cover(component, p)
            if p.bit_count() <= self.best * length or p.bit_count() < self.settings.minpos:
                del options[step]
                continue
            n = cover(component, n)
            options[step] = Option(option.inputs, option.binds, p, n)
            binds = (pattern.bound | literal.binds) & self.bottom.outputs
            if not loose_end:
                variables = len(embeddings[0]) - patterns.head_size
                piece = Piece((literals,), length - 1, variables, binds, p, n)
                if self._pieces.get((p, n, binds), piece)[1:3] >= piece[1:3]:
                    self._pieces[p, n, binds] = piece
                self._offer(piece)
            own_idle = idle + (n == negatives and not loose_end)
            if (n or binds != self.bottom.outputs) and length < most:
                if own_idle > self._most_idle:
                    self.was_narrowed = True
                    continue
                item = Open(pattern, literal, loose_end, embeddings, p, n, own_idle)
                heapq.heappush(self._open, (-p.bit_count() / (length + 1), self.nodes, item))

    def _offer(self, piece: Piece) -> None:
        settings, p, n = self.settings, piece.positives.bit_count(), piece.negatives.bit_count()
        if n > settings.noise or p < max(1, settings.minpos) or self.bottom.outputs & ~piece.binds:
            return
        merit = (p - _NEGATIVE_WEIGHT * n) / (piece.length + 1)
        if p / (p + n) < settings.minacc or p - n < settings.minscore or merit <= self.best / 2:
            return
        if (
            self.prover.session.has_hooks
            and self.prover.verdict(self.patterns.joined(piece.parts)) != "ok"
        ):
            return
        self.rules.append((merit, piece))
        if merit > self.best:
            self.best = merit
            total = self.examples[0].bit_count()
            is_convincing = p >= _CONVINCING_SHARE * total and merit >= _CONVINCING_MERIT
            is_handful = self.prover.context.positives.bit_count() <= _HANDFUL
            is_enough = is_convincing or (is_handful and p > 1)
            self._most_nodes = min(
                settings.nodes, 2 * self.nodes + _SPARE_NODES if is_enough else math.inf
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
        room = self.settings.clauselength - 1 - whole.length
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
                or (whole.negatives & unavoidable[place]).bit_count() > self.settings.noise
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
            is_open = longer.negatives or self.bottom.outputs & ~longer.binds
            if is_open and longer.positives.bit_count() > self.best * (longer.length + 2):
                self._add_pieces(longer, fitting[place + 1 :])


def search_by_joins(bottom: Bottom, context: Context, seed: int) -> list[Found]:
    """The best rule for the seed, and then other good ones for the choice of the smallest theory.

    Without noise, it looks at a few examples, and adds the negatives that its best rule lets in.
    """
    session, settings = bottom.session, bottom.session.settings
    patterns, prover = Patterns(bottom, settings.max_vars), Prover(bottom, context)
    positives, negatives = context.remaining, context.negatives
    if not settings.noise and settings.minpos < _WORKING_SET // 10:
        positives = first_members(positives, _WORKING_SET) | 1 << seed
        negatives = first_members(negatives, _WORKING_SET)
    examples = context.positives | context.negatives
    most_idle = _MOST_IDLE
    while True:
        search = JoinSearch(patterns, prover, positives, negatives, most_idle)
        search.run()
        if (
            search.was_narrowed
            and search.best < min(1, positives.bit_count() / (2 * settings.clauselength))
            and most_idle < settings.clauselength
        ):
            most_idle = settings.clauselength
            continue
        ranked = sorted(search.rules, key=lambda pair: -pair[0])
        if not ranked or (settings.noise and ranked[0][0] <= 1):
            return []
        literals = patterns.joined(ranked[0][1].parts)
        wrong = bottom.cover(literals, context.negatives)
        if wrong.bit_count() <= settings.noise:
            break
        if session.clock.stopped:
            return []
        negatives |= first_members(wrong, _WORKING_SET // 2)
    distinct = {
        (piece.positives, piece.negatives): (merit, piece) for merit, piece in reversed(ranked)
    }
    ranked = sorted(distinct.values(), key=lambda pair: -pair[0])
    rules = []
    for merit, piece in ranked[
        : _RULES_TO_OFFER if examples.bit_length() <= _MOST_EXAMPLES_FOR_OFFERS else 1
    ]:
        own = patterns.joined(piece.parts)
        covered = bottom.cover(own, examples)
        if (covered & context.negatives).bit_count() <= settings.noise:
            rules.append(Found(bottom.clause(own), covered, merit))
    return rules
