"""Progol's files."""

import pytest
from support import cli, cli_json, public_data, rule_texts, swipl_evaluation, with_warnings

from pylearners import InputError, Problem, TopDown
from pylearners.formats.progol.syntax import as_prolog

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

MODES = """:- modeh(1, sings(+bird))?
:- modeb(1, small(+bird)), modeb(1, brown(+bird))?  % really?
"""
FACTS = """bird(B) :- element(B, [wren, lark, robin, finch, hawk, swan, crow, tit]).
small(wren). small(lark). small(robin). small(finch). small(tit).
brown(wren). brown(lark). brown(robin). brown(finch). brown(hawk).
sings(wren). sings(lark). sings(robin). sings(finch).
"""
NEGATIVES = ":- sings(hawk).\n:- sings(swan).\n:- sings(tit).\n"
BIRDS = MODES + FACTS + NEGATIVES
RULE = "sings(A) :- small(A), brown(A)."


@pytest.fixture
def learn(tmp_path):
    def fit(text, **settings):
        (path := tmp_path / "p.pl").write_text(text)
        return with_warnings(lambda: TopDown(**settings).fit(Problem.load(path)))

    return fit


@pytest.mark.parametrize(
    "text",
    [
        BIRDS,
        BIRDS.replace(")?", ")."),
        FACTS + NEGATIVES + MODES,
        BIRDS.replace(":- modeh", "modeh").replace("\n", "\r\n"),
        ":- set(h, 20), set(r, 500), set(nodes, 200)?\n" + BIRDS,
        BIRDS + "asks('why?\\n', [?, x]). /* so? \n */ says(\"what?\").\n",
    ],
)
def test_queries_and_examples(learn, text):
    learner, warned = learn(text)
    evaluation = learner.evaluation_
    assert (rule_texts(learner.theory_), evaluation.tp, evaluation.tn, warned) == ([RULE], 4, 3, "")


def test_a_query_is_no_negative(learn):
    assert learn(BIRDS + ":- sings(wren)?\n")[0].evaluation_.tn == 3


def test_lines_keep_their_numbers(learn):
    assert (
        as_prolog("a.\n:- b,\n   c?\nd(X) :- X = ?\n.\n") == "a.\n?- b,\n   c. \nd(X) :- X = ?\n.\n"
    )
    with pytest.raises(InputError, match=r"p\.pl:3: syntax error"):
        learn(MODES + "small(.\n")


def test_examples_in_a_consulted_file(learn, tmp_path):
    (tmp_path / "more.pl").write_text(FACTS + NEGATIVES + ":- set(i, 1)?\n")
    assert rule_texts(learn(":- [more]?\n" + MODES)[0].theory_) == [RULE]


def test_the_saved_file_holds_no_example(learn, tmp_path):
    theory = learn(BIRDS)[0].theory_
    problem = Problem.load(tmp_path / "p.pl")
    theory.save(saved := tmp_path / "rules.pl", standalone=problem)
    assert "sings(wren)" not in saved.read_text()
    assert swipl_evaluation(saved, problem).accuracy == 1


def test_settings(learn):
    settings = learn(":- set(c, 2), set(h, 7), set(r, 50), set(inflate, 300)?\n" + BIRDS)[
        0
    ].theory_.settings
    wanted = {"clauselength": 3, "depth": 7, "inferences": 500, "inflate": 300, "i": 3}
    assert {name: settings[name] for name in wanted} == wanted
    assert "clauselength=2 (c 1)" in learn(":- set(c, 1)?\n" + BIRDS)[1]
    assert "setting cover has no effect" in learn(":- unset(cover)?\n" + BIRDS)[1]
    with pytest.raises(InputError, match="c must be a whole number from 0, not many"):
        learn(":- set(c, many)?\n" + BIRDS)


@pytest.mark.parametrize("limit", ["set(h, 5)", "set(r, 10)"])
def test_limits_on_proofs(learn, limit):
    slow = BIRDS.replace("\nsmall(wren)", "\nsmall(X) :- down(200), little(X).\nlittle(wren)")
    slow = (
        slow.replace(". small(", ". little(") + "down(0).\ndown(N) :- N > 0, M is N-1, down(M).\n"
    )
    assert rule_texts(learn(slow)[0].theory_) == [RULE]
    assert RULE not in rule_texts(learn(f":- {limit}?\n{slow}")[0].theory_)


def test_inflate_lets_a_longer_rule_pay(learn):
    few = BIRDS.replace(" sings(robin). sings(finch).", "")
    assert rule_texts(learn(few)[0].theory_) == ["sings(wren).", "sings(lark)."]
    assert rule_texts(learn(":- set(inflate, 400)?\n" + few)[0].theory_) == [RULE]


def test_posonly(learn):
    learner, _ = learn(":- set(posonly)?\n" + MODES + FACTS + "sings(wren). sings(lark).\n" * 9)
    assert rule_texts(learner.theory_) == [RULE]


def bottom(tmp_path, text, example):
    (path := tmp_path / "p.pl").write_text(text)
    return "".join(cli("explain", path, "--bottom", example).stdout.partition("%")[0].split())


def test_types_are_predicates_and_overlap(tmp_path):
    text = """:- modeh(1, t(+int))?
:- modeb(*, has(+any, -constant)), modeb(1, whole(+nat)), modeb(1, ratio(+float))?
:- modeb(1, has(+int, #odd))?
odd(X) :- int(X), X mod 2 =:= 1.
has(-2, f(x)). has(-2, 4). has(-2, 7). has(-2, 0.5).
whole(_). ratio(_).
t(-2).
"""
    wanted = "t(A):-has(A,B),has(A,C),has(A,D),has(A,7),whole(B),whole(C),ratio(D)."
    assert bottom(tmp_path, text, "t(-2)") == wanted


def test_commutative(tmp_path):
    text = ":- modeh(1, t(+nat, +nat)), modeb(1, near(+nat, +nat))?\n"
    text += "near(X, Y) :- abs(X - Y) =:= 1.\nt(1, 2).\n"
    assert bottom(tmp_path, text, "t(1, 2)").count("near") == 2
    assert bottom(tmp_path, text + ":- commutative(near/2)?\n", "t(1, 2)").count("near") == 1


@pytest.mark.parametrize(
    "hook",
    ["prune(_, Body) :- in(Body, small(_)).", ":- hypothesis(_, Body, _), in(Body, small(_))."],
)
def test_prune_and_constraints_on_hypotheses(learn, hook):
    text = BIRDS.replace(":- sings(hawk).\n", "").replace(":- sings(tit).\n", "")
    assert rule_texts(learn(text)[0].theory_) == ["sings(A) :- small(A)."]
    assert rule_texts(learn(f"{text}{hook}\n")[0].theory_) == ["sings(A) :- brown(A)."]


def test_a_constraint_gives_negatives(learn):
    learner, warned = learn(f"{MODES}{FACTS}quiet(hawk). quiet(tit).\n:- sings(X), quiet(X).\n")
    assert rule_texts(learner.theory_) == [RULE]
    assert "took 2 negatives from the constraints" in warned


def test_an_example_with_variables(learn):
    text = BIRDS.replace("sings(wren). sings(lark). sings(robin). sings(finch).", "")
    learner, warned = learn(text + "sings(B) :- element(B, [wren, lark, robin, finch]).\n")
    assert rule_texts(learner.theory_) == [RULE]
    assert "took 4 positives" in warned


@pytest.mark.parametrize(
    "name", "animals arch book chess even family grammar krki member-posonly".split()
)
def test_the_public_files(name):
    result = cli_json("learn", public_data(f"progol/{name}.pl"), "--timeout", 60)
    assert any(":-" in rule for rule in result["rules"])
    assert result["accuracy"] > 0.95


def test_noise_is_a_percentage(learn):
    facts = "".join(f"bird(b{n}). small(b{n}). sings(b{n}).\n" for n in range(19))
    text = f":- modeh(1, sings(+bird)), modeb(1, small(+bird))?\n{facts}"
    text += "bird(x). small(x). bird(y). bird(z).\n:- sings(x).\n:- sings(y).\n:- sings(z).\n"
    for percent, rules in ((5, 1), (4.5, 0)):
        learner, warned = learn(f":- set(noise, {percent}), unset(tracing)?\n{text}")
        assert len(learner.theory_) == rules
        assert "for 4.1's count, add --set noise=" in warned
    assert len(learn(f":- set(noise, 1)?\n{text}", noise=1, minacc=0)[0].theory_) == 1


@pytest.mark.parametrize(
    ("priority", "term"),
    [(15, "a + (b * (c @ d))"), (30, "a + ((b * c) @ d)"), (40, "(a + b * c) @ d")],
)
def test_priorities_go_up_to_255(learn, priority, term):
    text = f":- op({priority}, xfx, @)?\n:- modeh(1, sings(+bird)), modeb(1, small(+bird))?\n"
    text += (
        f"small(X) :- (a + b * c @ d) == ({term}), X \\= c.\nsings(a). sings(b).\n:- sings(c).\n"
    )
    assert rule_texts(learn(text)[0].theory_) == ["sings(A) :- small(A)."]


def test_recursion_where_the_smallest_examples_mislead(learn):
    lists = [[], [1], [2], [3], [1, 2], [2, 3], [1, 2, 3], [4, 1, 2, 3]]
    text = """:- modeh(1, rev([+int|+list], -list)), modeh(1, rev(#list, #list))?
:- modeb(1, rev(+list, -list)), modeb(1, append(+list, [+int], -list))?
list(L) :- is_list(L).
:- rev([1, 2], [1, 2]).
:- rev([1], []).
:- rev([1, 2, 3], [2, 3, 1]).
"""
    learner, _ = learn(text + "".join(f"rev({each}, {each[::-1]}).\n" for each in lists))
    wanted = ["rev([], []).", "rev([A|B], C) :- rev(B, D), append(D, [A], C)."]
    assert rule_texts(learner.theory_) == wanted
