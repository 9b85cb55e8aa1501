"""The files of other systems are read, or named."""

import pytest
from support import rule_texts, with_warnings

from pylearners import InputError, Problem, TopDown

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

FACTS = "size(ant, small). size(bee, small). size(fly, small). size(cow, big). size(elk, big).\n"
MODES = "modeh(1, tiny(+animal)).\nmodeb(1, size(+animal, #size)).  % modeb(1, x).\n"
DIRECTIVES = ":- modeh(1, tiny(+animal)).\n:- modeb(1, size(+animal, #size)).\n"
POSITIVES, NEGATIVES = "tiny(ant). tiny(bee). tiny(fly).\n", "tiny(cow). tiny(elk).\n"
WEIGHTED = "".join(
    f"example(tiny({name}), {weight}).\n"
    for name, weight in {"ant": 1, "bee": 3, "fly": 1, "cow": -1, "elk": -1, "cat": 0}.items()
)


def loaded(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return Problem.load(folder)


@pytest.mark.parametrize(
    ("files", "notice"),
    [
        ({"p.b": "set(noise, 0). " + MODES + FACTS, "p.f": POSITIVES, "p.n": NEGATIVES}, ""),
        ({"p.pl": MODES + FACTS + POSITIVES + ":- tiny(cow).\n:- tiny(elk).\n"}, "are labels"),
        ({"p.pl": DIRECTIVES + FACTS + WEIGHTED}, "2 are not 1 or -1"),
        (
            {
                "p.b": f"{DIRECTIVES}:- set(clause_length, 2), set(noise, 0.5).\n:- [e].\n{FACTS}",
                "e.pl": WEIGHTED.replace(").", ", 7)."),
            },
            "settings of GILPS have no effect: noise",
        ),
        (
            {"BK.pl": FACTS, "pos_example.f": POSITIVES, "neg_example.n": NEGATIVES, "a.csv": "x"},
            "has no modes",
        ),
        ({"BK.pl": DIRECTIVES + FACTS, "pos_example.f": POSITIVES, "neg_example.n": NEGATIVES}, ""),
    ],
)
def test_a_variation_is_read(tmp_path, files, notice):
    problem, warned = with_warnings(loaded, tmp_path, files)
    learner = TopDown().fit(problem)
    assert rule_texts(learner.theory_) == ["tiny(A) :- size(A, small)."]
    assert (learner.evaluation_.tp, learner.evaluation_.tn) == (3, 2)
    assert notice in warned if notice else not warned


@pytest.mark.parametrize(
    ("files", "named"),
    [
        ({"t.las": "a :- b."}, "an ILASP or FastLAS task"),
        ({"t.pl": "#modeh(a).\n#pos({a}, {})."}, "an ILASP or FastLAS task"),
        ({"t.pl": "metarule([P, Q], [P, A], [[Q, A]]).\nq(a).\n"}, "a Metagol problem.*Popper's"),
        ({"t.pl": "background_knowledge(p/1, [q/1]).\n"}, "a Louise or Thelma experiment"),
        ({"t.kb": "begin(model(1)).", "t.s": "rmode(p)."}, "an ACE or Tilde problem"),
        ({"t.mln": "Smokes(person)"}, "a Markov logic network"),
        ({"t.arff": "@relation t"}, "ARFF"),
        ({"t.b": f"{DIRECTIVES}\n0.5::size(a, b).", "t.f": POSITIVES}, "t.b:4: probabilistic"),
        ({"t.b": ":- use_module(library(slipcover)).", "t.f": POSITIVES}, "t.b:1: probabilistic"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, files, named):
    with pytest.raises(InputError, match=named):
        loaded(tmp_path, files)


def test_an_operator_of_ones_own_is_no_probability(tmp_path):
    background = f":- op(700, xfx, ::).\n1::one.\n{DIRECTIVES}{FACTS}"
    assert len(loaded(tmp_path, {"t.b": background, "t.f": POSITIVES}).positives) == 3
