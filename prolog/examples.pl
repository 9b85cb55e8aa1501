:- module(pylearners_examples,
          [ set_examples/4,             % +Module, +Targets, +Examples, +Labelled
            example/3,                  % +Module, ?Index, ?Example
            has_ground_examples/1,      % +Module
            defines_target/1,           % +Module
            with_model/3                % +Module, +Model, :Goal
          ]).
:- set_module(base(system)).
:- use_module(program).
:- autoload(library(lists), [member/2]).
:- set_prolog_flag(optimise, true).

/** <module> The numbered examples of a problem */

%!  set_examples(+Module, +Targets, +Examples, +Labelled) is det.
%
%   Number Examples from 0, in place of any earlier ones. Targets are
%   the `Name/Arity` to be learned. A background fact that is one of the
%   first Labelled examples would give away its label, so it is set aside.

set_examples(Module, Targets, Examples, Labelled) :-
    dynamic([Module:'$example'/2, Module:'$target_clause'/2, Module:'$target'/1]),
    retractall(Module:'$example'(_, _)),
    add_examples(Examples, 0, Module),
    forall(member(Target, Targets), reset_target(Module, Labelled, Target)).

add_examples([], _, _).
add_examples([Example|Examples], Index, Module) :-
    assertz(Module:'$example'(Index, Example)),
    Next is Index+1,
    add_examples(Examples, Next, Module).

reset_target(Module, Labelled, Name/Arity) :-
    functor(Head, Name, Arity),
    (   Module:'$target'(Head)
    ->  true
    ;   make_local(Module, Head),
        assertz(Module:'$target'(Head)),
        forall(clause(Module:Head, Body), assertz(Module:'$target_clause'(Head, Body)))
    ),
    retractall(Module:Head),
    forall(( Module:'$target_clause'(Head, Body),
             \+ ( Body == true, ground(Head), Module:'$example'(Index, Head), Index < Labelled )
           ),
           assertz(Module:(Head :- Body))).

%!  has_ground_examples(+Module) is semidet.

has_ground_examples(Module) :-
    \+ ( Module:'$example'(_, Example), \+ ground(Example) ).

%!  defines_target(+Module) is semidet.
%
%   The background has a clause for a target that was not set aside.

defines_target(Module) :-
    Module:'$target'(Head),
    clause(Module:Head, _),
    !.

%!  example(+Module, ?Index, ?Example) is nondet.

example(Module, Index, Example) :-
    Module:'$example'(Index, Example).

%!  with_model(+Module, +Model, :Goal) is semidet.
%
%   Model is model(Targets, Known, Theory). Call Goal once while Targets are
%   answered by the examples in the bit set Known, and then by the clauses
%   in Theory.

:- meta_predicate with_model(+, +, 0).

with_model(Module, model(Targets, Known, Theory), Goal) :-
    lookup_clauses(Targets, Known, Theory, Clauses),
    with_clauses(Module, Clauses, Goal).

lookup_clauses([], _, Theory, Theory).
lookup_clauses([Name/Arity|Targets], Known, Theory, [(Head :- Body)|Clauses]) :-
    functor(Head, Name, Arity),
    Body = ( '$example'(Index, Head), getbit(Known, Index) =:= 1 ),
    lookup_clauses(Targets, Known, Theory, Clauses).
