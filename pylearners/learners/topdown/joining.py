"""Run the join search for one seed, on a working set of examples that grows as needed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...bridge import Var
from ...bridge.terms import arguments
from ...core.bitsets import first_members, union
from ...core.objective import Objective
from ...deduction.calls import call_for_integers
from ...deduction.workspace import Workspace
from ...kernel.joining import JoinSearch, Piece
from ...kernel.lattice import Head
from ...kernel.patterns import Embedding, Entry, Patterns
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


def search_by_joins(
    workspace: Workspace[TopDownSettings], bottom: Bottom, state: CoveringState, seed: int
) -> list[Found]:
    """The best rule for the seed, and then other good ones for the choice of the smallest theory.

    Without noise, it looks at a few examples, and adds the negatives that its best rule lets in.
    """
    settings = workspace.settings
    space, embedding = _with_head_split(bottom)
    patterns = Patterns(space, embedding, _entries(bottom), settings.max_vars)
    search = partial(
        JoinSearch,
        patterns,
        Objective.within(settings),
        settings.limits,
        ClauseJudge(space, state, workspace.clock),
        is_handful=state.positives.bit_count() <= _HANDFUL,
    )
    positives, negatives = state.wanted
    if not settings.noise and settings.minpos < _WORKING_SET // 10:
        positives = first_members(positives, _WORKING_SET) | 1 << seed
        negatives = first_members(negatives, _WORKING_SET)
    most_idle, poor = _MOST_IDLE, min(1, positives.bit_count() / (2 * settings.clauselength))
    while True:
        ranked, limits_met = search(most_idle=most_idle).run(positives, negatives)
        if "nodes" in limits_met:
            workspace.prover.remarks.limits["nodes"] = settings.nodes
        best = max(ranked[0][0] if ranked else 0, 1 if settings.noise else 0)
        if "idle" in limits_met and best < poor and most_idle < settings.clauselength:
            most_idle = settings.clauselength
            continue
        if not ranked or (settings.noise and best <= 1):
            return []
        wrong = space.cover(patterns.joined(ranked[0][1].parts), state.negatives)
        if wrong.bit_count() <= settings.noise:
            return _offers(space, patterns, ranked, state, settings.noise)
        if workspace.clock.stopped:
            return []
        negatives |= first_members(wrong, _WORKING_SET // 2)


def _offers(
    space: ClauseSpace,
    patterns: Patterns,
    ranked: list[tuple[float, Piece]],
    state: CoveringState,
    noise: float,
) -> list[Found]:
    """The best bodies that differ in what they cover, proved on all examples."""
    distinct = {
        (piece.positives, piece.negatives): (merit, piece) for merit, piece in reversed(ranked)
    }
    count = _RULES_TO_OFFER if state.examples.bit_length() <= _MOST_EXAMPLES_FOR_OFFERS else 1
    rules = []
    for merit, piece in sorted(distinct.values(), key=lambda pair: -pair[0])[:count]:
        literals = patterns.joined(piece.parts)
        covered = space.cover(literals, state.examples)
        if (covered & state.negatives).bit_count() <= noise:
            rules.append(Found(space.clause(literals), covered, merit))
    return rules


def _entries(bottom: Bottom) -> Iterator[Entry]:
    prover, modes = bottom.prover, bottom.language.bias.body_modes
    for number, (shape, *distinct), slots in bottom.entries:
        if len(distinct) < len(slots):
            shape = call_for_integers(
                "protocol/bottoms", "open_shape", prover.module, number, shape
            )
        mode = modes[number]
        if mode.predicate not in prover.recursive:
            yield Entry(shape, tuple(slots), mode.is_input, not mode.is_negated)


def _with_head_split(bottom: Bottom) -> tuple[ClauseSpace, Embedding]:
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
