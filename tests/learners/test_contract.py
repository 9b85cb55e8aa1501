"""What every learner promises."""

import pickle

import pytest
from outside_learner import Shrinking
from sklearn.base import clone
from support import rule_texts, swipl_evaluation

from pylearners import InputError, Problem, Theory, cross_validate
from pylearners.learners import LEARNERS, learner_class

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")


@pytest.fixture(params=[*LEARNERS, "outside"])
def make(request):
    return Shrinking if request.param == "outside" else learner_class(request.param)


@pytest.fixture(scope="module")
def problem():
    """Boxes are good if they are red and hold a ball, or if they are big."""
    facts, examples = [], {True: [], False: []}
    for n in range(48):
        colour, big, item = (
            ("red", "blue", "green")[n % 3],
            n % 8 == 0,
            ("ball", "cube")[n // 3 % 2],
        )
        facts += [f"colour(b{n}, {colour}). holds(b{n}, i{n}). kind(i{n}, {item})."]
        facts += [f"size(b{n}, {'big' if big else 'small'})."]
        examples[big or (colour, item) == ("red", "ball")].append(f"good(b{n})")
    modes = """:- modeh(1, good(+box)). :- modeb(1, colour(+box, #colour)).
        :- modeb(1, size(+box, #size)). :- modeb(*, holds(+box, -item)).
        :- modeb(1, kind(+item, #kind)).\n"""
    return Problem.from_text(modes + "\n".join(facts), examples[True], examples[False])


def test_fit_returns_self_and_reports_what_evaluation_finds(make, problem):
    learner = make()
    assert learner.fit(problem) is learner
    assert learner.stopped_ == "finished"
    assert learner.evaluation_ == learner.theory_.evaluate(problem)
    assert learner.evaluation_.accuracy == 1


def test_the_result_depends_on_the_seed_alone(make, problem, trains):
    learner = make(random_state=3)
    first = learner.fit(problem).theory_
    learner.fit(trains)
    assert learner.fit(problem).theory_ == first
    assert make(random_state=3, n_jobs=2).fit(problem).theory_ == first
    assert make(random_state=3, cache_mb=0).fit(problem).theory_.rules == first.rules


def test_a_deadline_gives_a_theory(make, problem):
    learner = make(timeout=0).fit(problem)
    assert learner.stopped_ == "timeout"
    assert learner.evaluation_.tp + learner.evaluation_.fn == len(problem.positives)
    assert rule_texts(learner.theory_) == []


@pytest.mark.parametrize("standalone", [False, True])
def test_save_and_load(make, problem, tmp_path, standalone):
    theory = make().fit(problem).theory_
    theory.save(tmp_path / "rules.pl", standalone=problem if standalone else None)
    assert Theory.load(tmp_path / "rules.pl") == theory
    assert pickle.loads(pickle.dumps(theory)) == theory


def test_plain_swipl_gives_the_reported_matrix(make, trains, tmp_path):
    learner = make().fit(trains)
    learner.theory_.save(tmp_path / "rules.pl", standalone=trains)
    plain, reported = swipl_evaluation(tmp_path / "rules.pl", trains), learner.evaluation_
    assert (plain.tp, plain.fp) == (reported.tp, reported.fp)


def test_explain_agrees_with_predict(make, problem):
    theory = make().fit(problem).theory_
    examples = ["good(b0)", "good(b1)"]
    assert theory.predict(examples, problem) == [True, False]
    assert [theory.explain(each, problem).covered for each in examples] == [True, False]


def test_folds_do_not_depend_on_the_workers(make, problem):
    alone, together = (cross_validate(make(n_jobs=n), problem, 3) for n in (1, 2))
    assert (alone.theories, alone.evaluations) == (together.theories, together.evaluations)
    pooled = alone.pooled
    assert (pooled.tp + pooled.fn, pooled.fp + pooled.tn) == (12, 36)


def test_parameters_follow_scikit_learn(make):
    learner = make(random_state=5)
    assert clone(learner).get_params() == learner.get_params()
    assert learner.set_params(random_state=6).get_params()["random_state"] == 6


def test_bad_input(make, problem):
    with pytest.raises(InputError, match="did you mean timeout"):
        make(timeot=1)
    with pytest.raises(InputError, match="n_jobs must be"):
        make(n_jobs="many")
    with pytest.raises(InputError, match="no positive examples"):
        make().fit(problem.with_examples([], ["good(b1)"]))
    with pytest.raises(InputError, match="expected a Problem"):
        make().fit("examples/trains")


def test_a_learner_from_outside_has_settings_of_its_own(problem):
    assert Shrinking(backwards="false").fit(problem).theory_.settings["backwards"] is False
    with pytest.raises(InputError, match="backwards must be true or false"):
        Shrinking(backwards=7)
