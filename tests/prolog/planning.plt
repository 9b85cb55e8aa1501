:- use_module(support).
:- use_module('../../prolog/pylearners/examples').
:- use_module('../../prolog/pylearners/planning').
:- use_module('../../prolog/pylearners/protocol/packs').
:- use_module('../../prolog/pylearners/protocol/shapes').

random_graph(M) :-
    program("", M),
    forall(( member(Name-Count, [p-150, q-40]), between(1, Count, _) ),
           ( random_between(1, 30, From),
             random_between(1, 30, To),
             Fact =.. [Name, From, To],
             assertz(M:Fact)
           )).

random_goal(Variables, Goal) :-
    random_member(Name, [p, q]),
    random_member(From, Variables),
    random_member(To, Variables),
    Goal =.. [Name, From, To].

random_last(Variables, Goal) :-
    random_goal([_|Variables], Goal).

%   Whether each last literal holds after Start, by a pack and by a plain proof.

pack_and_plain(Packed, Plain) :-
    random_graph(M),
    findall(t(N), between(1, 30, N), Examples),
    set_examples(M, [t/1], Examples, hidden(30, [])),
    Start = [p(X, A), p(A, B), p(C, B), Fourth],
    random_goal([X, A, B, C], Fourth),
    length(Lasts, 8),
    maplist(random_last([X, A, B, C]), Lasts),
    findall(Code,
            ( member(t(X), Examples),
              aggregate_all(sum(1 << Bit),
                            ( nth0(Bit, Lasts, Last), \+ maplist(call_in(M), [Last|Start]) ),
                            Left),
              Code is 0x80000+Left
            ),
            Plain),
    append(Start, Lasts, Goals),
    flat_clause(M, t(X), Goals, [Target, _, [], [F1, F2, F3, F4|Flat]]),
    numlist(1, 30, Numbers),
    findall(0x800ff, member(_, Numbers), Wanted),
    append(Numbers, Wanted, Codes),
    string_codes(Asked, Codes),
    prove_packs(M, limits(100000, 0), [[Target, 4, [F1, F2, F3, F4], Flat, -1, 30]], Asked, Reply),
    string_codes(Reply, Packed).

call_in(M, Goal) :-
    M:Goal.

:- begin_tests(planning).

test(a_part_that_nothing_needs_is_only_tested, Plan == (p(X, Y), \+ \+ (p(Z, Y), true), true)) :-
    program("p(a, b). p(c, b).", M),
    priced_goals(M, [p(X, Y), p(Z, Y)], Priced),
    planned(t(X), Priced, q(Y), plan(Plan, _, _, _)).

test(the_narrowest_lookup_goes_first, Spine == [q(X, Y)]) :-
    program("p(a, 1). p(a, 2). p(a, 3). q(a, 3).", M),
    priced_goals(M, [p(X, Y), q(X, Y)], Priced),
    planned(t(X), Priced, Y, plan(_, Spine, _, _)).

test(rules_and_open_facts_keep_their_order, all(Name == [p])) :-
    program("p(a). q(_). r(X) :- p(X).", M),
    member(Name, [p, q, r]),
    Goal =.. [Name, _],
    priced_goals(M, [Goal], _).

test(a_planned_pack_equals_plain_proofs, [forall(between(1, 30, Seed)), true(Packed == Plain)]) :-
    set_random(seed(Seed)),
    pack_and_plain(Packed, Plain).

:- end_tests(planning).
