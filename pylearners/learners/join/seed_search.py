"""Run the join search for one seed, on a working set of examples that grows as needed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

from ...bridge import Var
from ...bridge.terms import arguments
from ...clauses.bottom import Bottom
from ...clauses.draft import Helper
from ...clauses.found import CoveringState, Found, Searched
from ...clauses.judge import ClauseJudge
from ...clauses.saturation import first_literals
from ...clauses.space import ClauseSpace
from ...core.bitsets import spread_members, union
from ...core.objective import Objective
from ...core.settings import Settings
from ...deduction.calls import call_for_integers, run
from ...deduction.workspace import Workspace
from ...kernel.embeddings import Embeddings
from ...kernel.interface import Limits
from ...kernel.join_search import JoinSearch, Offer
from ...kernel.lattice import Head
from ...kernel.literals import MOST_VARIABLES
from ...kernel.pieces import NEGATIVE_WEIGHT

# A search without noise starts on so many examples of each class. Fewer are quicker to prove, but
# mislead the search more often, and then it is repeated.
_WORKING_SET = 160
# A search hands so many rules to the choice of the smallest theory. Each is proved on all examples,
# so with many of those it hands on only the best.
_RULES_TO_OFFER, _MOST_EXAMPLES_FOR_OFFERS = 12, 5000
# In the restricted search, a pattern has at most so many literals that exclude no negative. Such
# literals are needed as links, but chains of them use up the nodes.
_MOST_IDLE = 3

# This is a literal as `Embeddings` takes it: its shape, its variables, which of those are inputs,
# and whether it binds them.
BottomEntry = tuple[int, list[int], Sequence[bool], bool]


@dataclass(frozen=True)
class JoinState(CoveringState):
    """A rule is wanted only if it has more merit than `floor`, and than each of the `known` ones,
    given by size and cover, that cover the seed."""

    nodes: int = 0
    floor: float = 0.0
    known: tuple[tuple[int, int], ...] = ()
    helpers: tuple[Helper, ...] = ()

    def merit(self, size: int, covered: int) -> float:
        p, n = self.counts(covered)
        return (p - NEGATIVE_WEIGHT * n) / size

    def to_beat(self, seed: int) -> float:
        return max([self.floor, *(self.merit(*x) for x in self.known if x[1] >> seed & 1)])


def find_by_joins(workspace: Workspace[Settings], state: JoinState, seed: int) -> Searched:
    """Return the best rule for the seed, and other good ones from which the smallest theory can be
    chosen.
    """
    for helper in state.helpers:
        run("answers", "add_helper", workspace.prover.module, [x._term for x in helper.clauses])
    bottoms, is_cut = first_literals(
        workspace, seed, state.nodes, tuple(x.mode for x in state.helpers)
    )
    rules, met = list[Found](), {"nodes"} if is_cut else set()
    for bottom in bottoms:
        search = _SeedSearch(workspace, bottom, state, seed)
        rules += search.rules()
        met |= search.limits_met
    rules = [replace(x, score=state.merit(x.clause.size, x.covered)) for x in rules]
    best = max(rules, key=lambda found: found.score, default=None)
    is_better = best is not None and best.score > state.to_beat(seed)
    return Searched(best if is_better else None, rules, frozenset(met))


class _SeedSearch:
    """This is the join search under one bottom clause. It gathers the `limits_met`."""

    def __init__(
        self, workspace: Workspace[Settings], bottom: Bottom, state: JoinState, seed: int
    ) -> None:
        self._settings, self._clock = workspace.settings, workspace.clock
        self._bottom, self._state, self._seed = bottom, state, seed
        self._space, self._head_embedding = _with_head_split(bottom)
        self._judge = ClauseJudge(self._space, state, workspace.clock)
        self._judge.has_hooks = workspace.prover.has_hooks  # The kernel sees to `datalog` itself.
        self._working, self.limits_met = state, set[str]()
        # A sample cannot tell whether a rule keeps a limit on noise, or a high `minpos`.
        if not self._settings.noise and self._settings.minpos < _WORKING_SET // 10:
            positives, negatives = (spread_members(side, _WORKING_SET) for side in state.wanted)
            self._working = replace(state, remaining=positives | 1 << seed, negatives=negatives)

    def rules(self) -> list[Found]:
        """Search the restricted patterns, and then all patterns with the nodes that are left."""
        plain, with_repeats = _entries(self._bottom)
        if max([len(self._head_embedding), *(len(each[1]) for each in plain)]) > MOST_VARIABLES:
            self.limits_met = {"variables"}
            return []
        embeddings, nodes = Embeddings(plain), self._state.nodes
        search, rules = self._until_consistent(embeddings, _MOST_IDLE, nodes)
        was_restricted = with_repeats or "idle" in search.limits_met
        if was_restricted and search.nodes < nodes and not self._clock.stopped:
            known = (*self._working.known, *((x.clause.size, x.covered) for x in rules))
            self._working = replace(self._working, known=known)
            embeddings = Embeddings(plain + with_repeats) if with_repeats else embeddings
            longest, left = self._settings.clauselength, nodes - search.nodes
            search, more = self._until_consistent(embeddings, longest, left)
            rules += more
        self.limits_met = search.limits_met - {"idle"}
        if embeddings.was_cut:
            self.limits_met.add("embeddings")
        self._judge.report(self.limits_met & {"memory_mb"}, self._limits(nodes))
        return rules

    def _limits(self, nodes: int) -> Limits:
        settings = self._settings
        return self._judge.bounded(Limits(settings.clauselength, nodes, max_vars=settings.max_vars))

    def _until_consistent(
        self, embeddings: Embeddings, most_idle: int, nodes: int
    ) -> tuple[JoinSearch, list[Found]]:
        """Search the working set, and add to it the negatives that the best rule lets in, until it
        lets in none. This is windowing, as in Quinlan's ID3."""
        settings, space, limits = self._settings, self._space, self._limits(nodes)
        required = space.head.inputs if settings.datalog else 0
        while True:
            working = self._working
            search = JoinSearch(
                space, embeddings, self._head_embedding, limits, self._judge, most_idle, required
            )
            floor = working.to_beat(self._seed)
            ranked = search.run(Objective.within(settings), *working.wanted, floor)
            wrong = 0
            if ranked:
                wrong = space.cover(search.joined(ranked[0].patterns), self._state.negatives)
            if wrong.bit_count() <= settings.noise:
                return search, _offers(space, search, ranked, self._state, settings.noise)
            self._clock.check()
            more = spread_members(wrong, _WORKING_SET // 2)
            self._working = replace(working, negatives=working.negatives | more)


def _offers(
    space: ClauseSpace,
    search: JoinSearch,
    ranked: list[Offer],
    state: CoveringState,
    noise: float,
) -> list[Found]:
    """Return the best bodies that differ in what they cover, each proved on all examples."""
    distinct = {cover: (merit, patterns) for merit, cover, patterns in reversed(ranked)}
    count = _RULES_TO_OFFER if state.examples.bit_length() <= _MOST_EXAMPLES_FOR_OFFERS else 1
    chosen = sorted(distinct.values(), key=lambda pair: -pair[0])[:count]
    bodies = [search.joined(patterns) for _, patterns in chosen]
    return [
        Found(space.clause(body), covered)
        for body, covered in zip(bodies, space.covers(bodies, state.examples), strict=True)
        if (covered & state.negatives).bit_count() <= noise
    ]


def _entries(bottom: Bottom) -> tuple[list[BottomEntry], list[BottomEntry]]:
    """Return the literals with a variable for each place. One that has the same value at several
    outputs is listed again with one variable there.
    """
    prover, modes = bottom.prover, bottom.language.bias.body_modes
    apart, together = list[BottomEntry](), list[BottomEntry]()
    opened = bottom.language.open_shapes
    forms = [(mode.is_input, not mode.is_negated) for mode in modes]
    for number, shape, *slots in bottom.entries:
        if number in bottom.language.recursive:
            continue
        is_input, binds = forms[number]
        if len(set(slots)) < len(slots):
            distinct, inputs = list(dict.fromkeys(slots)), list(compress(slots, is_input))
            if all(slots.count(each) == 1 for each in inputs):
                together.append((shape, distinct, [x in inputs for x in distinct], True))
            if (key := (number, shape)) not in opened:
                opened[key] = call_for_integers(
                    "protocol/bottoms", "open_shape", prover.module, *key
                )
            shape = opened[key]
        apart.append((shape, slots, is_input, binds))
    return apart, together


def _with_head_split(bottom: Bottom) -> tuple[ClauseSpace, tuple[int, ...]]:
    """Return the head with a variable for each argument, even where the seed has one value twice.
    With it comes the variable of the bottom clause that each of those stands for.
    """
    target, unifications, inputs, outputs = bottom.head
    size = max(target.arity, union(each.uses for each in unifications).bit_length())
    embedding, kept = list(range(size)), []
    for literal in unifications:
        if not isinstance(arguments(bottom.goal(literal))[1], Var):
            kept.append(literal)
            continue
        argument, same = literal.variables
        embedding[argument] = same
        slot = bottom.head_mode.argument_slots[argument]
        if slot and slot.marker == "-":
            outputs |= 1 << argument
        else:
            inputs |= 1 << argument
    head = Head(target, tuple(kept), inputs, outputs)
    return ClauseSpace(bottom.prover, head, (), size), tuple(embedding)
