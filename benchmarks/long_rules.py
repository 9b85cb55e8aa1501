"""Who finds a rule of 8 literals in one search, with an equal number of clauses to evaluate?"""

from __future__ import annotations

import itertools
import time
from argparse import Namespace
from collections.abc import Callable
from random import Random
from statistics import mean

from pylearners.learners import genetic, topdown
from pylearners.learners.genetic.genome import Genome
from pylearners.search.covering import Searched
from pylearners.search.prover import Context
from pylearners.search.session import Session
from pylearners.search.workers import Workers
from pylearners.settings import Settings

from .generated import LONG_RULE, long_rule_problem
from .measure import table

CLAUSES = 5000
SEEDS = range(10)
SEEDS_FOR_CHOOSING = range(100, 110)

# From the first positive, with a seed for random choices.
Search = Callable[[Session, Context, int], Searched]


def _evolved(session: Session, context: Context, seed: int) -> Searched:
    return genetic._find_rule(session, context, 0, seed)


def _top_down(session: Session, context: Context, seed: int) -> Searched:
    return topdown.find_rule(session, context, 0)


def _best_of_random(session: Session, context: Context, seed: int) -> Searched:
    (bottom,) = session.bottoms(0, 0)
    genome, generator = Genome(bottom, context), Random(seed)
    while len(genome.fitnesses) < CLAUSES:
        genes = generator.sample(range(genome.length), generator.randint(1, 12))
        genome.fitness(sum(1 << gene for gene in genes))
    return Searched(genome.found())


def _timed(session: Session, search: Search, context: Context, seed: int) -> tuple[bool, float]:
    started = time.perf_counter()
    found = search(session, context, seed).found
    is_right = found is not None and {goal.name for goal in found.clause.body} == set(LONG_RULE)
    return is_right, time.perf_counter() - started


def _row(label: str, method: Search, seeds: range, **given: object) -> list[object]:
    settings, results = Settings(nodes=CLAUSES, minpos=2, clauselength=9, **given), []
    for seed in seeds:
        problem = long_rule_problem(seed)
        context = Context(problem._positive_set, problem._negative_set, problem._positive_set)
        with Workers(problem, settings) as workers:
            results.append(workers.call(_timed, method, context, seed))
    return [label, sum(found for found, _ in results), f"{mean(s for _, s in results):.2f}"]


def run(options: Namespace) -> str:
    rows = [
        _row("genetic", _evolved, SEEDS),
        *(
            _row(f"topdown, search={order}", _top_down, SEEDS, search=order)
            for order in ("bf", "heuristic", "join")
        ),
        _row("random chromosomes", _best_of_random, SEEDS),
    ]
    choices = itertools.product(("roulette", "tournament"), ("one_point", "uniform"), (0, 2))
    operators = [
        _row(
            f"{s}, {c}, elite={e}", _evolved, SEEDS_FOR_CHOOSING, selection=s, crossover=c, elite=e
        )
        for s, c, e in choices
    ]
    columns = ["Found, of 10", "Search, s"]
    return f"{table(['Search', *columns], rows)}\n\n{table(['Operators', *columns], operators)}"
