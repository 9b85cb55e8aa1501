import pytest
from support import EXAMPLES, cli_json, public_data, rule_texts, with_warnings, write_problem

from benchmarks.programs import is_right
from pylearners import RLGG, InputError, Problem

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("name", ["member", "append", "reverse", "quicksort", "mem", "qsort"])
def test_programs_are_right_on_unseen_lists(name, k):
    path = EXAMPLES / name if (EXAMPLES / name).exists() else public_data(f"golem/{name}")
    assert is_right(name, rule_texts(RLGG(k=k).fit(Problem.load(path)).theory_))


def test_the_check_rejects_a_wrong_program():
    assert not is_right("reverse", ["reverse(A, A)."])
    assert not is_right("member", [])


def test_the_theory_is_the_same_for_any_number_of_workers():
    problem = Problem.load(EXAMPLES / "quicksort")
    one, two, eight = (RLGG(n_jobs=n, random_state=4).fit(problem).theory_ for n in (1, 2, 8))
    assert one == two == eight


GOLEM = """!- mode(double(+,-)).  !- mode(next(+,-)). !- mode(previous(+,-)).
!- set(rlggsample, 4). !- set(i, 3). !- set(j, 2). !- randseed.
double(0,0). double(1,2).
"""


def test_golems_files(tmp_path):
    steps = "".join(f"next({n},{n + 1}). previous({n + 1},{n}).\n" for n in range(30))
    positives = "".join(f"double({n},{2 * n}).\n" for n in range(1, 9))
    stem = write_problem(tmp_path, GOLEM + steps, positives, "double(2,3). double(1,1). next(0,0).")
    problem, warnings = with_warnings(Problem.load, stem)
    assert "left out 1 negative example of next/2" in warnings
    assert problem.settings == {"s": 4, "i": 3}
    cli_json("learn", stem, "--set", "i=4", "-o", tmp_path / "rules.pl")
    answers = cli_json("predict", tmp_path / "rules.pl", stem, "double(12, X)")["predictions"]
    assert answers == [{"example": "double(12, 24)", "covered": True}]


def test_a_bad_golem_mode(tmp_path):
    with pytest.raises(InputError, match=r"p\.b:2: bad mode"):
        Problem.load(write_problem(tmp_path, "\n!- mode(p(+,x)).", "p(1,2)."))


def test_a_rule_that_only_looks_its_examples_up_is_not_kept():
    problem = Problem.from_text(
        ":- mode(*, friend(+p, +p)).",
        "friend(a,b). friend(b,a). friend(c,d). friend(d,c).",
        "friend(a,c). friend(d,b).",
    )
    learner = RLGG().fit(problem)
    evaluation, warnings = with_warnings(learner.theory_.evaluate, problem)
    assert (evaluation, warnings) == (learner.evaluation_, "")
    assert evaluation.accuracy == 1


def test_the_depth_bound_limits_the_model():
    problem = Problem.from_text(
        ":- modeh(1, t(+x)). :- modeb(1, far(+x)). far(X) :- a(X). a(X) :- b(X). b(1). b(2).",
        "t(1). t(2).",
        "t(3).",
    )
    assert rule_texts(RLGG(h=3).fit(problem).theory_) == ["t(A) :- far(A)."]
    assert rule_texts(RLGG(h=2).fit(problem).theory_) == ["t(1).", "t(2)."]


def test_noise():
    problem = Problem.from_text(
        ":- modeh(1, t(+x)). :- modeb(1, f(+x)). f(1). f(2). f(3). f(4).",
        "t(1). t(2). t(3).",
        "t(4). t(5). t(6).",
    )
    assert rule_texts(RLGG(noise=1).fit(problem).theory_) == ["t(A) :- f(A)."]
    assert "no rule was found" in with_warnings(RLGG(minpos=2).fit, problem)[1]


def test_the_bound_on_size_is_reported(trains):
    assert "max_literals=5" in with_warnings(RLGG(max_literals=5).fit, trains)[1]


def test_pyrimidines_reaches_golems_published_accuracy():
    stem = public_data("aleph/pyrimidines") / "pyrimidines"
    problem = Problem.load(stem)
    theory = RLGG(k=1).fit(problem).theory_
    assert (
        theory.evaluate(problem.with_examples(f"{stem}_test.f", f"{stem}_test.n")).accuracy > 0.721
    )
