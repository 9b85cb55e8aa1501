:- use_module(support).
:- use_module('../../prolog/pylearners/bounded').
:- use_module('../../prolog/pylearners/cover').
:- use_module('../../prolog/pylearners/protocol/packs').
:- use_module('../../prolog/pylearners/examples').
:- use_module('../../prolog/pylearners/explain').
:- use_module('../../prolog/pylearners/protocol/shapes').

covered(Text, Goal, X, Limits, Word, Faults) :-
    program(Text, M),
    set_examples(M, [t/1], [t(0), t(1), t(2), t(3)], hidden(4, [])),
    flat_clause(M, t(X), [Goal], [Target, _, [], Literals]),
    string_codes(Asked, [1, 2, 3, 4, 0x80001, 0x80001, 0x80001, 0x80001]),
    prove_packs(M, Limits, [[Target, 1, [], Literals, -1, 4]], Asked, Reply),
    aggregate_all(sum(1 << (At-1)), ( between(1, 4, At), string_code(At, Reply, 0x80000) ), Word),
    take_reports(M, [Faults, _]).

:- begin_tests(cover).

test(plain, Word-Faults == 0b1010-[]) :-
    covered("odd(1). odd(3).", odd(X), X, limits(1000, 0), Word, Faults).

test(a_loop_fails_only_its_own_proof, Word-Faults == 0b1101-[fault(p/1, loop, 1)]) :-
    covered("p(1) :- !, p(1). p(_).", p(X), X, limits(1000, 0), Word, Faults).

test(an_error_fails_only_its_own_proof, Word == 0b1110) :-
    covered("p(X) :- _ is 1/X.", p(X), X, limits(1000, 0), Word, [fault(p/1, raised(_), 1)]).

test(a_catch_all_does_not_absorb_the_budget, Word == 0) :-
    covered("p(X) :- catch((repeat, fail), _, true), p(X).", p(X), X, limits(1000, 0), Word, _).

test(depth, Word == 0b0011) :-
    covered("n(0). n(X) :- succ(Y, X), n(Y).", n(X), X, limits(1000, 2), Word, _).

test(no_budget_leaves_a_limit_on_depth_behind, forall(between(1, 40, Budget))) :-
    program("n(0). n(X) :- succ(Y, X), n(Y), true.", M),
    within_depth(2, M:(n(1), n(0), fail), Bounded),
    attempt(Bounded, Budget, _),
    once(M:n(50)).

test(keys, Keys == [[1, 0]]) :-
    program("age(a, 1). age(b, 1).", M),
    shape_id(M, age(_, _), Shape),
    findall(Bound, ( member(Bound, [[1, 0], [0, 1]]), determinate(M, Shape, Bound) ), Keys).

test(as_terms, Covered == [t(1), t(3)]) :-
    program("odd(1). odd(2) :- odd(2). odd(3).", M),
    covered(M, [(t(X) :- odd(X))], [t(0), t(1), t(2), t(3)], limits(1000, 0), Covered),
    \+ covers(M, [], t(1), limits(1000, 0)).

:- end_tests(cover).

:- begin_tests(explain).

test(tree, all(Proofs == [[g(a, c)-[p(a, b)-[], p(b, c)-[]]]])) :-
    program("p(a, b). p(b, c). g(X, Z) :- p(X, Y), p(Y, Z).", M),
    proof(M, g(a, _), Proofs).

test(cuts_are_honoured, all(X == [1])) :-
    program("p(X) :- q(X), !. p(3). q(1). q(2).", M),
    proof(M, p(X), _).

test(failing_literal, Outcome == failed(t(a), [p(a, c), q(c)], r(c), false)) :-
    program("p(a, b). p(a, c). q(c). r(z).", M),
    explain_rules(M, limits(1000, 0), [], [[t(X), p(X, Y), q(Y), r(Y)]], t(a), [Outcome]).

:- end_tests(explain).
