from datetime import date

import pytest
from support import EXAMPLES, ROOT, public_data, rule_texts, swipl, swipl_evaluation

from pylearners import InputError, Problem, Theory, TopDown

SAMPLES = ROOT / "tests" / "samples"
pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")


def test_format_1_opens_whole(trains):
    theory = Theory.load(SAMPLES / "format1_topdown.pl")
    (rule,) = theory
    assert str(rule) == "eastbound(A) :- has_car(A, B), short(B), closed(B)."
    assert (rule.positives, rule.negatives) == (5, 0)
    assert (theory.learner, theory.settings["nodes"]) == ("topdown", 5000)
    assert theory.evaluate(trains).accuracy == 1


def test_format_1_with_a_region_opens_whole():
    theory = Theory.load(SAMPLES / "format1_hull.pl")
    assert len(theory.rules[0].region.args) == 5
    assert theory.evaluate(Problem.load(EXAMPLES / "golf")).tp == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format 1", "format 99", "needs a newer pylearners"),
        ("% ---- End of rules", "", "is incomplete"),
        ("closed(B).", "closed(B", r"rules.pl:\d+: syntax error"),
        ('"nodes"', "nodes", "damaged"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    path = tmp_path / "rules.pl"
    path.write_text((SAMPLES / "format1_topdown.pl").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        Theory.load(path)


def test_plain_prolog_rules_open_and_their_directives_do_not_run(tmp_path, trains):
    path = tmp_path / "rules.pl"
    path.write_text(":- halt.\neastbound(T) :- has_car(T, C), double(C).")
    evaluation = Theory.load(path).evaluate(trains)
    assert (evaluation.tp, evaluation.fp) == (2, 1)


AWKWARD = r"""
:- use_module(library(lists)). :- op(700, xfx, likes). :- table linked/2. :- dynamic unused/1.
:- modeh(1, 'is good'(+x)). :- modeb(1, +x likes #thing). :- modeb(*, linked(+x, -x)).
'Ünï' likes 'a). :- halt. %'. append(mine, Unused, _). length(x, y).
'O''Brien' likes 'a). :- halt. %'. z likes "text". q likes '$VAR'(1).
linked(X, Y) :- linked(Y, X). linked(z, q).
:- assertz(late likes 'a). :- halt. %').
'is good'(given).
"""


def test_an_awkward_background_stands_alone(tmp_path):
    problem = Problem.from_text(
        AWKWARD,
        "'is good'('Ünï'). 'is good'('O''Brien'). 'is good'(late).",
        "'is good'(z). 'is good'(q).",
    )
    learner = TopDown().fit(problem)
    assert rule_texts(learner.theory_) == ["'is good'(A) :- likes(A, 'a). :- halt. %')."]
    rules = tmp_path / "rules.pl"
    learner.theory_.save(rules, standalone=problem)
    assert swipl_evaluation(rules, problem) == learner.evaluation_
    assert swipl("'is good'(given), linked(q, z), likes(q, '$VAR'(N)), print(N)", rules) == "1"
    assert Theory.load(rules) == learner.theory_


def test_a_target_may_have_the_name_of_a_built_in(tmp_path):
    problem = Problem.from_text(
        ":- modeh(1, length(+x, +y)). :- modeb(1, f(+x)). f(a). f(b).",
        "length(a, 1). length(b, 1).",
        "length(c, 1).",
    )
    theory = TopDown().fit(problem).theory_
    theory.save(tmp_path / "rules.pl", standalone=problem)
    assert swipl("length(a, 7), \\+ length(c, 7), print(ok)", tmp_path / "rules.pl") == "ok"
    assert Theory.load(tmp_path / "rules.pl") == theory


def test_an_empty_theory_fails_quietly(tmp_path, trains):
    TopDown(minpos=6).fit(trains).theory_.save(tmp_path / "rules.pl")
    assert swipl("\\+ eastbound(east1), print(ok)", tmp_path / "rules.pl") == "ok"


@pytest.mark.parametrize("name", ["family", "aleph/carcinogenesis", "aleph/mesh", "aleph/krk"])
def test_plain_swipl_gives_the_reported_matrix(tmp_path, name):
    problem = Problem.load(public_data(name) if "/" in name else EXAMPLES / name)
    learner = TopDown().fit(problem)
    learner.theory_.save(tmp_path / "rules.pl", standalone=problem)
    assert swipl_evaluation(tmp_path / "rules.pl", problem) == learner.evaluation_


def test_a_notebook_shows_a_theory_as_prolog():
    shown = Theory.load(ROOT / "tests/samples/format1_topdown.pl")._repr_markdown_()
    assert shown.startswith("````prolog\n")
    assert "eastbound(A) :- has_car(A, B), short(B), closed(B).\n" in shown


def test_a_sum_in_format_2_opens_whole():
    theory = Theory.load(SAMPLES / "format2_sum.pl")
    members = {"id": [1, 2], "plan": ["family", "plus"], "renewal": [date(2025, 6, 1)] * 2}
    visits = {"member_id": [1], "day": [date(2025, 1, 1)]}
    first, second = theory.predict_rows(Problem.from_tables({"member": members, "visit": visits}))
    assert first - second == pytest.approx(theory.rules[0].weight)
