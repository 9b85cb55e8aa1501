:- use_module(support).
:- use_module('../../prolog/pylearners/bottom').
:- use_module('../../prolog/pylearners/modes').
:- op(500, fy, #).

bottom(Text, Head, Modes, Example, Layers, Clause) :-
    program(Text, M),
    findall(mode(0, Recall, Mode), member(Recall-Mode, Modes), Body),
    set_bias(M, [Head-Body], [real]),
    once(bottom_clause(M, Example, Layers, limits(10000, 0), Clause)).

chain("e(a, b). e(a, c). e(b, d). e(d, f). red(b). size(a, 3). size(z, 4).").

:- begin_tests(modes).

test(markers_inside_terms, Slots =@= [in(l, _, _), out(e, _, _), constant(c, _)]) :-
    mode_template(+l = [-e|f(#c)], _, _, Slots).

test(bad_recall, throws(bad_mode(bad_recall(0)))) :-
    must_be_mode(0, p(+a)).

test(variable, throws(bad_mode(variable_in_mode))) :-
    must_be_mode(1, p(+_)).

:- end_tests(modes).

:- begin_tests(bottom).

test(layers, Clause =@= (t(A) :- e(A, B), e(A, _), e(B, _), red(B))) :-
    chain(Text),
    bottom(Text, t(+n), [(*)-e(+n, -n), 1-red(+n)], t(a), 2, Clause).

test(recall, Clause =@= (t(A) :- e(A, _))) :-
    chain(Text),
    bottom(Text, t(+n), [1-e(+n, -n)], t(a), 1, Clause).

test(types_keep_variables_apart, Clause =@= (t(A) :- e(A, _), e(A, _))) :-
    chain(Text),
    bottom(Text, t(+n), [(*)-e(+n, -other), 1-red(+n)], t(a), 2, Clause).

test(constants, Clause =@= (t(A, big) :- size(A, 3))) :-
    chain(Text),
    bottom(Text, t(+n, #c), [1-size(+n, #s)], t(a, big), 1, Clause).

test(equal_values_share_a_variable, Clause =@= (t(A, A) :- true)) :-
    bottom("", t(+n, +n), [], t(a, a), 1, Clause).

test(measurements_do_not, Clause =@= (t(A) :- at(A, _, _))) :-
    bottom("at(a, 1, 1).", t(+n), [1-at(+n, -real, -real)], t(a), 1, Clause).

test(head_output_is_no_input, Clause =@= (t(A, _) :- size(A, 3))) :-
    chain(Text),
    bottom(Text, t(+n, -n), [1-size(+n, #s), 1-red(+n)], t(a, b), 2, Clause).

test(negation, Clause =@= (t(A) :- \+ red(A), \+ size(A, 4))) :-
    chain(Text),
    bottom(Text, t(+n), [1-not(red(+n)), 1-(\+ size(+n, #s))], t(a), 1, Clause).

test(equality_takes_lists_apart, Clause =@= (m(A, [_, A|_]) :- true)) :-
    bottom("", m(+e, +l), [1-(+l = [-e|-l])], m(2, [1, 2]), 2, Clause).

test(endless_answers_are_cut) :-
    bottom("n(_, N) :- between(1, inf, N).", t(+x), [(*)-n(+x, #i)], t(a), 1, (_ :- n(_, 1), _)).

:- end_tests(bottom).
