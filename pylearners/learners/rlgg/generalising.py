"""The steps of the beam that run in workers; the logic is in prolog/pylearners/rlgg.pl."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...bridge import Compound, String
from ...bridge.decoding import decode_integers
from ...clauses.found import CoveringState
from ...clauses.judge import ClauseJudge
from ...clauses.saturation import language_of
from ...clauses.space import ClauseSpace, flat_head
from ...core.modes import Mode
from ...deduction.calls import call
from ...deduction.prover import Prover
from ...deduction.workspace import Workspace
from ...kernel.literals import Literal, Threshold, variable_set
from .settings import RLGGSettings


class Branch(NamedTuple):
    """A branch of the beam is the RLGG of `examples`, with its clause as text for Prolog."""

    examples: tuple[int, ...]
    covered: int
    clause: str


class Generalisation(ClauseSpace):
    """This is an RLGG, built from what text_flat/3 in protocol/generalisations.pl gives."""

    def __init__(self, prover: Prover, modes: Sequence[Mode], flat: str) -> None:
        shape, arity, size, unifications, inputs, outputs, entries = decode_integers(flat)
        head = flat_head(shape, arity, unifications)._replace(
            inputs=variable_set(inputs), outputs=variable_set(outputs) & ~variable_set(inputs)
        )
        literals = []
        for mode, needed, (own_shape, *variables) in entries:
            literal = Literal(own_shape, variables)
            literal.inputs = (variable_set(needed),)
            if mode < 0:
                literal.fitted_from = Threshold(needed[0], None)
            else:
                literal.recursive = modes[mode].predicate in prover.recursive
                literal.binds = 0 if modes[mode].is_negated else literal.binds
            literals.append(literal)
        super().__init__(prover, head, literals, size)


class ModelJudge(ClauseJudge):
    """This judge answers a recursive call from the ground model: the positives, and the theory so
    far.
    """

    def needs_program(self, literals: Sequence[Literal]) -> bool:
        return any(literal.recursive for literal in literals)

    def cover(self, literals: Sequence[Literal], wanted: int) -> int:
        if not self.needs_program(literals):
            return self.space.cover(literals, wanted)
        clause, state = self.space.clause(literals), self.state
        return self.prover.first_step_cover(clause, state.theory, wanted, state.positives)


def _context(workspace: Workspace[RLGGSettings], state: CoveringState) -> tuple[object, ...]:
    """Return the module, the bounds and the model for a call. Prolog then has the modes too."""
    language_of(workspace)
    prover, settings = workspace.prover, workspace.settings
    bounds = Compound("bounds", settings.inferences, settings.h, settings.i, settings.max_literals)
    return prover.module, bounds, prover.recursion_model(state.positives, state.theory)


def saturate(workspace: Workspace[RLGGSettings], state: CoveringState, seed: int) -> Branch | None:
    result = call("protocol/generalisations", "seed_clause", *_context(workspace, state), seed)
    return Branch((seed,), 1 << seed, result[0].text) if result else None


def generalise(
    workspace: Workspace[RLGGSettings], state: CoveringState, branch: Branch, examples: list[int]
) -> list[Branch]:
    """Return the RLGG of the branch with each example, where that is acceptable."""
    children, modes = [], language_of(workspace).bias.body_modes
    # An unreduced clause makes calls that no finished rule would.
    with workspace.prover.on_trial():
        results = call(
            "protocol/generalisations",
            "relative_lggs",
            *_context(workspace, state),
            String(branch.clause),
            examples,
        )
        for example, clause, flat in results:
            workspace.clock.check()
            space = Generalisation(workspace.prover, modes, flat.text)
            if not space.obeys_modes(space.literals):
                continue
            known = branch.covered | 1 << example
            judge = ModelJudge(space, state, workspace.clock)
            covered = known | judge.cover(space.literals, state.examples & ~known)
            if (covered & state.negatives).bit_count() <= workspace.settings.noise:
                children.append(Branch((*branch.examples, example), covered, clause.text))
    return children


def space_of(workspace: Workspace[RLGGSettings], branch: Branch) -> Generalisation:
    """Return the branch's space of clauses. It is built where it is used, since each worker numbers
    templates for itself.
    """
    modes = language_of(workspace).bias.body_modes
    flat = call(
        "protocol/generalisations", "text_flat", workspace.prover.module, String(branch.clause)
    )
    return Generalisation(workspace.prover, modes, flat.text)
