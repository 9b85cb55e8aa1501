"""Problems that need an invented predicate, in Popper's format, each from a seed."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable
from pathlib import Path

# The background, the positives and the negatives.
Instance = tuple[list[str], list[str], list[str]]


def _great_grandparent(generator: random.Random) -> Instance:
    """Through mothers and fathers: eight rules without a helper."""
    generations = [[f"p{level}_{n}" for n in range(14)] for level in range(5)]
    facts, parents = [], {}
    for older, younger in itertools.pairwise(generations):
        for child in younger:
            parents[child] = (generator.choice(older[:7]), generator.choice(older[7:]))
            facts += [
                f"mother({parents[child][0]},{child})",
                f"father({parents[child][1]},{child})",
            ]
    true = set()
    for child in parents:
        line = {child}
        for _ in range(3):
            line = {each for person in line for each in parents.get(person, ())}
        true |= {(elder, child) for elder in line}
    return _labelled(generator, facts, true, list(itertools.chain(*generations)))


def _four_steps(generator: random.Random) -> Instance:
    """Four steps, where a body may have only two literals."""
    places = [f"n{n}" for n in range(60)]
    step = {each: generator.choice(places) for each in places}
    true = {(each, step[step[step[step[each]]]]) for each in places}
    return _labelled(generator, [f"step({a},{b})" for a, b in step.items()], true, places)


def _downstream(generator: random.Random) -> Instance:
    """Two rivers flow together. Only a helper can recurse, since the target may not."""
    facts, true, places = [], set(), []
    for basin in range(5):
        own = [f"r{basin}_{n}" for n in range(16)]
        for n in range(1, len(own)):
            facts.append(f"flows({own[n]},{own[max(0, n - generator.randint(1, 2))]})")
        true |= set(itertools.product(own[1:], repeat=2))
        places += own
    return _labelled(generator, facts, true, places)


def _labelled(
    generator: random.Random, facts: list[str], true: set[tuple[str, str]], things: list[str]
) -> Instance:
    false = [pair for pair in itertools.product(things, repeat=2) if pair not in true]
    positives = generator.sample(sorted(true), min(len(true), 60))
    sides = (positives, generator.sample(false, 300))
    return facts, *([f"f({a},{b})" for a, b in side] for side in sides)


PROBLEMS: dict[str, tuple[Callable[[random.Random], Instance], list[str], int]] = {
    "great-grandparent": (_great_grandparent, ["mother", "father"], 3),
    "four steps": (_four_steps, ["step"], 2),
    "same basin": (_downstream, ["flows"], 2),
}


def write_problem(name: str, folder: Path) -> Path:
    """With a test set from another seed, which has a background of its own."""
    make, predicates, max_body = PROBLEMS[name]
    for seed, place in enumerate((folder, folder / "test")):
        facts, positives, negatives = make(random.Random(seed))
        place.mkdir(exist_ok=True)
        (place / "bk.pl").write_text("".join(f"{fact}.\n" for fact in sorted(facts)))
        examples = [*(f"pos({x}).\n" for x in positives), *(f"neg({x}).\n" for x in negatives)]
        (place / "exs.pl").write_text("".join(examples))
    bias = ["enable_pi", f"max_body({max_body})", "head_pred(f,2)"]
    bias += [f"body_pred({each},2)" for each in predicates]
    (folder / "bias.pl").write_text("".join(f"{line}.\n" for line in bias))
    return folder
