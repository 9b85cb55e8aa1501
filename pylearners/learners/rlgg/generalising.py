"""The steps of the beam that run in workers; the logic is in prolog/rlgg.pl."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...bridge import String
from ...bridge.wire import decode_integers
from ...search.body import Literal, Threshold, variable_set
from ...search.calls import call
from ...search.prover import Context, Prover
from ...search.session import Session
from ...search.space import Space


class Branch(NamedTuple):
    """The generalisation of `examples`, with its clause as text for Prolog."""

    examples: tuple[int, ...]
    covered: int
    clause: str
    was_cut: bool = False


class Generalisation(Space):
    """Built from flat_rlgg/3."""

    def __init__(self, session: Session, flat: str) -> None:
        shape, arity, size, unifications, inputs, outputs, entries = decode_integers(flat)
        super().__init__(session, shape, arity, size, unifications)
        self.inputs = variable_set(inputs)
        self.outputs = variable_set(outputs) & ~self.inputs
        self.literals = []
        for mode, needed, (own_shape, *variables) in entries:
            literal = Literal(own_shape, variables)
            literal.inputs = (variable_set(needed),)
            if mode < 0:
                literal.fitted_from = Threshold(needed[0], None)
            else:
                _, slots, literal.recursive = session.modes[mode]
                literal.binds = 0 if slots.negated else literal.binds
            self.literals.append(literal)


class ModelProver(Prover):
    """Answers a recursive call from the ground model: the positives, and the theory so far."""

    def needs_program(self, literals: Sequence[Literal]) -> bool:
        return any(literal.recursive for literal in literals)

    def cover(self, literals: Sequence[Literal], wanted: int) -> int:
        if not self.needs_program(literals):
            return self.space.cover(literals, wanted)
        clause, context = self.space.clause(literals), self.context
        return self.session.first_step_cover(clause, context.theory, wanted, context.positives)


def _bounds(session: Session) -> tuple[int, ...]:
    settings = session.settings
    return settings.inferences, settings.h, settings.i, settings.max_literals


def saturate(session: Session, context: Context, seed: int) -> Branch | None:
    model = session.model(context.positives, context.theory)
    result = call("rlgg", "seed_clause", session.module, _bounds(session), model, seed)
    return Branch((seed,), 1 << seed, result[1].text, result[0] == "true") if result else None


def generalise(
    session: Session, context: Context, branch: Branch, examples: list[int]
) -> tuple[list[Branch], bool]:
    """The branch's generalisation with each example, where that is acceptable; and whether a
    bound on size cut one."""
    model = session.model(context.positives, context.theory)
    results = call(
        "rlgg",
        "relative_lggs",
        session.module,
        _bounds(session),
        model,
        String(branch.clause),
        examples,
    )
    children = []
    for example, _, clause, flat in results:
        session.clock.check()
        space = Generalisation(session, flat.text)
        if not space.obeys_modes(space.literals):
            continue
        known = branch.covered | 1 << example
        unknown = (context.positives | context.negatives) & ~known
        covered = known | ModelProver(space, context).cover(space.literals, unknown)
        if (covered & context.negatives).bit_count() <= session.settings.noise:
            children.append(Branch((*branch.examples, example), covered, clause.text))
    session.take_faults()  # an unreduced clause makes calls that no finished rule would
    return children, any(cut == "true" for _, cut, _, _ in results)


def space_of(session: Session, branch: Branch) -> Generalisation:
    """Shapes are numbered by each worker, so the flat form is made where it is used."""
    flat = call("rlgg", "text_flat", session.module, String(branch.clause))
    return Generalisation(session, flat.text)
