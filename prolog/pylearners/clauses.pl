:- module(pylearners_clauses,
          [ conjunction/2,              % +Goals, -Conjunction
            general_head/3,             % +Head, -General, -Unifications
            number_variables/1,         % ?Term
            unify_leading/2             % +Goals, -Rest
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> Taking clauses apart, and putting them together */

%!  conjunction(+Goals, -Conjunction) is det.

conjunction([], true).
conjunction([Goal|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        conjunction(Goals, Rest)
    ).

%!  general_head(+Head, -General, -Unifications) is det.
%
%   General has distinct variables as arguments, and Unifications are
%   the goals that make it into Head: `p(X, X, a)` is `p(X, Y, Z)` with
%   `Y = X` and `Z = a`.

general_head(Head, General, Unifications) :-
    Head =.. [Name|Patterns],
    head_arguments(Patterns, [], Arguments, Unifications),
    General =.. [Name|Arguments].

head_arguments([], _, [], []).
head_arguments([Pattern|Patterns], Seen, [Argument|Arguments], Unifications) :-
    (   var(Pattern),
        term_variables(Seen, Before),
        term_variables(Seen-Pattern, After),
        Before \== After
    ->  Argument = Pattern,
        Unifications = Rest
    ;   Unifications = [Argument=Pattern|Rest]
    ),
    head_arguments(Patterns, [Pattern|Seen], Arguments, Rest).

%!  number_variables(?Term) is det.
%
%   Bind the variables of Term to 0, 1, ..., from left to right.

number_variables(Term) :-
    term_variables(Term, Variables),
    number_from(Variables, 0).

number_from([], _).
number_from([Number|Variables], Number) :-
    Next is Number+1,
    number_from(Variables, Next).

%!  unify_leading(+Goals, -Rest) is det.
%
%   Carry out the unifications at the start of Goals.

unify_leading([Left=Right|Goals], Rest) :-
    unify_with_occurs_check(Left, Right),
    !,
    unify_leading(Goals, Rest).
unify_leading(Goals, Goals).
