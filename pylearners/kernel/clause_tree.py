"""The clauses under a bottom clause form a tree, which this module stores and grows.

A clause is refined by the literals that its last literal made callable, and by the last literals of
its later siblings. So each set of literals comes up once, and a literal that was pruned stays
pruned further down. A refinement covers no more than its parent and that sibling have in common,
which often settles it without a proof.
"""

from __future__ import annotations

from .bindings import Bindings
from .body import Body
from .candidates import Candidates
from .containers import Ints, Sets
from .interface import Judge, Limits
from .lattice import Lattice
from .literals import Literal
from .scoring import Scorer


class ClauseTree:
    """A ClauseTree has a node for each clause that the search keeps. Node 0 is the head alone.

    The children of a node have consecutive numbers. Take the literals 0, `has_car(A, B)`, 1,
    `short(B)`, and 2, `closed(B)`. After nodes 0 and 1 are expanded, the tree is:

        node  body                      parent  literal  children_end
        0     none                      -1      -1       2
        1     has_car(A, B)             0       0        4
        2     has_car(A, B), short(B)   1       1        0
        3     has_car(A, B), closed(B)  1       2        0

    Node 2 will be refined by the literal of its later sibling 3, but not the other way round.
    """

    def __init__(self, sets: Sets, scorer: Scorer) -> None:
        self._sets, self._scorer = sets, scorer
        self.parents, self.literals, self.children_ends = Ints(), Ints(), Ints()
        self.covers, self.positives = Ints(), Ints()
        self.is_shared = Ints()  # The node's literal refines its earlier siblings.
        self.is_open = Ints()  # The node is to be refined itself.
        self.is_program = Ints()  # The node is proved together with the theory, for recursion.

    def size(self) -> int:
        return self.parents.size()

    def add(
        self,
        parent: int,
        literal: int,
        cover: int,
        is_shared: bool,
        is_open: bool,
        is_program: bool,
    ) -> int:
        """Add a node with a borrowed copy of the set `cover`, and return its number."""
        self.parents.push(parent)
        self.literals.push(literal)
        self.children_ends.push(0)
        self.covers.push(self._sets.borrow_copy(cover))
        self.positives.push(self._scorer.positives(cover, cover))
        self.is_shared.push(is_shared)
        self.is_open.push(is_open)
        self.is_program.push(is_program)
        return self.parents.size() - 1

    def cut(self, size: int) -> None:
        """Keep only the first `size` nodes. The caller releases the covers of the others."""
        self.parents.cut(size)
        self.literals.cut(size)
        self.children_ends.cut(size)
        self.covers.cut(size)
        self.positives.cut(size)
        self.is_shared.cut(size)
        self.is_open.cut(size)
        self.is_program.cut(size)


class ClauseOperator:
    """The refinement operator turns one node at a time into proved `candidates`.

    The caller uses `visit`, `list_refinements` and `prove_refinements`, in that order. Then
    `literals` has the last literal of each candidate, and `is_plain_test` tells whether that
    literal only tests determinate variables, so that no later literal can depend on it.
    """

    def __init__(
        self, lattice: Lattice, tree: ClauseTree, scorer: Scorer, limits: Limits, judge: Judge
    ) -> None:
        self._tree, self._scorer, self._judge = tree, scorer, judge
        self.bindings, self._body = Bindings(lattice), Body(lattice.cache)
        self._table = self.bindings.table
        self.candidates = Candidates(lattice.cache, scorer)
        self._target, self._arity = lattice.head.target
        self._unifications = Ints()
        for literal in lattice.head.unifications:
            self._unifications.push(self.bindings.add(literal))
        # A head argument that is a term or a constant is no variable of the printed clause.
        self._most_variables = limits.max_vars + len(lattice.head.unifications)
        self._has_hooks = judge.has_hooks
        self._is_restricted = self._has_hooks or self._most_variables < lattice.size
        self.path = Ints()  # These are the literals of the visited node, last first.
        # Each listed literal comes with the handle of its sibling's cover, or -1 if it is new.
        self._listed, self._sibling_covers = Ints(), Ints()
        self.literals, self.is_plain_test = Ints(), Ints()

    def visit(self, node: int) -> None:
        """Make a node the one to be refined."""
        self.path.cut(0)
        while node:
            self.path.push(self._tree.literals.get(node))
            node = self._tree.parents.get(node)

    def body_with(self, literal: int) -> tuple[Literal, ...]:
        """Return the body of the visited node, followed by `literal` unless that is -1."""
        literals, path = self._table.literals, self.path
        body = [literals[path.get(place)] for place in range(path.size() - 1, -1, -1)]
        return tuple(body if literal < 0 else [*body, literals[literal]])

    def list_refinements(self, node: int, most: float) -> int:
        """List up to `most` literals that may follow the visited node, and return how many."""
        tree, listed, sibling_covers = self._tree, self._listed, self._sibling_covers
        self.bindings.start()
        for place in range(self.path.size() - 1, -1, -1):
            self.bindings.bind(self.path.get(place))
        listed.cut(0)
        sibling_covers.cut(0)
        self.bindings.newly_allowed(listed)
        sibling_covers.fill_to(listed.size(), -1)
        if node:
            for sibling in range(node + 1, tree.children_ends.get(tree.parents.get(node))):
                if tree.is_shared.get(sibling):
                    listed.push(tree.literals.get(sibling))
                    sibling_covers.push(tree.covers.get(sibling))
        if listed.size() > most:
            listed.cut(int(most))
        return listed.size()

    def prove_refinements(self, node: int, needed: int, is_last: bool, best: float) -> bool:
        """Make candidates of the listed literals that may be of use, and prove them.

        `Candidates.begin` explains the arguments. Return whether there is any candidate. For a
        threshold or a program the cover is only an upper bound, which the caller makes exact.
        """
        table, cover, has_body = self._table, self._tree.covers.get(node), False
        self.candidates.begin(needed, self.path.size() + 2, is_last, best)
        self.literals.cut(0)
        self.is_plain_test.cut(0)
        for place in range(self._listed.size()):
            literal, sibling_cover = self._listed.get(place), self._sibling_covers.get(place)
            upper_bound = cover if sibling_cover < 0 else sibling_cover
            if self._scorer.positives(cover, upper_bound) < needed:
                continue
            if is_last and not self.bindings.completes(literal):
                continue
            if self._is_restricted and not self._is_allowed(literal):
                continue
            if not has_body:  # Many nodes never get this far, and so need no Body.
                self._build_body()
                has_body = True
            is_cacheable = not (
                self._tree.is_program.get(node)
                or table.is_threshold.get(literal)
                or table.is_recursive.get(literal)
            )
            # A sibling's literal that is independent of this node's last one needs no proof.
            component = -1
            start, end = table.starts.get(literal), table.starts.get(literal + 1)
            if is_cacheable and (sibling_cover < 0 or self._depends_on_last(start, end)):
                shape = table.shapes.get(literal)
                component = self._body.component(shape, table.variables, start, end)
            if self.candidates.add(cover, upper_bound, component) >= 0:
                self.literals.push(literal)
                self.is_plain_test.push(is_cacheable and not is_last and self._is_test(start, end))
        if not self.literals.size():
            return False
        self.candidates.prove(cover)
        return True

    def _build_body(self) -> None:
        self._body.start(self._target, self._arity)
        for place in range(self._unifications.size()):
            self._extend_body(self._unifications.get(place))
        for place in range(self.path.size() - 1, -1, -1):
            self._extend_body(self.path.get(place))

    def _extend_body(self, literal: int) -> None:
        table = self._table
        start, end = table.starts.get(literal), table.starts.get(literal + 1)
        self._body.extend(table.shapes.get(literal), table.variables, start, end)

    def _depends_on_last(self, start: int, end: int) -> bool:
        for use in range(start, end):
            if self._body.depends_on_last(self._table.variables.get(use)):
                return True
        return False

    def _is_test(self, start: int, end: int) -> bool:
        """Return whether a literal has only bound, determinate variables.

        A restricted search always answers False, because a hook may demand such a literal.
        """
        for use in range(start, end):
            variable = self._table.variables.get(use)
            if self._is_restricted or not self.bindings.is_bound(variable):
                return False
            if self._body.is_loose(variable):
                return False
        return True

    def _is_allowed(self, literal: int) -> bool:
        """Return whether `max_vars` and the user's prune hook let a literal follow."""
        if self.bindings.count + self.bindings.new_variables(literal) > self._most_variables:
            return False
        if not self._has_hooks or self._table.is_threshold.get(literal):
            return True
        return not self._judge.prunes(self.body_with(literal))
