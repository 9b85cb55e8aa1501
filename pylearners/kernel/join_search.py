"""The join search finds long rules by growing connected patterns and joining them by their covers.

It is close to the join stage of Hocquette and Cropper's work on Popper ("Learning big logical rules
by joining small rules", with Niskanen, Morel and Järvisalo, 2024). Here the small rules come from a
seed's bottom clause, and branch and bound joins them where that paper uses a SAT solver.

A rule's *merit* is (positives - NEGATIVE_WEIGHT * negatives) / length, since a small theory needs
rules that gain many positives for each literal. No refinement or join of a pattern has more merit
than positives / (length + 1), which is the pattern's *bound*.

    expand the empty pattern
    while some open pattern has a bound above the best merit, and nodes and time remain:
        if the count of nodes has doubled since the last join, join the pieces
        expand the open pattern with the highest bound
        expand the open pattern with the highest FOIL gain
    join the pieces

    to expand a pattern:
        prove each refinement by one literal that still subsumes the bottom clause
        keep each connected one as a piece, and try it as a rule
        open each one that covers a negative or lacks a variable that the head needs

The order by bound tells when to stop, but it is slow to get past patterns that cover everything.
That is why every other turn goes by gain. `pattern_tree.py` refines, and `pieces.py` joins.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter

from ..core.clock import StoppedError
from ..core.objective import Objective, foil_gain
from .containers import Heap
from .embeddings import Embeddings
from .interface import Judge, Limits, Offer
from .lattice import Lattice
from .literals import Literal
from .pattern_tree import PatternOperator, PatternTree
from .pieces import PieceJoiner
from .scoring import Scorer

__all__ = ["JoinSearch", "Offer"]


class JoinSearch:
    """A JoinSearch runs once, for one seed and one set of examples.

    `embedding` maps each variable of the lattice's head to one of the bottom clause. A rule's body
    must mention the set of `required` variables.

    A `most_idle` below the clause length restricts the search. A pattern with more idle literals
    than that is then not refined, and a literal that leaves a pattern disconnected must be followed
    at once by one that connects it. `limits_met` has "idle" if either rule excluded something.
    """

    def __init__(
        self,
        lattice: Lattice,
        embeddings: Embeddings,
        embedding: Sequence[int],
        limits: Limits,
        judge: Judge,
        most_idle: int,
        required: int,
    ) -> None:
        self._lattice, self._limits, self._judge = lattice, limits, judge
        self._sets = lattice.cache.sets
        self._tree = PatternTree(embeddings, embedding, limits.nodes)
        self._by_bound, self._by_gain = Heap(), Heap()
        self._outputs, self._required = lattice.head.outputs, required
        self._longest, self._most_idle = limits.clauselength, most_idle
        self._most_nodes, self._most_bytes = limits.nodes, limits.memory_mb * 2**20
        self._has_memory = True
        self.nodes = 0
        self.limits_met: set[str] = set()

    def run(
        self, objective: Objective, positives: int, negatives: int, floor: float
    ) -> list[Offer]:
        """Return the acceptable rules that were found, best first.

        The best merit starts at `floor`, and a rule is kept if it has over half the best so far.
        """
        mark = self._sets.mark()
        self._scorer = Scorer(self._sets, objective, positives, negatives)
        self._totals = (positives.bit_count(), negatives.bit_count())
        self._operator = PatternOperator(
            self._lattice, self._tree, self._scorer, self._limits, self._most_idle, self.limits_met
        )
        self._joiner = PieceJoiner(
            self._sets,
            self._scorer,
            needed=self._outputs | self._required,
            most_literals=self._longest - 1,
            most_variables=self._operator.most_variables - self._tree.head_size,
            is_allowed=self._is_allowed,
        )
        self._joiner.best = floor
        try:
            with suppress(StoppedError):
                self._search(positives | negatives)
        finally:
            self._operator.candidates.free()
            self._sets.release(mark)
        if self.nodes >= self._most_nodes or self._tree.embeddings.was_narrowed:
            self.limits_met.add("nodes")
        if self._joiner.was_cut:
            self.limits_met.add("joins")
        return sorted(self._joiner.offers, key=attrgetter("merit"), reverse=True)

    def joined(self, patterns: tuple[int, ...]) -> list[Literal]:
        """Return the body of a rule, given the `patterns` of its Offer."""
        return self._tree.joined(patterns)

    def _is_allowed(self, patterns: tuple[int, ...]) -> bool:
        return not self._judge.has_hooks or self._judge.verdict(self.joined(patterns)) == "ok"

    def _search(self, examples: int) -> None:
        joiner, clock, next_join = self._joiner, self._judge.clock, 0
        head_cover = self._sets.borrow()
        self._sets.load(head_cover, self._lattice.cover((), examples))
        root = self._tree.add(-1, -1, self._lattice.head.inputs, 0, head_cover, 0)
        joiner.try_alone(root, head_cover, 0, 0)
        self._expand(root)
        while self._by_bound.size() and self.nodes < self._most_nodes and not clock.stopped:
            # An early join raises the merit to beat, and doubling keeps the joins few.
            if self.nodes >= next_join:
                joiner.join(head_cover)
                next_join = 2 * self.nodes
            if not self._expand_next(self._by_bound):
                break
            self._expand_next(self._by_gain)
        joiner.join(head_cover)

    def _expand_next(self, queue: Heap) -> bool:
        """Expand the first unexpanded pattern of a queue. Return False if its bound is too low."""
        while queue.size():
            node = queue.pop()
            if not self._tree.is_expanded(node):
                cover = self._tree.covers.get(node)
                p = self._scorer.positives(cover, cover)
                if p / (self._tree.depth(node) + 2.0) <= self._joiner.best:
                    return False
                self._expand(node)
                break
        return True

    def _expand(self, node: int) -> None:
        tree = self._tree
        rows, moves = tree.embeddings.rows.size(), tree.moves.size()
        self._has_memory = tree.bytes_held(self._sets.bytes_each) <= self._most_bytes
        self._operator.visit(node)
        self._operator.prove_moves(node, self._joiner.best, self._has_memory)
        self._add_children(node)
        if not self._has_memory:  # No child was opened, so none will need these rows or moves.
            self.limits_met.add("memory_mb")
            tree.embeddings.rows.cut(rows)
            tree.moves.cut(moves)

    def _add_children(self, node: int) -> None:
        """Judge the proved moves in order, since each may raise the merit that the next needs."""
        operator, joiner, moves = self._operator, self._joiner, self._tree.moves
        shortlist, candidates = operator.shortlist, operator.candidates
        length = operator.pattern.length + 2  # A child also has the head and one more literal.
        for each in range(shortlist.moves.size()):
            move, unlinked = shortlist.moves.get(each), shortlist.unlinked.get(each)
            most_positives = shortlist.most_positives.get(each)
            if most_positives <= joiner.best * length:
                moves.drop(move)
                continue
            if unlinked and most_positives <= joiner.best * (length + 1):
                continue
            if not operator.claim(shortlist.signatures.get(each), self._tree.idle.get(node)):
                continue
            self.nodes += 1
            place = shortlist.places.get(each)
            if place < 0 or candidates.is_hopeless(place):
                moves.drop(move)
                continue
            cover = candidates.covers.get(place)
            if self._scorer.positives(cover, cover) <= joiner.best * length:
                moves.drop(move)
            else:
                self._add_child(node, move, unlinked, cover)

    def _add_child(self, parent: int, move: int, unlinked: int, cover: int) -> None:
        """Add a refinement to the tree, use it as a piece and a rule, and open it if it may gain.

        When memory is short, it is only tried as a rule, and its node is kept only if that rule is.
        """
        tree, pattern, scorer = self._tree, self._operator.pattern, self._scorer
        pattern.set_trial(tree.moves.templates.get(move))
        literals, n = pattern.length + 1, scorer.negatives(cover, cover)
        bound = tree.bound.get(parent)
        if tree.moves.binds.get(move):
            bound |= pattern.uses
        supplied = bound & self._outputs | (pattern.mentioned | pattern.uses) & self._required
        idle, parent_cover = tree.idle.get(parent), tree.covers.get(parent)
        has_other_use = unlinked or pattern.uses & self._required & ~pattern.mentioned
        if not has_other_use and n == scorer.negatives(parent_cover, parent_cover):
            idle += 1
        if not self._has_memory:
            node = tree.add(parent, move, bound, unlinked, -1, idle)
            if unlinked or not self._joiner.try_alone(node, cover, literals, supplied):
                tree.cut(node)
            return
        own = self._sets.borrow()
        self._sets.copy(own, cover)
        tree.moves.upper_bounds.set(move, own)
        node = tree.add(parent, move, bound, unlinked, own, idle)
        if not unlinked:
            variables = pattern.size + pattern.fresh - pattern.head_size
            self._joiner.pieces.add(node, own, literals, variables, supplied)
            self._joiner.try_alone(node, own, literals, supplied)
        if (n or supplied != self._outputs | self._required) and literals + 1 < self._longest:
            self._open(node, scorer.positives(own, own), n, literals + 1)

    def _open(self, node: int, p: int, n: int, length: int) -> None:
        """Queue a pattern for expansion in both orders, unless it has too many idle literals."""
        if self._tree.idle.get(node) > self._most_idle:
            self.limits_met.add("idle")
            return
        self._by_bound.push(-p / (length + 1.0), 0, node)
        self._by_gain.push(-foil_gain(p, n, self._totals), length, node)
