"""Work grows in step with the input. It is counted here, since times belong to the benchmarks."""

import random

import pytest
from support import rule_texts, write_problem

from pylearners import SQL, Problem, TopDown
from pylearners.database import keys

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")


def test_links_are_inferred_without_trying_each_pair_of_tables(monkeypatch):
    tried, add = [], keys.KeyFinder._add
    monkeypatch.setattr(keys.KeyFinder, "_add", lambda *x: tried.append(x) or add(*x))
    codes = {n: [f"k{n}_{row}" for row in range(9)] for n in range(40)}
    tables = {f"t{n}x": {"code": codes[n], "other": codes[n + 1]} for n in range(39)}
    tables["t0x"]["y"] = list("ppnnppnnp")
    described = Problem.from_tables(tables, target="t0x.y")._evaluator.description()["tables"]
    assert [x["parent"] for x in described["t7x"]["links"]] == ["t8x"]
    assert len(tried) <= 3 * len(tables)


def test_a_wide_table_keeps_each_cell_in_its_row_and_column(tmp_path):
    generator = random.Random(0)
    kinds = [
        lambda: generator.randrange(99),
        lambda: generator.choice(["a", "b", None]),
        lambda: generator.choice(["u", "v"]),
    ]
    rows = [[kinds[column % 3]() for column in range(130)] for _ in range(200)]
    lines = [",".join(f"f{n}" for n in range(130)) + ",y"]
    lines += [
        ",".join(str("NA" if x is None else x) for x in [*row, row[123] > 49]) for row in rows
    ]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    problem = Problem.load(tmp_path / "t.csv", target="y", positive="true")
    database, _ = problem._evaluator.source.as_declared()
    assert [list(row[:130]) for row in database.rows('SELECT * FROM t ORDER BY "#row"')] == rows
    assert rule_texts(SQL().fit(problem).theory_) == ["y_is_true(A) :- f123(A, B), B >= 50."]


@pytest.mark.parametrize("recall", ["1", "*"])
def test_nodes_bound_the_search_under_a_literal_with_many_outputs(tmp_path, recall):
    generator = random.Random(0)
    rows = [[generator.randrange(2) for _ in range(40)] for _ in range(40)]
    background = f":- modeh(1, t(+o)).\n:- modeb({recall}, r(+o{', -v' * 40})).\n"
    background += ":- modeb(1, on(+v)).\n" + "".join(f"on(v{n}_1).\n" for n in range(40))
    for number, row in enumerate(rows):
        background += f"r(o{number}{''.join(f', v{n}_{x}' for n, x in enumerate(row))}).\n"
    sides = [
        " ".join(f"t(o{n})." for n, row in enumerate(rows) if (row[5] and row[37]) == side)
        for side in (1, 0)
    ]
    problem = Problem.load(write_problem(tmp_path, background, *sides))
    learner = TopDown(search="join", nodes=2000, timeout=60).fit(problem)
    assert (learner.stopped_, learner.theory_.size, learner.evaluation_.accuracy) == (
        "finished",
        4,
        1,
    )
