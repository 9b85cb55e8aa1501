"""Terms that are too deep or too long are refused by name, and those just short of it are read."""

import pytest
from support import ROOT, write_problem

from pylearners import InputError, Problem, Theory
from pylearners.formats.popper.bias import read_bias

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

MODES = ":- modeh(1, p(+t)).\n:- modeb(1, q(+t)).\nq(a).\n"
NESTED = {
    "compounds": lambda depth: "s(" * depth + "0" + ")" * depth,
    "lists": lambda depth: "[" * depth + "0" + "]" * depth,
    "operators": lambda depth: "1" + "+1" * depth,
    "operators in a list": lambda depth: "[a, 1" + "+1" * (depth - 1) + "]",
    "quoted brackets": lambda depth: "s(')', 0'), % ).\n" * depth + "0" + ")" * depth,
}


def load(place, term, folder):
    text = f"p(a).\np({term}).\n"
    if place == "rules":
        (folder / "rules.pl").write_text(text)
        return str(Theory.load(folder / "rules.pl"))
    if place == "examples":
        return Problem.load(write_problem(folder, MODES, text, "p(b)."))
    return Problem.load(write_problem(folder, text.replace("p(", "r(") + MODES, "p(a).", "p(b)."))


@pytest.mark.parametrize("place", ["examples", "background", "rules"])
@pytest.mark.parametrize("shape", NESTED)
def test_depth(place, shape, tmp_path):
    load(place, NESTED[shape](4999), tmp_path)
    for depth in (5000, 100_000):
        with pytest.raises(InputError, match=":2: this term is nested more than 5,000 levels deep"):
            load(place, NESTED[shape](depth), tmp_path)


@pytest.mark.parametrize("place", ["examples", "rules"])
def test_length(place, tmp_path):
    load(place, list(range(100_000)), tmp_path)
    load(place, f"'{'(' * 10_000}'", tmp_path)
    with pytest.raises(InputError, match=":2: this term is longer than 20,000,000 characters"):
        load(place, "a" * 20_000_000, tmp_path)


def test_many_unclosed_brackets_stay_a_syntax_error(tmp_path):
    with pytest.raises(InputError, match="syntax error"):
        Problem.load(write_problem(tmp_path, MODES, "p(a.\n" * 6000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"x({NESTED['compounds'](100_000)}).", ":2: .* nested more than 1,000 levels"),
        (f"x({NESTED['operators'](100_000)}).", ":2: .* nested more than 1,000 levels"),
        (f"x({'a,' * 500_000}a).", ":2: .* longer than 1,000,000 characters"),
        ("n(0). n(X+1) :- n(X).", "more than 200,000 facts"),
    ],
    ids=["compounds", "operators", "length", "endless"],
)
def test_a_bias_beyond_the_limits(text, message):
    with pytest.raises(InputError, match=message):
        read_bias(f"head_pred(p,1).\n{text}", "bias.pl", print)


def test_a_bias_just_within_the_limits():
    text = f"head_pred(p,1). x({NESTED['compounds'](999)}). y({NESTED['operators'](999)})."
    assert read_bias(text, "bias.pl", print).heads == [("p", 1)]


def test_a_deep_comment_in_a_rules_file(tmp_path):
    text = (ROOT / "tests" / "samples" / "format1_topdown.pl").read_text()
    (tmp_path / "rules.pl").write_text(text.replace('"topdown"', NESTED["lists"](100_000)))
    with pytest.raises(InputError, match="damaged: a value is nested more than 100 levels"):
        Theory.load(tmp_path / "rules.pl")


def test_a_huge_weight_in_a_rules_file(tmp_path):
    text = (ROOT / "tests" / "samples" / "format1_boost.pl").read_text()
    (tmp_path / "rules.pl").write_text(text.replace("_weight(1, ", "_weight(1, " + "9" * 400))
    with pytest.raises(InputError, match="too large"):
        Theory.load(tmp_path / "rules.pl")


@pytest.mark.parametrize("digits", [400, 5000])
def test_a_cell_of_too_many_digits_is_no_number(digits, tmp_path):
    rows = "".join(f"{cell},yes\n" for cell in (1.5, 2, 3, 4, 5, "9" * digits))
    (tmp_path / "data.csv").write_text(f"size,label\n{rows}6,no\n")
    with pytest.raises(InputError, match="in data row 6"):
        Problem.load(tmp_path / "data.csv", target="label", positive="yes")
