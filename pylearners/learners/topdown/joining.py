"""Run the join search for one seed, on a working set of examples that grows as needed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...bridge import Var
from ...bridge.terms import arguments
from ...core.bitsets import first_members, union
from ...core.objective import Objective
from ...deduction.calls import call_for_integers
from ...deduction.workspace import Workspace
from ...kernel.embeddings import MOST_EMBEDDINGS, Embeddings
from ...kernel.interface import Limits
from ...kernel.joining import JoinSearch, Offer
from ...kernel.lattice import Head
from ...kernel.pieces import MOST_JOINS
from ...search.bottom import Bottom
from ...search.found import CoveringState, Found
from ...search.judge import ClauseJudge
from ...search.space import ClauseSpace
from .settings import TopDownSettings

_WORKING_SET = 160  # examples of each class that a search without noise looks at, at first
_RULES_TO_OFFER = 12
_MOST_EXAMPLES_FOR_OFFERS = 5000
# A pattern may have this many literals that exclude no negative, unless that leaves only poor
# rules.
_MOST_IDLE = 3
_HANDFUL = 8
_FIXED_LIMITS = {
    "embeddings": ("embeddings of one pattern", MOST_EMBEDDINGS),
    "idle": ("literals of a pattern that exclude no negative", _MOST_IDLE),
    "joins": ("joins of patterns", MOST_JOINS),
    "variables": ("variables in a pattern", 62),
}


def search_by_joins(
    workspace: Workspace[TopDownSettings], bottom: Bottom, state: CoveringState, seed: int
) -> list[Found]:
    """The best rule for the seed, and then other good ones for the choice of the smallest theory.

    Without noise, it looks at a few examples, and adds the negatives that its best rule lets in.
    """
    settings = workspace.settings
    space, embedding = _with_head_split(bottom)
    embeddings, judge = Embeddings(_entries(bottom)), ClauseJudge(space, state, workspace.clock)
    limits = judge.bounded(settings.limits)
    is_handful = state.positives.bit_count() <= _HANDFUL
    positives, negatives = state.wanted
    if not settings.noise and settings.minpos < _WORKING_SET // 10:
        positives = first_members(positives, _WORKING_SET) | 1 << seed
        negatives = first_members(negatives, _WORKING_SET)
    most_idle, poor = _MOST_IDLE, min(1, positives.bit_count() / (2 * settings.clauselength))
    while True:
        search = JoinSearch(space, embeddings, embedding, limits, judge, most_idle, is_handful)
        ranked = search.run(Objective.within(settings), positives, negatives)
        best = max(ranked[0][0] if ranked else 0, 1 if settings.noise else 0)
        if "idle" in search.limits_met and best < poor and most_idle < settings.clauselength:
            most_idle = settings.clauselength
            continue
        _report(judge, search, embeddings, limits)
        if not ranked or (settings.noise and best <= 1):
            return []
        wrong = space.cover(search.joined(ranked[0][2]), state.negatives)
        if wrong.bit_count() <= settings.noise:
            return _offers(space, search, ranked, state, settings.noise)
        if workspace.clock.stopped:
            return []
        negatives |= first_members(wrong, _WORKING_SET // 2)


def _report(judge: ClauseJudge, search: JoinSearch, embeddings: Embeddings, limits: Limits) -> None:
    judge.report(search.limits_met, limits)
    met = search.limits_met | ({"embeddings"} if embeddings.was_cut else set())
    judge.prover.remarks.limits |= dict(_FIXED_LIMITS[x] for x in met.intersection(_FIXED_LIMITS))


def _offers(
    space: ClauseSpace,
    search: JoinSearch,
    ranked: list[Offer],
    state: CoveringState,
    noise: float,
) -> list[Found]:
    """The best bodies that differ in what they cover, proved on all examples."""
    distinct = {cover: (merit, patterns) for merit, cover, patterns in reversed(ranked)}
    count = _RULES_TO_OFFER if state.examples.bit_length() <= _MOST_EXAMPLES_FOR_OFFERS else 1
    chosen = sorted(distinct.values(), key=lambda pair: -pair[0])[:count]
    bodies = [search.joined(patterns) for _, patterns in chosen]
    return [
        Found(space.clause(body), covered, merit)
        for (merit, _), body, covered in zip(
            chosen, bodies, space.covers(bodies, state.examples), strict=True
        )
        if (covered & state.negatives).bit_count() <= noise
    ]


def _entries(bottom: Bottom) -> Iterator[tuple[int, list[int], Sequence[bool], bool]]:
    prover, modes = bottom.prover, bottom.language.bias.body_modes
    for number, shape, *slots in bottom.entries:
        if len(set(slots)) < len(slots):
            shape = call_for_integers(
                "protocol/bottoms", "open_shape", prover.module, number, shape
            )
        mode = modes[number]
        if mode.predicate not in prover.recursive:
            yield shape, slots, mode.is_input, not mode.is_negated


def _with_head_split(bottom: Bottom) -> tuple[ClauseSpace, tuple[int, ...]]:
    """The head with a variable for each argument, even where the seed has one value twice; and
    the variable of the bottom clause that each of its variables stands for."""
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
