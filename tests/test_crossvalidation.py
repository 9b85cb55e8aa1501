"""Nothing that is tested on was trained on."""

import itertools
import random

import pytest
from support import cli, cli_json, with_warnings, write_problem

from pylearners import SQL, Boost, InputError, Problem, TopDown, cross_validate
from pylearners.core.bitsets import members

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")


def shuffled_rows(count=120):
    generator = random.Random(0)
    return [([generator.choice("abcd") for _ in range(6)], n % 2 == 0) for n in range(count)]


@pytest.mark.parametrize("learner", [TopDown(), Boost(rounds=30, round_nodes=200)], ids=repr)
def test_copies_of_examples_with_shuffled_labels_give_chance(learner):
    rows = shuffled_rows()
    problem = Problem.from_tuples(
        {f"f{c}": [(n, row[c]) for n, (row, _) in enumerate(rows)] for c in range(6)},
        head="t(+x)",
        body=[f"f{c}(+x, #v)" for c in range(6)],
        positives=[n for n, (_, label) in enumerate(rows) if label] * 3,
        negatives=[n for n, (_, label) in enumerate(rows) if not label] * 3,
    )
    result, warnings = with_warnings(cross_validate, learner, problem, 5)
    assert result.pooled.accuracy == pytest.approx(0.5, abs=0.1)
    assert "kept in one fold: 240 examples of 360" in warnings


@pytest.mark.parametrize("has_ids", [False, True])
def test_copies_of_rows_with_shuffled_labels_give_chance(has_ids):
    rows = shuffled_rows() * 3
    columns = {"id": list(range(len(rows)))} if has_ids else {}
    columns |= {f"f{c}": [row[c] for row, _ in rows] for c in range(6)}
    problem = Problem.from_tables({**columns, "y": [y for _, y in rows]}, target="y", positive=True)
    assert cross_validate(TopDown(), problem, 5).pooled.accuracy == pytest.approx(0.5, abs=0.1)


def test_rows_that_are_equal_by_chance_are_no_copies():
    generator = random.Random(0)
    columns = {name: [generator.choice("abcd") for _ in range(400)] for name in "xyz"}
    labels = [x == "a" for x in columns["x"]]
    problem = Problem.from_tables({**columns, "t": labels}, target="t", positive=True)
    assert "copies" not in with_warnings(cross_validate, SQL(), problem, 3)[1]


def sides(problem, folds, group):
    logic = problem._evaluator.in_prolog()
    for split in problem._evaluator.splits(folds, 0, group):
        yield [[logic.examples[n] for n in members(sum(side.example_sets()))] for side in split]


def test_a_patient_is_on_one_side():
    visits = [f"ill(p{n // 4}, {n})" for n in range(48)]
    problem = Problem.from_text(":- modeh(1, ill(+patient, +day)).", visits[:20], visits[20:])
    splits = list(sides(problem, 4, ["1"]))
    for training, test in splits:
        assert {x.args[0] for x in training}.isdisjoint(x.args[0] for x in test)
    assert [len(test) for _, test in splits] == [12] * 4


def test_both_arguments_of_a_pair_count():
    pairs = list(itertools.combinations(range(12), 2))
    problem = Problem.from_tuples(
        {},
        head="better(+drug, +drug)",
        body=[],
        positives=pairs,
        negatives=[x[::-1] for x in pairs],
    )
    splits, warnings = with_warnings(lambda: list(sides(problem, 3, ["1"])))
    for training, test in splits:
        assert {x for each in training for x in each.args}.isdisjoint(
            x for each in test for x in each.args
        )
        assert (len(training), len(test)) == (8 * 7, 4 * 3)
    assert "36 of 132 examples are tested" in warnings


@pytest.mark.parametrize("group", [["a"], ["a", "b"]])
def test_groups_in_a_database(engine, group):
    pairs = list(itertools.permutations("abcdefghijkl", 2))
    rows = [(n, a, b, "yes" if a < b else "no") for n, (a, b) in enumerate(pairs)]
    definition = "CREATE TABLE pair (id INTEGER PRIMARY KEY, a CHAR(1), b CHAR(1), y VARCHAR(3))"
    url = engine.url(engine.create([definition], {"pair": rows}))
    problem = Problem.load(url, target="pair.y", positive="yes")
    tested = 0
    for training, test in sides(problem, 3, group):
        seen, unseen = (
            {x for row in side for x in pairs[row.args[0]][: len(group)]}
            for side in (training, test)
        )
        assert (len(seen), len(unseen), seen & unseen) == (8, 4, set())
        tested += len(test)
    assert cross_validate(SQL(), problem, 3, group=group).pooled._size == tested


def test_a_group_that_does_not_exist(trains):
    with pytest.raises(InputError, match="position from 1 to 1, not 2"):
        cross_validate(TopDown(), trains, 2, group=2)


def test_folds_share_the_time(tmp_path):
    slow = ":- modeh(1, t(+x)). :- modeb(1, f(+x)). f(X) :- sleep(0.1), X > 99."
    examples = ["".join(f"t({n}). " for n in range(start, 80, 2)) for start in (0, 1)]
    result = cli_json("cv", write_problem(tmp_path, slow, *examples), "--folds", 3, "--timeout", 6)
    assert (len(result["folds"]), result["stopped"]) == (3, "timeout")


@pytest.mark.parametrize("command", ["learn", "cv"])
def test_with_nothing_loaded_there_is_no_matrix(tmp_path, command):
    stem = write_problem(tmp_path, ":- modeh(1, t(+x)). :- sleep(60).", "t(1). t(2).", "t(3).")
    assert cli_json(command, stem, "--timeout", 1, status=1)["accuracy"] is None
    assert "accuracy" not in cli(command, stem, "--timeout", 1, status=1).stdout
