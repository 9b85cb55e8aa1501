:- use_module(support).
:- use_module('../../prolog/pylearners/loading/load').
:- use_module('../../prolog/pylearners/program').

:- begin_tests(load).

test(each_problem_has_its_own_module, Xs-Ys == [1]-[2]) :-
    program("p(1).", A),
    program("p(2).", B),
    findall(X, A:p(X), Xs),
    findall(Y, B:p(Y), Ys).

test(a_discarded_program_is_empty, fail) :-
    program("p(1).", M),
    discard_program(M),
    M:p(_).

test(scattered_clauses, all(X == [1, 2])) :-
    program("p(1). q(0). p(2).", M),
    M:p(X).

test(library_and_system_names, X-Y == mine-mine) :-
    program(":- use_module(library(lists)). append(mine, _, _). length(mine, _).", M),
    M:append(X, _, _),
    M:length(Y, _).

test(syntax_error_has_its_line, throws(bad_input(text, 2, error(syntax_error(_), _)))) :-
    program("p(1).\np(a b).", _).

test(declarations_are_notes, Notes == [note(mode(modeb, *, p(#(a))), text, 1), note(set(i, 4), text, 2)]) :-
    program(":- modeb(*, p(#a)).\n:- set(i, 3+1).", M),
    program_notes(M, Notes).

test(background_may_define_set, X == b) :-
    program("set(a, b).", M),
    M:set(a, X).

test(conditional_compilation, all(X == [2])) :-
    program(":- if(fail). p(1). :- elif(true). p(2). :- else. p(3). :- endif.", M),
    M:p(X).

test(sections, Pos-Neg == [t(1)]-[t(2)]) :-
    program(":- begin_in_pos. t(1). :- end_in_pos. :- begin_in_neg. t(2). :- end_in_neg.", M),
    read_examples(M, pos, Pos),
    read_examples(M, neg, Neg).

test(halt_throws, throws(halt_called)) :-
    program("p :- halt(3).", M),
    M:p.

test(grammar_rules_and_expansion) :-
    program("term_expansion(twice(X), [n(X), n(X)]). twice(1). g --> [a].", M),
    findall(X, M:n(X), [1, 1]),
    phrase(M:g, [a]).

test(callers, Callers == [t/1, a/1, b/1]) :-
    program("a(X) :- \\+ t(X). b(X) :- a(X). c(1).", M),
    callers(M, [t/1], Callers).

test(files_from_plain_prolog, [nondet]) :-
    source_file(test_support:program(_, _), Here),
    absolute_file_name('../../examples/trains/trains.b', File, [relative_to(Here)]),
    new_program(M),
    load_file(M, File, background),
    M:closed(car_1_2).

:- end_tests(load).
