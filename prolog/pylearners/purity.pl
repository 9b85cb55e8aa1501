:- module(pylearners_purity,
          [ forget_verdicts/0,
            fact_count/3,               % +Module, +Goal, -Count
            is_pure/2,                  % +Module, +Goal
            comparison/4                % +Module, +Goal, -Kind, -Constants
          ]).
:- set_module(base(system)).
:- use_module(program).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- set_prolog_flag(optimise, true).

/** <module> Tell which goals always give the same answers

The answers of a _pure_ goal may be remembered. A goal is pure if all that
it can call is a rule or fact of the background, or is on a list of built-in
and library predicates. So a goal with a side effect, a random number, the
clock, a call of a target or a goal that is only known at run time is not.
*/

:- dynamic
    verdict/4,                          % Module, Name, Arity, Flag
    facts_known/4.                      % Module, Name, Arity, Count or `none`

%!  forget_verdicts is det.

forget_verdicts :-
    retractall(verdict(_, _, _, _)),
    retractall(facts_known(_, _, _, _)).

%!  fact_count(+Module, +Goal, -Count) is semidet.
%
%   The predicate of Goal has only facts, and is not being learned. The count
%   is remembered, since Prolog walks through the clauses for it.

fact_count(Module, Goal, Count) :-
    functor(Goal, Name, Arity, _),
    (   facts_known(Module, Name, Arity, Known)
    ->  true
    ;   (   is_background(Module, Goal),
            predicate_property(Module:Goal, number_of_rules(0))
        ->  predicate_property(Module:Goal, number_of_clauses(Known))
        ;   Known = none
        ),
        assertz(facts_known(Module, Name, Arity, Known))
    ),
    Known \== none,
    Count = Known.

is_background(Module, Goal) :-
    functor(Goal, Name, Arity, _),
    functor(Head, Name, Arity),
    \+ \+ defines(Module, Head),
    \+ Module:'$target'(Head).

%!  is_pure(+Module, +Goal) is semidet.

is_pure(Module, Goal) :-
    calls(Goal, Module, Called, []),
    forall(member(Name/Arity, Called), is_pure_predicate(Module, Name, Arity)).

is_pure_predicate(Module, Name, Arity) :-
    (   verdict(Module, Name, Arity, Flag)
    ->  true
    ;   (   all_pure([Name/Arity], [], Module)
        ->  Flag = true
        ;   Flag = false
        ),
        assertz(verdict(Module, Name, Arity, Flag))
    ),
    Flag == true.

all_pure([], _, _).
all_pure([Name/Arity|Pending], Seen, Module) :-
    (   ( memberchk(Name/Arity, Seen) ; verdict(Module, Name, Arity, true) )
    ->  all_pure(Pending, Seen, Module)
    ;   functor(Head, Name, Arity),
        findall(Body, rule_body(Module, Head, Body), Bodies),
        all_calls(Bodies, Module, More, Pending),
        all_pure(More, [Name/Arity|Seen], Module)
    ).

rule_body(Module, Head, Body) :-
    \+ fact_count(Module, Head, _),
    clause(Module:Head, Body),
    Body \== true.

%   Called lists the background's predicates that Goal calls. This fails if
%   it calls anything else that is not known to be pure.

calls(Goal, Module, Called, Rest) :-
    callable(Goal),
    functor(Goal, Name, Arity, _),
    (   is_background(Module, Goal)
    ->  Called = [Name/Arity|Rest]
    ;   Module:'$target'(Goal)
    ->  fail
    ;   control(Goal, Goals)
    ->  \+ ( Name == aggregate_all, arg(1, Goal, Aggregate), is_erratic(Aggregate) ),
        all_calls(Goals, Module, Called, Rest)
    ;   pure_names(Names),
        memberchk(Name, Names),
        \+ predicate_property(Module:Goal, meta_predicate(_)),
        predicate_property(Module:Goal, implementation_module(Home)),
        module_property(Home, class(Class)),
        ( Class == system ; Class == library )
    ->  \+ is_erratic(Goal),
        Called = Rest
    ).

all_calls([], _, Called, Called).
all_calls([Goal|Goals], Module, Called, Rest) :-
    calls(Goal, Module, Called, More),
    all_calls(Goals, Module, More, Rest).

control((A, B), [A, B]).
control((A ; B), [A, B]).
control((A -> B), [A, B]).
control((A *-> B), [A, B]).
control(\+ A, [A]).
control(not(A), [A]).
control(once(A), [A]).
control(call(A), [A]).
control(_^A, [A]).
control(forall(A, B), [A, B]).
control(findall(_, A, _), [A]).
control(bagof(_, A, _), [A]).
control(setof(_, A, _), [A]).
control(aggregate_all(_, A, _), [A]).

pure_names([ true, fail, false, !, =, \=, ==, \==, @<, @>, @=<, @>=, compare, is, <, >, =<, >=, =:=,
             =\=, succ, plus, between, var, nonvar, ground, atom, atomic, number, integer, float,
             compound, callable, is_list, string, functor, arg, =.., copy_term, length, member,
             memberchk, append, select, selectchk, nth0, nth1, last, reverse, msort, sort, keysort,
             sum_list, sumlist, max_list, min_list, max_member, min_member, list_to_set, is_set,
             subtract, delete, intersection, union, subset, numlist, nextto, flatten, name,
             atom_codes, atom_chars, atom_length, atom_concat, atom_number, number_codes, char_code,
             sub_atom, atomic_list_concat, upcase_atom, downcase_atom
           ]).

is_erratic(Term) :-
    sub_term(Part, Term),
    callable(Part),
    functor(Part, Name, _, _),
    memberchk(Name, [random, random_float, maybe, cputime, realtime, random_integer]),
    !.

%!  comparison(+Module, +Goal, -Kind, -Constants) is semidet.
%
%   Goal only compares its variables with each other and with the numbers in
%   Constants, directly or through rules. If Kind is `identity`, its truth
%   depends only on which of its variables are equal. If it is `order`, its
%   truth for numbers depends only on their order and their types.

comparison(Module, Goal, Kind, Constants) :-
    compared(Goal, Module, [], Found, []),
    sort(Found, Sorted),
    (   append(Constants, [ordered], Sorted)
    ->  Kind = order
    ;   Constants = Sorted,
        ( Constants == [] -> Kind = identity ; Kind = order )
    ).

compared(Goal, Module, Callers, Found, Rest) :-
    callable(Goal),
    Goal =.. [Name|Arguments],
    (   is_background(Module, Goal)
    ->  \+ memberchk(Name, Callers),
        \+ fact_count(Module, Goal, _),
        functor(Goal, Name, Arity),
        functor(Head, Name, Arity),
        predicate_property(Module:Head, number_of_clauses(Count)),
        Count =< 8,                     % more are a table with a few rules
        findall(Head-Body, clause(Module:Head, Body), Clauses),
        numbers(Arguments, Found, More),
        compared_clauses(Clauses, Module, [Name|Callers], More, Rest)
    ;   memberchk(Name, [',', ;, ->, \+, not, once])
    ->  compared_goals(Arguments, Module, Callers, Found, Rest)
    ;   memberchk(Name, [true, fail, false, !, =, \=, ==, \==, var, nonvar])
    ->  numbers(Arguments, Found, Rest)
    ;   memberchk(Name, [<, >, =<, >=, =:=, =\=, number, integer, float, atom, atomic])
    ->  Found = [ordered|More],
        numbers(Arguments, More, Rest)
    ).

compared_clauses([], _, _, Found, Found).
compared_clauses([Head-Body|Clauses], Module, Callers, Found, Rest) :-
    Head =.. [_|Arguments],
    numbers(Arguments, Found, InBody),
    compared(Body, Module, Callers, InBody, More),
    compared_clauses(Clauses, Module, Callers, More, Rest).

compared_goals([], _, _, Found, Found).
compared_goals([Goal|Goals], Module, Callers, Found, Rest) :-
    compared(Goal, Module, Callers, Found, More),
    compared_goals(Goals, Module, Callers, More, Rest).

numbers([], Found, Found).
numbers([Argument|Arguments], Found, Rest) :-
    (   var(Argument)
    ->  Found = More
    ;   number(Argument),
        Found = [Argument|More]
    ),
    numbers(Arguments, More, Rest).
