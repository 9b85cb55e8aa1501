import pytest

from pylearners.core.objective import Objective


@pytest.mark.parametrize(
    ("evalfn", "m", "expected"),
    [
        ("coverage", None, 5),
        ("compression", None, 3),
        ("accuracy", None, 7 / 9),
        ("laplace", None, 8 / 11),
        ("mestimate", None, (7 + 3 * 0.25) / 12),
        ("mestimate", 1, 7.25 / 10),
    ],
)
def test_scores(evalfn, m, expected):
    assert Objective(evalfn, (10, 30), m).score(7, 2, 3) == pytest.approx(expected)


def test_objections_name_each_limit_that_is_broken():
    objective = Objective(minpos=3, noise=1, minacc=0.6, minscore=1)
    assert list(objective.objections(2, 2, 2)) == ["noise", "minpos", "minacc", "minscore"]
    assert objective.objections(3, 1, 2) == {}
    assert (objective.admits(3, 1), objective.admits(3, 2)) == (True, False)
