"""Problems made from a seed and a hidden rule. The tests use them too."""

from __future__ import annotations

import random
from collections.abc import Callable

from pylearners import Problem


def in_triangle(x: float, y: float) -> bool:
    corners = [(8, 20), (92, 5), (60, 94)]
    edges = zip(corners, corners[1:] + corners[:1], strict=True)
    return all((c - a) * (y - b) >= (d - b) * (x - a) for (a, b), (c, d) in edges)


def in_two_boxes(x: float, y: float) -> bool:
    return (8 <= x <= 42 and 10 <= y <= 60) or (58 <= x <= 92 and 45 <= y <= 90)


def plane_problem(label: Callable[[float, float], bool], count: int, seed: int) -> Problem:
    """Points in a square of side 100, with two decimals."""
    generator = random.Random(seed)
    points = [tuple(round(generator.uniform(0, 100), 2) for _ in "xy") for _ in range(count)]
    return Problem.from_text(
        ":- modeh(1, inside(+x, +y)). :- numeric([x, y]).",
        [f"inside{point}" for point in points if label(*point)],
        [f"inside{point}" for point in points if not label(*point)],
    )


LONG_RULE = [f"f{n}" for n in range(7, 400, 50)]


def long_rule_problem(seed: int, count: int = 200) -> Problem:
    """Of 400 features, each example has over half. The positives have all 8 in LONG_RULE, and each
    negative lacks from one to three of those."""
    generator = random.Random(seed)
    features = [f"f{n}" for n in range(400)]
    having: dict[str, list[str]] = {feature: [] for feature in features}
    examples: dict[bool, list[str]] = {True: [], False: []}
    for number in range(count):
        is_positive = number % 2 == 0
        lacking = [] if is_positive else generator.sample(LONG_RULE, generator.randint(1, 3))
        if 0 < number < 64 and not is_positive:  # so that no literal of the rule can be spared
            lacking = [LONG_RULE[number // 2 % 8]]
        for feature in features:
            if feature not in lacking and (feature in LONG_RULE or generator.random() < 0.6):
                having[feature].append(f"e{number}")
        examples[is_positive].append(f"e{number}")
    return Problem.from_tuples(
        having,
        head="target(+example)",
        body=[f"{feature}(+example)" for feature in features],
        positives=examples[True],
        negatives=examples[False],
    )
