"""Every learner on every kind of input: it works, or its error names a learner that does."""

import re
import sqlite3
from contextlib import closing

import pytest
from support import EXAMPLES, with_warnings, write_problem

from pylearners import InputError, Problem
from pylearners.learners import LEARNERS, learner_class

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

# One concept in every format: a box is good if it is red and big. Hull needs a number, the weight.
BOXES = [(f"b{n}", ("red", "blue")[n % 2], (1, 2, 8, 9)[n // 2 % 4]) for n in range(32)]
GOOD = [box for box, colour, weight in BOXES if colour == "red" and weight > 5]
BAD = [box for box, _, _ in BOXES if box not in GOOD]
ROWS = [(*row, "yes" if row[0] in GOOD else "no") for row in BOXES]
FACTS = "".join(
    sorted(
        fact
        for box, colour, weight in BOXES
        for fact in (
            f"{colour}({box}).\n",
            f"{'big' if weight > 5 else 'small'}({box}).\n",
            f"weight({box},{weight}).\n",
        )
    )
)
TESTS = ("red", "blue", "big", "small")


def examples(boxes, form="good({}).\n"):
    return "".join(map(form.format, boxes))


def aleph(folder):
    modes = ":- modeh(1, good(+box)).\n:- modeb(1, weight(+box, -number)).\n"
    modes += "".join(f":- modeb(1, {name}(+box)).\n" for name in TESTS)
    return Problem.load(write_problem(folder, modes + FACTS, examples(GOOD), examples(BAD)))


def golem(folder):
    modes = "!- mode(good(+)).\n!- mode(weight(+,-)).\n"
    modes += "".join(f"!- mode({name}(+)).\n" for name in TESTS)
    return Problem.load(write_problem(folder, modes + FACTS, examples(GOOD), examples(BAD)))


def popper(folder):
    bias = "head_pred(good,1).\nbody_pred(weight,2).\n"
    (folder / "bias.pl").write_text(bias + "".join(f"body_pred({name},1).\n" for name in TESTS))
    (folder / "bk.pl").write_text(FACTS)
    (folder / "exs.pl").write_text(
        examples(GOOD, "pos(good({})).\n") + examples(BAD, "neg(good({})).\n")
    )
    return Problem.load(folder)


def csv(folder):
    path = folder / "box.csv"
    rows = [("id", "colour", "weight", "good"), *ROWS]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return Problem.load(path, target="good", positive="yes")


def sqlite(folder):
    path = folder / "boxes.db"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE box (id TEXT PRIMARY KEY, colour TEXT, good TEXT)")
        database.execute("CREATE TABLE item (box_id TEXT REFERENCES box, weight INTEGER)")
        for box, colour, weight, good in ROWS:
            database.execute("INSERT INTO box VALUES (?, ?, ?)", (box, colour, good))
            database.execute("INSERT INTO item VALUES (?, ?)", (box, weight))
    return Problem.load(path, target="box.good", positive="yes")


@pytest.fixture(scope="module", params=[aleph, popper, golem, csv, sqlite])
def problem(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp(request.param.__name__))


def assert_learns(name, problem):
    learner = learner_class(name)().fit(problem)
    assert learner.evaluation_.accuracy == 1
    # Memorising the examples would be as accurate.
    assert not re.search(r"\bb\d", str(learner.theory_))


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learner_works_or_names_one_that_does(name, problem):
    try:
        assert_learns(name, problem)
    except InputError as error:
        others = set(re.findall(r"\w+", str(error))) & LEARNERS.keys() - {name}
        if not others:
            raise
        for other in others:
            assert_learns(other, problem)


@pytest.mark.parametrize("name", ["topdown", "hull", "genetic", "boost"])
def test_a_learner_that_cannot_take_lists_apart_names_rlgg(name):
    _, warnings = with_warnings(learner_class(name)().fit, Problem.load(EXAMPLES / "member"))
    assert "-l rlgg" in warnings


def test_rlgg_is_not_suggested_where_nothing_can_be_taken_apart():
    problem = Problem.from_text(":- modeh(1, good(+box)).", ["good(a)", "good(b)"], ["good(c)"])
    _, warnings = with_warnings(learner_class("topdown")().fit, problem)
    assert "memorise" in warnings
    assert "rlgg" not in warnings
