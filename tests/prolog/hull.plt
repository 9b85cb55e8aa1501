:- use_module('../../prolog/pylearners/decimal').
:- use_module('../../prolog/pylearners/hull').
:- use_module('../../prolog/pylearners/lgg').

same_region(Variables, First, Second) :-
    same_length(First, Second),
    forall(member(Constraint, First), entails(Variables, Second, Constraint)),
    forall(member(Constraint, Second), entails(Variables, First, Constraint)).

:- begin_tests(hull).

test(two_days) :-
    points_hull([[69, 70], [83, 78]], [X, Y], Hull),
    same_region([X, Y], Hull, [70 =< Y, Y =< 78, X = -107/2 + 7/4*Y]).

test(three_days) :-
    convex_hull([X, Y], [70 =< Y, Y =< 78, X = -107/2 + 7/4*Y], [X = 64, Y = 65], Hull),
    same_region([X, Y], Hull, [X - 19/13*Y =< -31, X - Y >= -1, X - 7/4*Y >= -107/2]).

test(point_and_ray, Hull == [X >= 0, X-Y >= -1, X-Y =< 0]) :-
    convex_hull([X, Y], [X = 0, Y = 1], [X >= 0, Y = X], Hull).

test(whole_plane, Hull == []) :-
    convex_hull([X, Y], [X >= 0], [Y >= 0], Hull).

test(one_point_twice) :-
    points_hull([[0.1, 2], [1r10, 2]], [X, Y], Hull),
    same_region([X, Y], Hull, [X = 1/10, Y = 2]).

test(equal_coordinates) :-
    points_hull([[1, 1, 5], [2, 2, 5]], [X, Y, Z], Hull),
    same_region([X, Y, Z], Hull, [X = Y, Z = 5, X >= 1, X =< 2]).

test(empty_polyhedron, Hull == [X =< 3]) :-
    convex_hull([X], [X >= 1, X =< 0], [X =< 3, X =< 4], Hull).

test(open_constraint, error(domain_error(closed_constraint, _))) :-
    convex_hull([X], [X < 1], [X = 2], _).

test(not_linear, error(type_error(linear_expression, _))) :-
    convex_hull([X], [X*X =< 1], [X = 2], _).

test(decimals, all(Exact == [1r10, -123456789012r1000000000000, 15000000000000000000000, 1r10000000])) :-
    member(Float, [0.1, -0.123456789012, 1.5e22, 1.0e-7]),
    exact_decimal(Float, Exact).

:- end_tests(hull).

:- begin_tests(lgg).

test(terms, General =@= m(A, [_, A|_], k)) :-
    lgg(m(1, [0, 1], k), m(2, [3, 2, 5], k), General).

test(clauses_are_linked_and_reduced,
     Result =@= whole([t(T), [0, [T], car(T, C)], [1, [C], colour(C, red)]])) :-
    clause_lgg([t(A), [0, [A], car(A, B)], [0, [A], car(A, D)], [1, [B], colour(B, red)],
                [1, [D], colour(D, blue)]],
               [t(E), [0, [E], car(E, F)], [1, [F], colour(F, red)]],
               100, Result).

test(size_bound) :-
    clause_lgg([t, [0, [], p(1)], [0, [], p(2)]], [t, [0, [], p(3)]], 1, cut(_)).

:- end_tests(lgg).
