:- module(pylearners_aleph_library,
          [ hypothesis/3,               % ?Head, ?Body, ?Label
            setting/2,                  % ?Name, ?Value
            aleph_setting/2,            % ?Name, ?Value
            in/2                        % +Clause, ?Literal
          ]).
:- set_module(base(system)).

/** <module> What Aleph offers to prune/1 and to constraints

A problem's module falls back on these, unless it defines them itself.
*/

%!  hypothesis(?Head, ?Body, ?Label) is semidet.
%
%   The clause that is being checked. Label stays unbound.

hypothesis(Head, Body, _) :-
    nb_current(pylearners_hypothesis, (Head :- Body)).

%!  setting(?Name, ?Value) is nondet.
%!  aleph_setting(?Name, ?Value) is nondet.
%
%   The last value that the problem's files gave to Name.

setting(Name, Value) :-
    bagof(Each, File^Line^Module^(pylearners_directives:noted(Module, set(Name, Each), File, Line)),
          Values),
    last_value(Values, Value).

aleph_setting(Name, Value) :-
    setting(Name, Value).

last_value([Last], Value) :-
    !,
    Value = Last.
last_value([_|Values], Value) :-
    last_value(Values, Value).

%!  in(+Clause, ?Literal) is nondet.
%
%   Literal is in Clause, or in a conjunction.

in((Head :- Body), Literal) :-
    !,
    in((Head, Body), Literal).
in((First, Rest), Literal) :-
    !,
    (   Literal = First
    ;   in(Rest, Literal)
    ).
in(Literal, Literal) :-
    Literal \== true.
