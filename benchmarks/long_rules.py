"""Who finds a rule of 8 literals, with an equal number of clauses to evaluate?"""

from __future__ import annotations

import itertools
from argparse import Namespace
from functools import partial
from random import Random
from statistics import mean

from pylearners import Genetic, TopDown
from pylearners.learners.base import Learner
from pylearners.learners.genetic.genome import Genome
from pylearners.search.covering import Covering, Searched

from .generated import LONG_RULE, long_rule_problem
from .measure import table

CLAUSES = 5000
SEEDS = range(10)
SEEDS_FOR_CHOOSING = range(100, 110)


def _best_of_random(session, context, seed):
    (bottom,) = session.bottoms(seed, 0)
    genome, generator = Genome(bottom, context), Random(seed)
    while len(genome.fitnesses) < CLAUSES:
        genes = generator.sample(range(genome.length), generator.randint(1, 12))
        genome.fitness(sum(1 << gene for gene in genes))
    return Searched(genome.found())


class RandomChromosomes(Genetic):
    def _learn(self, run):
        return Covering(run, partial(run.workers.call, _best_of_random)).learn()


def finds_the_rule(learner: Learner, seed: int) -> bool:
    """Whether the first search, from the first positive, gives exactly the hidden rule."""
    learner.set_params(random_state=seed, nodes=CLAUSES, minpos=2)
    rules = learner.fit(long_rule_problem(seed)).theory_.rules
    return bool(rules) and {goal.name for goal in rules[0].clause.body} == set(LONG_RULE)


def _row(label: str, learner: Learner, seeds: range) -> list[object]:
    results = [(finds_the_rule(learner, seed), learner.seconds_) for seed in seeds]
    return [label, sum(found for found, _ in results), f"{mean(s for _, s in results):.2f}"]


def run(options: Namespace) -> str:
    learners = {
        "genetic": Genetic(),
        "topdown, search=bf": TopDown(clauselength=9),
        "topdown, search=heuristic": TopDown(clauselength=9, search="heuristic"),
        "random chromosomes": RandomChromosomes(),
    }
    rows = [_row(label, learner, SEEDS) for label, learner in learners.items()]
    choices = itertools.product(("roulette", "tournament"), ("one_point", "uniform"), (0, 2))
    operators = [
        _row(f"{s}, {c}, elite={e}", Genetic(selection=s, crossover=c, elite=e), SEEDS_FOR_CHOOSING)
        for s, c, e in choices
    ]
    columns = ["Found, of 10", "Learning, s"]
    return f"{table(['Search', *columns], rows)}\n\n{table(['Operators', *columns], operators)}"
