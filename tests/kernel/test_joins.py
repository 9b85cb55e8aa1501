"""Joining remembered answers must give what Prolog's own proofs give."""

import itertools
import os
import random
import re

import pytest
from support import EXAMPLES, logic, rule_texts, with_warnings, write_problem

from pylearners import Clause, Problem, TopDown
from pylearners.bridge import Compound, Prolog, Var
from pylearners.clauses.saturation import bottom_clauses, first_literals
from pylearners.core.settings import Settings
from pylearners.deduction.provers import Provers
from pylearners.kernel.containers import IS_COMPILED
from pylearners.kernel.saturation import Saturator

pytestmark = pytest.mark.skipif(not IS_COMPILED, reason="only the compiled kernel joins")

# FUZZED=500 in the environment tries so many backgrounds.
FUZZED = int(os.environ.get("FUZZED", 0))
# Several of these are equal as numbers or as text, and do not unify.
VALUES = ["a", "b", '"a"', "[a]", "f(b)", "0", "0.0", "-0.0", "1", "1.0", "2", "2.5", "-3"]
VALUES += ["9007199254740992", "9007199254740993", "9007199254740992.0", "1r2"]
RULES = """
path(X, Z) :- edge(X, Y), edge(Y, Z).
first(X, Y) :- edge(X, Y), !.
lonely(X) :- \\+ edge(X, _).
degree(X, N) :- findall(Y, edge(X, Y), Ys), length(Ys, N).
unbound(X) :- var(X).
anything(_).
twin(X, X).
wrapped(X, f(X)).
open_list(X, [X|_]).
apart(X, Y) :- dif(X, Y).
small(X) :- X < 2.
at_least(X, Y) :- number(X), number(Y), !, X >= Y.
at_least(X, X) :- number(X).
whole(X) :- integer(X), X \\= 1.
before(X, Y) :- ground(X-Y), X @< Y.
double(X, Y) :- Y is 2*X.
throws_late(X, Y) :- edge(X, Y) ; throw(late).
endless(X, Y) :- edge(X, Y) ; between(1, inf, Y).
:- table reaches/2.
reaches(X, Y) :- edge(X, Y).
reaches(X, Z) :- reaches(X, Y), edge(Y, Z).
"""
TABLES = {"edge": 2, "pair": 3, "mark": 1}
GOALS = {
    **dict.fromkeys(["lonely", "unbound", "anything", "small", "whole"], 1),
    **dict.fromkeys(["path", "first", "degree", "twin", "wrapped", "open_list", "apart"], 2),
    **dict.fromkeys(["at_least", "double", "throws_late", "endless", "reaches"], 2),
    **dict.fromkeys(["=", "\\=", "==", "=<", "=:=", "before"], 2),
}


def random_problem(generator, modes=":- modeh(1, t(+n, +n)). :- modeb(*, edge(+n, -n))."):
    values = generator.sample(VALUES, 8)
    facts = [
        f"{name}({', '.join(generator.choices(values, k=arity))})."
        for name, arity in TABLES.items()
        for _ in range(7 * arity - 2)
    ]
    examples = [f"t({a}, {b})" for a, b in itertools.product(values, values)]
    return Problem.from_text("\n".join([modes, *facts, RULES]), examples)


def random_clause(generator):
    variables, body = [Var(name) for name in "ABCDE"], []
    for _ in range(generator.randint(1, 5)):
        name, arity = generator.choice(list(generator.choice([TABLES, TABLES, GOALS]).items()))
        pools = generator.choices([variables, ["a", 1, 1.0, 2]], [9, 1], k=arity)
        goal = Compound(name, *map(generator.choice, pools))
        body.append(Compound("\\+", goal) if generator.random() < 0.1 else goal)
    return Clause(Compound("t", *variables[:2]), body)


def covers_and_inferences(workspace, clauses):
    everyone = (1 << len(workspace.prover.problem.examples)) - 1
    before = Prolog().query_once("statistics(inferences, N)")["N"]
    covers = [workspace.prover.clause_cover(clause, everyone) for clause in clauses]
    return covers, Prolog().query_once("statistics(inferences, N)")["N"] - before


def proved(problem, clauses, **settings):
    return Provers(logic(problem), Settings(**settings)).call(covers_and_inferences, clauses)


@pytest.mark.parametrize("seed", range(FUZZED or 4))
def test_the_join_equals_prolog_on_awkward_backgrounds(seed):
    generator = random.Random(seed)
    problem, clauses = random_problem(generator), [random_clause(generator) for _ in range(400)]
    joined, _ = proved(problem, clauses, inferences=3000)
    plain, _ = proved(problem, clauses, inferences=3000, join_answers=False)
    assert sum(map(bool, plain)) > 100
    for clause, fast, slow in zip(clauses, joined, plain, strict=True):
        assert fast == slow, str(clause)


def test_a_throw_on_backtracking_ends_a_proof():
    background = ":- modeh(1, t(+n)).\nq(a, 1). q(a, 2). r(2).\ncheck(_). check(1) :- throw(late)."
    body = [Compound("q", Var("A"), Var("B")), Compound("check", Var("B")), Compound("r", Var("B"))]
    clause = Clause(Compound("t", Var("A")), body)
    assert proved(Problem.from_text(background, "t(a)."), [clause])[0] == [0]


def test_an_error_that_holds_a_cyclic_term_is_a_fault():
    problem = Problem.from_text(":- modeh(1, t(+n)).\nwrapped(X, f(X)).", "t(1).")
    body = [Compound("wrapped", Var("B"), Var("B")), Compound("=:=", Var("B"), Var("A"))]
    assert proved(problem, [Clause(Compound("t", Var("A")), body)])[0] == [0]


def random_modes(generator):
    """Modes of tables and harmless rules, and now and then one that only Prolog can answer."""
    goals = [*TABLES.items(), *TABLES.items(), ("path", 2), ("first", 2), ("at_least", 2), ("=", 2)]
    chosen = [*generator.sample(goals, 5), generator.choice([*goals, *GOALS.items()])]
    heads = generator.sample(["+n, +n", "+n, -n", "+m, -n", "+n, #n"], 2)
    modes = [f":- modeh(1, t({head}))." for head in heads]
    for name, arity in chosen:
        slots = [generator.choice(["+n", "+n", "+m", "-n"])]
        slots += generator.choices(["+n", "-n", "-n", "-m", "#n", "-w"], k=arity - 1)
        modes.append(f":- modeb({generator.choice('12**')}, {name}({', '.join(slots)})).")
    return " ".join(modes)


def bottom_texts(workspace):
    texts = []
    for seed in range(0, 64, 5):
        cut, is_cut = first_literals(workspace, seed, 2, ())
        for bottom in [*bottom_clauses(workspace, seed), *cut]:
            entries = [(x[0], workspace.prover.shapes.term(x[1]), x[2:]) for x in bottom.entries]
            texts.append((re.sub(r"_G?\d+", "_", str(entries)), bottom.size, is_cut))
    *_, saturators = workspace.prover.kept.get(Saturator, [[]])
    return texts, any(not each.is_off for each in saturators)


def test_bottom_clauses_from_the_store_equal_prologs():
    from_the_store = 0
    for seed in range(FUZZED or 16):
        generator = random.Random(seed)
        problem, _ = with_warnings(random_problem, generator, random_modes(generator))
        (fast, is_stored), (slow, _) = (
            Provers(logic(problem), Settings(join_answers=flag, inferences=3000, i=3)).call(
                bottom_texts
            )
            for flag in (True, False)
        )
        assert fast == slow, seed
        from_the_store += is_stored
    assert from_the_store >= 4


def chains(length):
    variables = [Var(f"V{place}") for place in range(length + 1)]
    steps = [Compound("edge", *pair) for pair in itertools.pairwise(variables)]
    return [
        Clause(Compound("t", variables[0]), [*steps, Compound("colour", variables[-1], colour)])
        for colour in range(20)
    ]


def graph(nodes=300):
    generator = random.Random(0)
    facts = [f"edge({node}, {generator.randrange(nodes)})." for node in [*range(nodes)] * 3]
    facts += [f"colour({node}, {generator.randrange(20)})." for node in range(nodes)]
    examples = [f"t({node})" for node in range(nodes)]
    return Problem.from_text(":- modeh(1, t(+n)).\n" + "\n".join(facts), examples)


def test_the_join_spares_prolog_its_proofs_until_memory_runs_out():
    plain, all_inferences = proved(graph(), chains(3), join_answers=False)
    joined, few_inferences = proved(graph(), chains(3))
    cramped, more_inferences = proved(graph(), chains(3), cache_mb=0)
    assert plain == joined == cramped
    assert 3 * few_inferences < min(all_inferences, more_inferences)


def test_random_answers_are_not_remembered():
    background = ":- modeh(1, t(+n)).\nsame(_, a). same(_, b).\ncoin(a) :- random(2) =:= 0.\n"
    problem = Problem.from_text(background, [f"t({number})" for number in range(200)])
    body = [Compound("same", Var("A"), Var("B")), Compound("coin", Var("B"))]
    (covered,), _ = proved(problem, [Clause(Compound("t", Var("A")), body)])
    assert 20 < covered.bit_count() < 180


@pytest.mark.parametrize("name", ["trains", "family"])
def test_the_theory_is_the_same_without_the_join(name):
    problem = Problem.load(EXAMPLES / name)
    theories = [TopDown(join_answers=flag).fit(problem).theory_ for flag in (True, False)]
    assert rule_texts(theories[0]) == rule_texts(theories[1]) != []


def test_a_saved_body_is_in_an_order_that_plain_prolog_can_run(tmp_path):
    # In the order of the modes, a negative has a million paths to try before rare/2 fails.
    lines = [":- modeh(1, t(+a)). :- set(i, 4). :- set(clauselength, 5)."]
    modes = ["start(+a, -b)", "near(+b, -c)", "near(+c, -d)", "rare(+a, +d)"]
    lines += [f":- modeb(1, {mode})." for mode in modes]
    lines += [f"near({a}, {b})." for a in range(100) for b in range(100)]
    lines += [f"start({name}, {node})." for name in "abcd" for node in range(100)]
    lines += ["rare(a, 0). rare(b, 0). rare(c, 100). rare(d, 100)."]
    path = write_problem(tmp_path, "\n".join(lines), "t(a). t(b).", "t(c). t(d).")
    learner, warned = with_warnings(TopDown(inferences=10_000).fit, Problem.load(path))
    assert rule_texts(learner.theory_)[0].split(":-")[1].strip().startswith("rare(")
    assert warned == ""
