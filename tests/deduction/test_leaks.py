"""Neither labels from the background, nor anything from an earlier fit."""

import pytest
from support import rule_texts, with_warnings, write_problem

from pylearners import Problem, Theory, TopDown

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

MODES = ":- modeh(1, t(+o)). :- modeb(1, q(+o)).\n"
RULE = "t(A) :- q(A)."


def fit(text, positives="t(a). t(b).", negatives="t(c). t(d)."):
    problem, warnings = with_warnings(Problem.from_text, MODES + text, positives, negatives)
    return TopDown().fit(problem), warnings


@pytest.mark.parametrize("rule", ["t(X) :- q(X).", "t(a) :- q(a).", "t(_)."])
def test_a_rule_that_proves_positives_is_set_aside(rule):
    learner, warnings = fit(f"q(a). q(b).\n{rule}")
    assert (rule_texts(learner.theory_), learner.evaluation_.accuracy) == ([RULE], 1)
    assert "<background>:3: a rule in the background defines the target t/1; it is set" in warnings


def test_any_other_rule_stays_and_counts():
    learner, warnings = fit("q(a). q(b). old(d). t(X) :- old(X).")
    assert (learner.evaluation_.fp, "it stays" in warnings) == (1, True)


def test_a_base_case_stays_where_the_modes_recurse():
    text = (
        ":- modeb(1, t(+o)). :- modeb(1, e(+o, -o)). q(a). e(b, a). e(f, b). e(c, d). t(X) :- q(X)."
    )
    learner, _ = fit(text, "t(a). t(b). t(f).")
    assert learner.evaluation_.accuracy == 1
    assert "e(A, B), t(B)" in str(learner.theory_)


def test_a_fact_that_is_an_example_is_named():
    assert "set aside 1 background fact" in fit("q(a). q(b). t(a).")[1]


@pytest.mark.parametrize(
    ("fact", "lookup"),
    [
        ("kb:f({}).", "kb:f(X)"),
        (":- recorda(k, {}).", "recorded(k, X)"),
        (":- nb_setval({}, 1).", "nb_current(X, 1)"),
        (":- setenv({}, yes).", "getenv(X, yes)"),
    ],
)
def test_nothing_stays_from_an_earlier_problem(fact, lookup):
    for own, other in ("ab", "cd"), ("cd", "ab"):
        text = " ".join(map(fact.format, own)) + f" q(X) :- {lookup}."
        learner, _ = fit(text, *([f"t({x})" for x in side] for side in (own, other)))
        assert rule_texts(learner.theory_) == [RULE]


def test_nothing_stays_from_an_earlier_fit_of_the_same_problem():
    text = ":- dynamic seen/1. q(X) :- \\+ seen(X), assertz(seen(X))."
    problem = Problem.from_text(MODES + text, "t(a).")
    theory = TopDown().fit(Problem.from_text(MODES + "q(a). q(b).", "t(a). t(b).", "t(c).")).theory_
    assert [theory.predict("t(a)", problem) for _ in range(2)] == [[True], [True]]


def test_a_helper_hides_no_library_predicate_from_the_next_fit(tmp_path):
    problem = Problem.from_text(MODES + "q(X) :- last([X], Y), Y @< c.", "t(a). t(b).", "t(c).")
    (tmp_path / "rules.pl").write_text("t(A) :- last(A, _). last(a, a).")
    assert Theory.load(tmp_path / "rules.pl").evaluate(problem).tp == 1
    assert rule_texts(TopDown().fit(problem).theory_) == [RULE]


def test_each_problem_reads_files_from_its_own_folder(tmp_path, monkeypatch):
    text = ":- modeh(1, t(+o)). :- modeb(1, c(+o, #v)).\n"
    text += ":- csv_read_file('d.csv', Rows, [functor(c)]), maplist(assertz, Rows)."
    problems = {}
    for colour in ("red", "blue"):
        (folder := tmp_path / colour).mkdir()
        (folder / "d.csv").write_text(f"a,{colour}\nb,{colour}\nc,grey\n")
        write_problem(folder, text, "t(a). t(b).", "t(c).")
        monkeypatch.chdir(folder)
        problems[colour] = Problem.load("p")
    for colour, problem in problems.items():
        assert rule_texts(TopDown().fit(problem).theory_) == [f"t(A) :- c(A, {colour})."]
