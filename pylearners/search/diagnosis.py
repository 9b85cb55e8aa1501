"""Say why a search under bottom clauses found no rule."""

from __future__ import annotations

from contextlib import suppress

from ..bridge import to_text
from ..core.bitsets import members
from ..core.clock import StoppedError
from ..core.errors import counted
from ..core.objective import Objective
from ..core.settings import Settings
from ..deduction.workspace import Workspace
from ..kernel.interface import Limits
from .bottom import Bottom
from .found import CoveringState, Found
from .judge import ClauseJudge
from .run import Run
from .saturation import bottom_clauses

_SEEDS = 5
_MOST_NODES = 5000


def why_no_rules(run: Run[Settings], objective: Objective) -> list[str]:
    """`objective` is what a rule had to meet."""
    if not run.explains:
        return []
    if run.clock.stopped:
        return [f"no rule was found before the run was stopped ({run.clock.stopped})"]
    state = CoveringState(run.positives, run.negatives, run.positives)
    with suppress(StoppedError):
        return [run.call(_diagnose, state, objective)]
    return ["no rule was found"]


def _diagnose(workspace: Workspace[Settings], state: CoveringState, objective: Objective) -> str:
    """Search again with every clause acceptable, and see what the best one falls foul of."""
    settings = workspace.settings
    seeds = members(state.positives)[:_SEEDS]
    bottoms = [each for seed in seeds for each in bottom_clauses(workspace, seed, state.positives)]
    example = to_text(workspace.prover.problem.examples[seeds[0]])
    if not bottoms:
        return f"no rule was found: no modeh fits examples such as {example}"
    if not any(bottom.literals for bottom in bottoms):
        return (
            f"no rule was found: the background proves no body literal for {example}. Check "
            "that each +type in a modeb is a type in the modeh, or an output of another modeb"
        )
    if not any(_can_bind_outputs(bottom) for bottom in bottoms):
        return (
            f"no rule was found: no literal within i={settings.i} layers gives the outputs of "
            f"the head of {example}. Raise i, or check the -types in the modes"
        )
    limits = Limits(settings.clauselength, min(settings.nodes, _MOST_NODES))
    results, limits_met = [], set[str]()
    for bottom in bottoms:
        judge = ClauseJudge(bottom, state, workspace.clock)
        body, score, met = judge.best(Objective("generalising"), limits)
        limits_met |= met
        if body is not None and (found := judge.found(body, score)):
            results.append(found)
    if "nodes" in limits_met:
        limit = f"the search stopped at nodes={settings.nodes}"
    elif "clauselength" in limits_met:
        limit = f"the search stopped at clauselength={settings.clauselength}"
    else:
        limit = f"the search tried all clauses within i={settings.i} layers"
    if not results:
        return f"no rule was found: {limit}, before any clause gave the outputs of its head"
    nearest = max(results, key=lambda found: found.score)
    return f"no rule was found: {limit}. {_rejection(settings, state, nearest, objective)}"


def _can_bind_outputs(bottom: Bottom) -> bool:
    bound = 0
    for literal in bottom.literals:
        bound |= literal.binds
    return not bottom.head.outputs & ~bound


def _rejection(settings: Settings, state: CoveringState, found: Found, objective: Objective) -> str:
    (p, n), length = state.counts(found.covered), found.clause.size
    if broken := objective.objections(p, n, length):
        limits = [f"{name}={getattr(settings, name)}" for name in broken]
        detail = f" ({broken['minscore']})" if "minscore" in broken else ""
        verdict = f"which is outside {' and '.join(limits)}{detail}"
    elif p == 1 or objective.score(p, n, length) <= objective.above_a_fact(recursion=False).floor:
        verdict = "and scores no better than a single fact"
    else:
        verdict = "but the search did not reach it"
    return (
        f"The nearest clause is\n    {found.clause}\n"
        f"It covers {counted(p, 'positive')} and {counted(n, 'negative')}, {verdict}"
    )
