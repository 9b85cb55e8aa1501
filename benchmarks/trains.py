"""Any number of Michalski-style trains, as tables or as an Aleph problem.

A train is eastbound if one car is short, has a flat roof, and carries a triangle: five literals.
"""

from __future__ import annotations

import random
import re
from pathlib import Path

DEFINITIONS = [
    "CREATE TABLE train (id INTEGER PRIMARY KEY, direction VARCHAR(8))",
    "CREATE TABLE car (id INTEGER PRIMARY KEY, train_id INTEGER, size VARCHAR(8), roof VARCHAR(8),"
    " shape VARCHAR(12), FOREIGN KEY (train_id) REFERENCES train (id))",
    "CREATE TABLE cargo (id INTEGER PRIMARY KEY, car_id INTEGER, shape VARCHAR(12),"
    " FOREIGN KEY (car_id) REFERENCES car (id))",
]
PLANTED = ["car_roof flat", "car_size short", "car_train", "cargo_car", "cargo_shape triangle"]
TARGET = ["--target", "train.direction", "--positive", "east"]

_CAR = (("short", "long"), ("flat", "none", "arc"), ("rectangle", "bucket", "ellipse", "u_shaped"))
_CARGO = ("triangle", "circle", "hexagon")
_MODES = """:- set(i, 3). :- set(clauselength, 6).
:- modeh(1, eastbound(+train)).
:- modeb(*, car_train(-car, +train)). :- modeb(*, cargo_car(-cargo, +car)).
:- modeb(1, car_size(+car, #size)). :- modeb(1, car_roof(+car, #roof)).
:- modeb(1, car_shape(+car, #shape)). :- modeb(1, cargo_shape(+cargo, #shape)).
"""


def train_tables(count: int, seed: int = 0) -> dict[str, list[tuple]]:
    """Half of the trains are eastbound."""
    generator = random.Random(seed)
    tables: dict[str, list[tuple]] = {"train": [], "car": [], "cargo": []}
    while (train := len(tables["train"])) < count:
        cars = [
            [generator.choice(each) for each in (*_CAR, _CARGO)]
            for _ in range(generator.randint(2, 4))
        ]
        if train % 2 == 0:
            planted = generator.choice(cars)
            planted[:2], planted[3] = ["short", "flat"], "triangle"
        elif any([*car[:2], car[3]] == ["short", "flat", "triangle"] for car in cars):
            continue
        tables["train"].append((train, "west" if train % 2 else "east"))
        for *features, cargo in cars:
            car = len(tables["car"])
            tables["car"].append((car, train, *features))
            tables["cargo"].append((car, car, cargo))
    return tables


def write_aleph_problem(tables: dict[str, list[tuple]], stem: Path) -> None:
    facts = {
        "car_train": [(f"c{row[0]}", f"t{row[1]}") for row in tables["car"]],
        "cargo_car": [(f"l{row[0]}", f"c{row[1]}") for row in tables["cargo"]],
        "cargo_shape": [(f"l{row[0]}", row[2]) for row in tables["cargo"]],
    }
    for place, name in enumerate(("size", "roof", "shape"), 2):
        facts[f"car_{name}"] = [(f"c{row[0]}", row[place]) for row in tables["car"]]
    lines = [f":- determination(eastbound/1, {name}/2).\n" for name in facts]
    lines += [f"{name}({a}, {b}).\n" for name, rows in facts.items() for a, b in rows]
    stem.with_suffix(".b").write_text(_MODES + "".join(lines))
    for suffix, direction in ((".f", "east"), (".n", "west")):
        examples = [f"eastbound(t{train}).\n" for train, own in tables["train"] if own == direction]
        stem.with_suffix(suffix).write_text("".join(examples))


def is_planted(rules: list[str]) -> bool:
    """Whether there is one rule, with the five literals on one car."""
    goals = re.findall(r"(\w+)\([A-Z], (?:[A-Z]|(\w+))\)", rules[0]) if len(rules) == 1 else []
    return sorted(" ".join(filter(None, goal)) for goal in goals) == PLANTED
