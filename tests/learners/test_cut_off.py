"""With --as-of, nothing that lies in an example's future reaches a rule or a prediction."""

import dataclasses
import pickle
import random
from datetime import date, datetime, timedelta, timezone

import pytest
from support import rule_texts, swipl_evaluation, with_warnings

from pylearners import SQL, Boost, InputError, Problem, Theory, cross_validate
from pylearners.learners import METHODS, learner_class
from pylearners.learners.choose import learner_of

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

NOON = datetime(2024, 3, 1, 12, tzinfo=timezone.utc)


def zoned(step, generator):
    zone = timezone(timedelta(hours=generator.randint(-11, 11)))
    return (NOON + timedelta(hours=step)).astimezone(zone)


def dated(step, generator):
    return NOON.date() + timedelta(step)


# Each gives the time that is so many steps on, and the --as-of for it.
CLOCKS = {
    "dates": (dated, ["member.due"]),
    "zones": (zoned, ["member.due"]),
    "years": (lambda step, generator: 2000 + step, ["member.due", "visit.day"]),
    "one date": (dated, [NOON.date()]),
    "one instant": (zoned, ["2024-03-01T07:00:00-05:00"]),
    "one year": (lambda step, generator: 2000 + step, [2000, "visit.day"]),
}


def club(clock, seed, future):
    """Three earlier visits make a member stay. `future` seeds visits that tell the label too."""
    time_at, as_of = CLOCKS[clock]
    past, later = random.Random(seed), random.Random(future)
    tables = {
        "member": {"id": [], "due": [], "stays": []},
        "visit": {"id": [], "member_id": [], "day": [], "kind": []},
        "drink": {"visit_id": [], "sponsor_id": [], "size": []},
    }

    def add(table, *row):
        for column, value in zip(tables[table].values(), row, strict=True):
            column.append(value)

    def visit(member, step, kind, generator):
        number = member * 1000 + 500 + step
        add("visit", number, member, time_at(step, generator), kind)
        add("drink", number, member, generator.randrange(5))

    for member in range(60):
        due = 0 if clock.startswith("one") else past.randrange(-3, 4)
        steps = past.sample(range(due - 12, due), past.randrange(6))
        stays = (len(steps) >= 3) != (past.random() < 0.1)
        add("member", member, time_at(due, past), stays)
        for step in steps:
            visit(member, step, past.choice(["gym", "pool"]), past)
        for step in later.sample(range(due, due + 9), later.randrange(5) * (stays == future % 2)):
            visit(member, step, later.choice(["gym", "exit", "bar"]), later)
    add("member", 60, time_at(0, past), None)
    links = ["drink.sponsor_id=member.id"]
    return Problem.from_tables(tables, target="stays", positive=True, as_of=as_of, links=links)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("method", METHODS)
def test_a_method_refuses_or_another_future_changes_nothing(method, clock):
    learner = learner_class(learner_of(method))(method=method)
    if method not in ("rule_list", "gradient"):
        with pytest.raises(InputError, match="cannot obey --as-of"):
            learner.fit(club(clock, 0, 0))
        return
    for seed in range(2):
        first, second = club(clock, seed, 2 * seed), club(clock, seed, 2 * seed + 1)
        theory = learner.fit(first).theory_
        assert learner.evaluation_.accuracy > 0.8
        assert str(theory) == str(learner.fit(second).theory_)
        assert theory.row_probabilities(first) == theory.row_probabilities(second)


@pytest.mark.parametrize("clock", CLOCKS)
def test_saved_rules_keep_the_cut_off(clock, tmp_path):
    problem = club(clock, 0, 0)
    learner = SQL().fit(problem)
    learner.theory_.save(tmp_path / "rules.pl", standalone=problem)
    assert swipl_evaluation(tmp_path / "rules.pl", problem) == learner.evaluation_
    other = club(clock, 0, 1)._evaluator.source
    without = Problem.from_tables(other._opener.args[0])
    assert Theory.load(tmp_path / "rules.pl").evaluate(without) == learner.evaluation_


DERIVED = {
    "other examples": lambda x: x.with_examples(x.positives, x.negatives),
    "a closed world": lambda x: x.with_closed_world(),
    "another name": lambda x: dataclasses.replace(x, name="other"),
    "twice, and pickled": lambda x: pickle.loads(
        pickle.dumps(x.with_closed_world().with_examples(x.positives, x.negatives))
    ),
}


@pytest.mark.parametrize("way", DERIVED)
def test_a_derived_problem_keeps_the_cut_off(way):
    derived = DERIVED[way](club("dates", 0, 0))
    for attempt in (SQL().fit, Boost().fit, lambda x: cross_validate(SQL(), x, folds=2)):
        with pytest.raises(InputError, match="--as-of"):
            attempt(derived)


@pytest.mark.parametrize("clock", ["dates", "one date"])
def test_rules_that_see_the_future_are_not_run_under_a_cut_off(clock):
    problem = club(clock, 0, 1)
    tables = problem._evaluator.source._opener.args[0]
    theory = SQL().fit(Problem.from_tables(tables, target="stays", positive=True)).theory_
    with pytest.raises(InputError, match="see rows of visit from after this --as-of"):
        theory.evaluate(problem)


@pytest.mark.parametrize("type_", ["DATE", "TIMESTAMP"])
def test_a_time_that_is_part_of_a_key(engine, type_, tmp_path):
    type_ = "DATETIME" if engine.name == "mysql" and type_ != "DATE" else type_
    database = engine.create(
        [
            "CREATE TABLE member (id INT PRIMARY KEY, due DATE, y VARCHAR(1))",
            f"CREATE TABLE balance (member_id INT, day {type_}, amount INT, PRIMARY KEY "
            "(member_id, day), FOREIGN KEY (member_id) REFERENCES member (id))",
        ],
        {
            "member": [(n, "2024-02-01", "np"[n % 2]) for n in range(20)],
            "balance": [
                row
                for n in range(20)
                for row in [(n, "2024-01-01", n % 2 * 50), (n, "2024-03-01", 99 - n % 2 * 99)]
            ],
        },
    )
    problem = Problem.load(engine.url(database), target="y", positive="p", as_of="member.due")
    learner = SQL().fit(problem)
    assert "balance_day" in rule_texts(learner.theory_)[0]
    assert learner.theory_.evaluate(problem).accuracy == 1


def small(member, visit, **options):
    tables = {"member": {"id": [1, 2], "y": ["a", "b"], "due": [member] * 2}}
    tables["visit"] = {"member_id": [1, 2], "day": [visit] * 2}
    return Problem.from_tables(tables, target="y", **options)


@pytest.mark.parametrize(
    ("member", "visit", "as_of", "message"),
    [
        (2020, date(2020, 1, 1), "member.due", "cannot compare visit.day with member.due"),
        (2020, 2020, "01/02/2025", "written as 2025-01-31"),
        (2020, 2020, ["2025-01-01", "2026-01-01"], "only one fixed time"),
        (2020, 2020, ["2025-01-01", "visit.day"], "cannot compare visit.day"),
        ("x", 2020, "member.due", "holds neither"),
    ],
)
def test_times_that_cannot_be_compared(member, visit, as_of, message):
    with pytest.raises(InputError, match=message):
        small(member, visit, as_of=as_of)


def test_a_missing_zone_is_named():
    _, warnings = with_warnings(lambda: small(NOON, datetime(2024, 1, 1, 10), as_of="member.due"))
    assert "in UTC, as they have no time zone: visit.day" in warnings


@pytest.mark.parametrize(
    ("written", "is_past"),
    [
        ("2024-03-01 07:00:00-08:00", False),
        ("2024-03-01T20:30+0900", True),
        ("2024-03-01 11:59:59 UTC", True),
        ("2024-03-01 6:30 pm GMT+7", True),
        ("2024-03-01T13:00:00.5+01:00[Europe/Paris]", False),
        ("2024-03-01 11:00 PST", None),
    ],
)
def test_zones_as_files_write_them(tmp_path, written, is_past):
    members = "".join(f"{n},2024-03-01T12:00Z,{n % 2}\n" for n in range(20))
    (tmp_path / "member.csv").write_text(f"id,due,y\n{members}")
    visits = "".join(f"{n},{written}\n" for n in range(1, 20, 2))
    (tmp_path / "visit.csv").write_text(f"member_id,day\n{visits}")
    options = {"target": "y", "positive": 1, "as_of": "member.due"}
    if is_past is None:
        with pytest.raises(InputError, match="write its zone as an offset"):
            Problem.load(tmp_path, **options)
    else:
        accuracy = SQL().fit(Problem.load(tmp_path, **options)).evaluation_.accuracy
        assert accuracy == (1 if is_past else 0.5)
