:- module(pylearners_refinement,
          [ refinements/7               % +Module, +Limits, +Bottom, +Which, +Clause, +Context,
                                        % -Refinements
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(clauses).
:- use_module(hooks).
:- use_module(loading/aleph_library,
              [ aleph_subsumes/2, bottom/1, clause_to_list/2, example_saturated/1,
                list_to_clause/2
              ]).
:- autoload(library(apply), [exclude/3, maplist/2, maplist/3]).
:- autoload(library(lists), [member/2, select/3]).
:- autoload(library(occurs), [sub_term/2]).
:- autoload(library(solution_sequences), [distinct/2]).
:- autoload(library(terms), [mapsubterms/3]).

/** <module> A problem's own refinement operator, refine/2

Unless no bottom clause is constructed, a refinement is matched with the
seed's, which fills in its constants. A match also tells which variables
have the same value for the seed. Aleph makes those one; we offer the
clause both ways.
*/

%!  refinements(+Module, +Limits, +Bottom, +Which, +Clause, +Context, -Refinements) is det.
%
%   Refinements are the distinct `Head :- Body` that refine/2 gives for
%   Clause, which is `false` at the start. Bottom is `saturation`, for the
%   bottom clauses of note_seed/5; `reduction`, to prove each refinement
%   for the seed; or `false`. Which is `all`, or `wider` to leave out
%   those that Clause subsumes. Context is as in hooks.pl.

refinements(Module, Limits, Bottom, Which, Clause, Context, Refinements) :-
    findall(Refinement,
            distinct(Refinement,
                     ( spelling(Clause, Spelled),
                       hook_answers(Module, Limits, Clause, Context, refine(Spelled, Next), Next,
                                    Templates),
                       member(Template, Templates),
                       callable(Template),
                       clause_to_list(Template, Literals),
                       is_wanted(Which, Clause, Literals),
                       matched(Bottom, Module, Limits, Literals),
                       list_to_clause(Literals, Refinement)
                     )),
            Refinements).

spelling(Clause, Clause).
spelling(false, aleph_false).
spelling((Head :- true), Head).

is_wanted(all, _, _).
is_wanted(wider, Clause, Literals) :-
    clause_to_list(Clause, Before),
    \+ aleph_subsumes(Before, Literals).

matched(false, _, _, _).
matched(saturation, _, _, Literals) :-
    bottom(Bottom),
    term_variables(Bottom, Variables),
    maplist(tagged, Variables),
    clause_to_list(Bottom, [Head|Body]),
    exclude(==(!), Literals, Plain),
    copy_term(Plain, Match),
    Match = [Head|Goals],
    each_once(Goals, Body),
    as_matched(Plain, Match).
matched(reduction, Module, Limits, Literals) :-
    example_saturated(Example),
    exclude(==(!), Literals, Plain),
    copy_term(Plain, [Example|Goals]),
    conjunction(Goals, Body),
    bounded_answers(Module, Body, Goals, *, Limits, Answers),
    member(Facts, Answers),
    Module:'$head_mode'(Example, Number, Head, Slots),
    maplist(valued, Slots),
    maplist(body_literal(Module, Number), Facts, Match),
    as_matched(Plain, [Head|Match]).

%   A variable of a match stands as '$v'(Key).

tagged(Variable) :-
    flag(pylearners_variables, Number, Number+1),
    Variable = '$v'(Number).

valued(constant(_, _)).
valued(in(Type, Value, '$v'(Type-Value))).
valued(out(Type, Value, '$v'(Type-Value))).

body_literal(Module, Head, Fact, Literal) :-
    as_in_modes(Fact, Goal),
    Module:'$body_mode'(Head, _, _, _, Goal, Literal, Slots),
    maplist(valued, Slots).

as_in_modes(Goal, Same) :-
    (   Goal = not(Positive)
    ->  Same = (\+ Positive)
    ;   Same = Goal
    ).

each_once([], _).
each_once([Goal|Goals], Body) :-
    as_in_modes(Goal, Literal),
    select(Literal, Body, Rest),
    each_once(Goals, Rest).

as_matched(Literals, Match) :-
    maplist(as_in_modes, Literals, Written),
    term_variables(Written, Variables),
    copy_term(Written-Variables, Match-Values),
    (   maplist(constant_filled, Variables, Values)
    ;   mapsubterms(variable_for(_Known), Values, Variables)
    ).

constant_filled(Variable, Value) :-
    (   sub_term(Part, Value),
        subsumes_term('$v'(_), Part)
    ->  true
    ;   Variable = Value
    ).

variable_for(Known, Tagged, Variable) :-
    subsumes_term('$v'(_), Tagged),
    memberchk(Tagged-Variable, Known).
