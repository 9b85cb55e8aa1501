:- module(pylearners_planning,
          [ priced_goals/3,             % +Module, +Goals, -Priced
            planned/4,                  % +Head, +Priced, +Later, -Plan
            quick_order/4               % +Module, +Head, +Goals, -Places
          ]).
:- set_module(base(system)).
:- use_module(facts).
:- autoload(library(lists), [nth0/3]).
:- set_prolog_flag(optimise, true).

/** <module> Order a body by its answers, and split it as variables get bound

Lookups in tables of ground facts may run in any order, so the one with the
fewest answers goes first. The goals after it may then fall into parts that
share no free variable. Each part needs only one answer, and its failure
needs no retry of the others.
*/

%!  priced_goals(+Module, +Goals, -Priced) is semidet.
%
%   Priced has `Goal-Widths`, as in table_widths/3. Fails unless all Goals
%   are such lookups: any other may throw in one order and not in another.

priced_goals(_, [], []) :-
    !.
priced_goals(Module, [Goal|Goals], [Goal-Widths|Priced]) :-
    functor(Goal, Name, Arity),
    table_widths(Module, Name/Arity, Widths),
    priced_goals(Module, Goals, Priced).

%!  quick_order(+Module, +Head, +Goals, -Places) is det.
%
%   Places has the places among Goals, from 0, with the lookup that has the
%   fewest answers first. Unless all are lookups, it is empty.

quick_order(Module, Head, Goals, Places) :-
    (   priced_goals(Module, Goals, Priced)
    ->  narrowest_first(Priced, Head, Goals, Places)
    ;   Places = []
    ).

narrowest_first([], _, _, []).
narrowest_first([First|Priced], Bound, Goals, [Place|Places]) :-
    width(First, Bound, Width),
    narrowest(Priced, Bound, First, Width, Goal-_, _, Others),
    once(( nth0(Place, Goals, Same), Same == Goal )),
    narrowest_first(Others, Bound-Goal, Goals, Places).

%!  planned(+Head, +Priced, +Later, -Plan) is det.
%
%   Plan is plan(Goal, Spine, Calls, Answers). Goal gives the variables of
%   the term Later the same values as Priced does, with fewer repeats. It
%   takes every answer of the goals in Spine. Calls and Answers are estimates.
%   Head is taken to be ground.

planned(Bound, Goals, Later, plan(Goal, Spine, Calls, Answers)) :-
    linked(Goals, Bound, Later, Needed, Others),
    tests(Others, Bound, Goal, Rest, TestCalls),
    (   Needed == []
    ->  Rest-Spine-Calls-Answers = true-[]-TestCalls-1
    ;   chain(Needed, Bound, Later, plan(Rest, Spine, Own, Answers)),
        Calls is TestCalls+Own
    ).

chain([First|Goals], Bound, Later, plan((Goal, Rest), [Goal|Spine], Calls, Answers)) :-
    width(First, Bound, FirstWidth),
    narrowest(Goals, Bound, First, FirstWidth, Goal-_, Width, Others),
    planned(Bound-Goal, Others, Later, plan(Rest, Spine, RestCalls, RestAnswers)),
    Calls is 1+Width*RestCalls,
    Answers is Width*RestAnswers.

tests([], _, Goal, Goal, 0).
tests([First|Goals], Bound, (\+ \+ Test, More), Rest, Calls) :-
    linked(Goals, Bound, First, Part, Others),
    chain([First|Part], Bound, [], plan(Test, _, Own, _)),
    tests(Others, Bound, More, Rest, MoreCalls),
    Calls is Own+MoreCalls.

narrowest([], _, Best, Width, Best, Width, []).
narrowest([Goal|Goals], Bound, Leader, Least, Best, Width, [Other|Others]) :-
    width(Goal, Bound, Own),
    (   Own < Least
    ->  Other = Leader,
        narrowest(Goals, Bound, Goal, Own, Best, Width, Others)
    ;   Other = Goal,
        narrowest(Goals, Bound, Leader, Least, Best, Width, Others)
    ).

width(Goal-[Facts|ByArgument], Bound, Width) :-
    (   free_variables(Goal, Bound, [])
    ->  Width = 0.5
    ;   least_width(ByArgument, 1, Goal, Bound, Facts, Width)
    ).

least_width([], _, _, _, Width, Width).
least_width([Own|Widths], Place, Goal, Bound, Least, Width) :-
    arg(Place, Goal, Argument),
    Next is Place+1,
    (   Own < Least,
        free_variables(Argument, Bound, [])
    ->  least_width(Widths, Next, Goal, Bound, Own, Width)
    ;   least_width(Widths, Next, Goal, Bound, Least, Width)
    ).

%   Part has the goals that free variables link to Term, in their order.

linked(Goals, Bound, Term, Part, Others) :-
    free_variables(Term, Bound, Free),
    sharing(Goals, Free, Near, Far),
    free_variables(Term-Near, Bound, Reached),
    (   ( Reached == Free ; Far == [] )
    ->  Part-Others = Near-Far
    ;   linked(Goals, Bound, Reached, Part, Others)
    ).

sharing([], _, [], []).
sharing([Goal|Goals], Variables, Near, Far) :-
    (   term_variables(Goal, Own),
        free_variables(Goal, Variables, Unshared),
        Own \== Unshared
    ->  Near = [Goal|MoreNear],
        sharing(Goals, Variables, MoreNear, Far)
    ;   Far = [Goal|MoreFar],
        sharing(Goals, Variables, Near, MoreFar)
    ).

free_variables(Term, Bound, Free) :-
    term_variables(Bound, Known, Rest),
    term_variables(Bound-Term, All),
    Known = All,
    Free = Rest.
