"""Popper's folders, and the search for long rules and small theories."""

import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import public_data, rule_texts, with_warnings

from benchmarks.programs import is_right
from pylearners import Clause, Hull, InputError, Problem, TopDown
from pylearners.core.clock import Clock
from pylearners.core.remarks import Remarks
from pylearners.search.found import Found
from pylearners.search.selection import shortest_description, smallest_cover

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

KIN = "parent(a,b). parent(b,c). parent(b,d). parent(e,f). parent(f,g)."
KIN_EXAMPLES = "pos(gp(a,c)). pos(gp(a,d)). pos(gp(e,g)). neg(gp(a,b)). neg(gp(a,g)). neg(gp(c,a))."
KIN_BIAS = "head_pred(gp,2).\nbody_pred(parent,2).\n"


def folder_with(folder, bias, background=KIN, examples=KIN_EXAMPLES):
    for name, text in (("bias.pl", bias), ("bk.pl", background), ("exs.pl", examples)):
        (folder / name).write_text(text)
    return folder


def learned(folder, **settings):
    return with_warnings(lambda: TopDown(**settings).fit(Problem.load(folder)))


def modes_of(problem):
    return {str(mode.literal) for mode in problem._evaluator.in_prolog().bias.body_modes}


@pytest.mark.parametrize(
    "extra",
    [
        "",
        "type(gp,(person,person)). type(parent,(person,person)).",
        "direction(gp,(in,out)). direction(parent,(in,out)).",
        "%* a block\ncomment *% max_clauses(2). non_datalog. % café",
    ],
)
def test_with_or_without_types_and_directions(tmp_path, extra):
    learner, warnings = learned(folder_with(tmp_path, KIN_BIAS + extra))
    assert (learner.theory_.size, learner.evaluation_.accuracy, warnings) == (3, 1, "")


@pytest.mark.parametrize("limit", ["max_body(1).", "max_vars(2)."])
def test_limits(tmp_path, limit):
    learner, _ = learned(folder_with(tmp_path, KIN_BIAS + limit), minpos=2)
    assert len(learner.theory_) == 0


def test_constants_and_the_one_variable_constraint(tmp_path):
    bias = """head_pred(win,1). body_pred(does,2). type(win,(game,)). type(does,(game,move)).
    constant(rock,move). constant(paper,move).
    body_pred(P,1) :- constant(P,_).
    type(P,(T,)) :- constant(P,T).
    :- clause(C), #count{V : var_type(C,V,game)} != 1."""
    background = "does(1,rock). does(2,paper). does(3,rock). paper(paper)."
    folder = folder_with(tmp_path, bias, background, "pos(win(1)). pos(win(3)). neg(win(2)).")
    learner, warnings = learned(folder)
    assert (rule_texts(learner.theory_), warnings) == (["win(A) :- does(A, B), rock(B)."], "")
    assert not [mode for mode in modes_of(Problem.load(folder)) if "'-'(game)" in mode]


def test_what_is_not_supported_is_named_by_line(tmp_path):
    _, warnings = learned(
        folder_with(
            tmp_path, KIN_BIAS + "enable_pi.\n\n:- body_literal(0,parent,2,_).\nmax_var(3)."
        )
    )
    assert "bias.pl:3: enable_pi is not supported" in warnings
    assert "bias.pl:5: this constraint is not supported" in warnings
    assert "did you mean max_vars" in warnings


@pytest.mark.parametrize(
    ("bias", "examples", "message"),
    [
        (KIN_BIAS + "body_pred(p,1\n", KIN_EXAMPLES, r"bias.pl:\d: syntax error"),
        (KIN_BIAS + "direction(gp,(in,up)).", KIN_EXAMPLES, "must be in or out"),
        ("body_pred(parent,2).", KIN_EXAMPLES, "has no head_pred"),
        (KIN_BIAS + "#script (python)\nprint(1)\n#end.", KIN_EXAMPLES, "bias.pl:3"),
        (KIN_BIAS, "pos(gp(a,c)).\ngp(a,d).", r"exs.pl:2: an example must be pos"),
    ],
)
def test_bad_input(tmp_path, bias, examples, message):
    with pytest.raises(InputError, match=message):
        Problem.load(folder_with(tmp_path, bias, KIN, examples))


def test_examples_given_by_a_rule(tmp_path):
    examples = "#T1\npos(gp(a,c)).\nneg(gp(X,Y)) :- parent(X,Y)."
    assert len(Problem.load(folder_with(tmp_path, KIN_BIAS, KIN, examples)).negatives) == 5


def test_numsynths_declarations(tmp_path):
    bias = """head_pred(big,1). body_pred(size,2). body_pred(colour,2).
    type(big,(thing,)). type(size,(thing,real)). type(colour,(thing,colour)).
    direction(big,(in,)). direction(size,(in,out)). direction(colour,(in,out)).
    magic_value_type(colour). numerical_pred(geq,2). type(geq,(real,real)). bounds(geq,1,(0,9))."""
    facts = "".join(
        f"size({n},{n // 2}). colour({n},{'red' if n % 2 else 'blue'}).\n" for n in range(40)
    )
    examples = "".join(f"{'pos' if n % 2 and n > 20 else 'neg'}(big({n})).\n" for n in range(40))
    problem = Problem.load(folder_with(tmp_path, bias, facts, examples))
    assert rule_texts(Hull().fit(problem).theory_) == [
        "big(A) :- colour(A, red), size(A, B), number(B), {B >= 9.5}."
    ]


def test_recursion_where_no_example_is_a_base_case(tmp_path):
    bias = """enable_recursion. head_pred(f,2). body_pred(tail,2). body_pred(empty,1).
    body_pred(zero,1).    body_pred(succ,2). type(f,(list,int)). type(tail,(list,list)).
    type(empty,(list,)).
    type(zero,(int,)).
    type(succ,(int,int)). direction(f,(in,out)). direction(tail,(in,out)). direction(empty,(in,)).
    direction(zero,(out,)). direction(succ,(in,out))."""
    background = "tail([_|T],T). empty([]). zero(0)."
    examples = (
        "pos(f([a,b,c],3)). pos(f([a,b,c,d,e],5)). neg(f([a,b,c],2)). neg(f([a,b],3)). "
        "neg(f([a],0))."
    )
    learner, _ = learned(folder_with(tmp_path, bias, background, examples))
    assert is_right("length", rule_texts(learner.theory_), background)


def test_a_variable_is_split_where_the_seed_uses_one_constant_twice():
    """Every positive's first match is with itself, but the rule is about any two."""
    problem = Problem.from_text(
        ":- modeh(1, t(+p, +p)). :- modeb(1, red(+p)). :- modeb(1, big(+p)). red(a). "
        "big(a). red(b). big(c).",
        "t(a, a). t(b, c). t(a, c). t(b, a).",
        "t(c, b). t(b, b). t(c, c). t(c, a).",
    )
    assert rule_texts(TopDown(search="join").fit(problem).theory_) == ["t(A, B) :- red(A), big(B)."]


def test_a_rule_of_ten_literals_is_joined_from_components():
    generator = random.Random(0)
    colours, facts, examples = "abcdefgh", [], {True: [], False: []}
    for scene in range(200):
        missing = [] if scene % 2 else [colours[scene // 2 % 5]]
        present = [c for c in colours if c not in missing and (c < "f" or generator.random() < 0.5)]
        facts += [f"piece({scene}, {c}{scene}). {c}({c}{scene})." for c in present]
        examples[not missing].append(f"t({scene})")
    modes = ":- set(clauselength, 11). :- modeh(1, t(+s)). :- modeb(*, piece(+s, -p)).\n"
    modes += "".join(f":- modeb(1, {c}(+p)).\n" for c in colours)
    learner = TopDown().fit(
        Problem.from_text(modes + "\n".join(facts), examples[True], examples[False])
    )
    assert (len(learner.theory_), learner.theory_.size, learner.evaluation_.accuracy) == (1, 11, 1)


def rules_of(pairs):
    return [
        Found(Clause(f"r{n}", ("b",) * size), covered) for n, (size, covered) in enumerate(pairs)
    ]


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 255)), min_size=1, max_size=8))
def test_the_smallest_cover_is_the_smallest(pairs):
    rules = rules_of(pairs)

    def union(chosen):
        return {n for each in chosen for n in range(8) if each.covered >> n & 1}

    def size(chosen):
        return sum(each.clause.size for each in chosen)

    theory = [each for n, each in enumerate(rules) if union(rules[: n + 1]) != union(rules[:n])]
    subsets = (each for count in range(1, 9) for each in itertools.combinations(rules, count))
    chosen = smallest_cover(theory, rules, 255, Clock(), Remarks())
    assert union(chosen) == union(rules)
    assert size(chosen) == min(size(each) for each in subsets if union(each) == union(rules))


def test_a_rule_that_costs_more_than_it_explains_is_dropped():
    wide, narrow = rules_of([(1, 0b1_0011_1111), (3, 0b1100_0000)])
    assert shortest_description([wide, narrow], [], 0xFF, 0x100, Clock()) == [wide]


@pytest.mark.parametrize(
    ("name", "size"), [("trains3", 17), ("zendo1", 6), ("zendo2", 14), ("iggp-rps-next-score", 16)]
)
def test_poppers_problems_are_fitted_in_as_few_literals(name, size):
    learner, _ = learned(public_data(f"popper/{name}"))
    assert (learner.evaluation_.accuracy, learner.theory_.size) == (1, size)
