"""Say why a search under bottom clauses found no rule."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from ..bridge import to_text
from ..clock import StoppedError
from ..errors import counted
from .bitsets import members
from .bottom import Bottom
from .prover import Context, Found
from .refinement import ClauseSearch, Limits
from .run import Run
from .scores import Objective
from .session import Session

_SEEDS = 5
_MOST_NODES = 5000


def why_no_rules(run: Run) -> list[str]:
    if not run.explains:
        return []
    if run.clock.stopped:
        return [f"no rule was found before the run was stopped ({run.clock.stopped})"]
    context = Context(run.positives, run.negatives, run.positives)
    with suppress(StoppedError):
        return [run.workers.call(_diagnose, context)]
    return ["no rule was found"]


def _diagnose(session: Session, context: Context) -> str:
    """Search again with every clause acceptable, and see what the best one falls foul of."""
    settings = session.settings
    seeds = members(context.positives)[:_SEEDS]
    bottoms = [each for seed in seeds for each in session.bottoms(seed, context.positives)]
    example = to_text(session.problem._examples[seeds[0]])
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
    strict = Objective.of(settings, context.positives, context.negatives, recursion=False)
    lenient = Objective(lambda p, n, length: (p + 1) / (p + n + 2) + (p > 1))
    limits = Limits(settings.clauselength, min(settings.nodes, _MOST_NODES))
    searches = [ClauseSearch(bottom, context, lenient, limits) for bottom in bottoms]
    results = [found for search in searches if (found := search.run())]
    if any(search.was_cut_short for search in searches):
        limit = f"the search stopped at nodes={settings.nodes}"
    elif any(search.reached_length for search in searches):
        limit = f"the search stopped at clauselength={settings.clauselength}"
    else:
        limit = f"the search tried all clauses within i={settings.i} layers"
    if not results:
        return f"no rule was found: {limit}, before any clause gave the outputs of its head"
    nearest = max(results, key=lambda found: found.score)
    return f"no rule was found: {limit}. {_rejection(session, context, nearest, strict)}"


def _can_bind_outputs(bottom: Bottom) -> bool:
    bound = 0
    for literal in bottom.literals:
        bound |= literal.binds
    return not bottom.outputs & ~bound


def _rejection(session: Session, context: Context, found: Found, objective: Objective) -> str:
    settings = session.settings
    p = (found.covered & context.positives).bit_count()
    n = (found.covered & context.negatives).bit_count()
    score = objective.score(p, n, found.clause.size)
    unbounded = replace(settings, minscore=-math.inf)
    floor = Objective.of(unbounded, context.positives, context.negatives, recursion=False).floor
    checks = [
        (n > settings.noise, f"noise={settings.noise}"),
        (p < settings.minpos, f"minpos={settings.minpos}"),
        (p / (p + n) < settings.minacc, f"minacc={settings.minacc}"),
        (score < settings.minscore, f"minscore={settings.minscore} (it scores {score:g})"),
    ]
    reasons = [reason for broken, reason in checks if broken]
    if reasons:
        verdict = f"which is outside {' and '.join(reasons)}"
    elif score <= floor or p == 1:
        verdict = "and scores no better than a single fact"
    else:
        verdict = "but the search did not reach it"
    return (
        f"The nearest clause is\n    {found.clause}\n"
        f"It covers {counted(p, 'positive')} and {counted(n, 'negative')}, {verdict}"
    )
