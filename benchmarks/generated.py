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
