"""The choice of the smallest theory."""

from pylearners import Problem, TopDown


def test_a_theory_with_too_many_rules_to_vary_goes_to_the_solver():
    problem = Problem.from_tuples(
        {f"p{k}": [(f"e{k}_{n}",) for n in range(3)] for k in range(110)},
        head="f(+thing)",
        body=[f"p{k}(+thing)" for k in range(110)],
        positives=[(f"e{k}_{n}",) for k in range(110) for n in range(3)],
        negatives=[("other",)],
    )
    assert len(TopDown(search="join", clauselength=2).fit(problem).theory_) == 110
