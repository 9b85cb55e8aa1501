:- module(pylearners_examples,
          [ set_examples/4,             % +Module, +Targets, +Examples, +Hidden
            starts_proof/5,             % +Module, +Target, +Place, +Budget, +Examples
            tabled_targets/2,           % +Module, -Indicators
            example/3,                  % +Module, ?Index, ?Example
            has_ground_examples/1,      % +Module
            defines_target/1,           % +Module
            with_model/3                % +Module, +Model, :Goal
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(program).
:- autoload(library(lists), [member/2, nth1/3]).
:- set_prolog_flag(optimise, true).

/** <module> The numbered examples of a problem */

%!  set_examples(+Module, +Targets, +Examples, +Hidden) is det.
%
%   Number Examples from 0, in place of any earlier ones. Targets are
%   the `Name/Arity` to be learned. Clauses of the background that would
%   give away labels are set aside. Hidden is hidden(Labelled, Rules):
%   facts that are among the first Labelled examples, and each
%   `Name/Arity-Place` in Rules, where Place counts a target's clauses.

set_examples(Module, Targets, Examples, Hidden) :-
    dynamic([Module:'$example'/2, Module:'$target_clause'/3, Module:'$target'/1,
             Module:'$ground_examples'/0]),
    retractall(Module:'$example'(_, _)),
    add_examples(Examples, 0, Module),
    retractall(Module:'$ground_examples'),
    forall(ground(Examples), assertz(Module:'$ground_examples')),
    callers(Module, Targets, Callers),
    forall(( member(Name/Arity, Callers),
             functor(Head, Name, Arity),
             predicate_property(Module:Head, tabled)
           ),
           keep_tables_fresh(Module, Head)),
    forall(member(Target, Targets), reset_target(Module, Hidden, Target)).

add_examples([], _, _).
add_examples([Example|Examples], Index, Module) :-
    assertz(Module:'$example'(Index, Example)),
    Next is Index+1,
    add_examples(Examples, Next, Module).

reset_target(Module, hidden(Labelled, Rules), Name/Arity) :-
    functor(Head, Name, Arity),
    (   Module:'$target'(Head)
    ->  true
    ;   make_local(Module, Head),
        assertz(Module:'$target'(Head)),
        findall(Head-Body, clause(Module:Head, Body), Clauses),
        forall(nth1(Place, Clauses, Head-Body), assertz(Module:'$target_clause'(Head, Body, Place)))
    ),
    retractall(Module:Head),
    forall(( Module:'$target_clause'(Head, Body, Place),
             \+ memberchk(Name/Arity-Place, Rules),
             \+ ( Body == true, ground(Head), Module:'$example'(Index, Head), Index < Labelled )
           ),
           assertz(Module:(Head :- Body))).

%!  starts_proof(+Module, +Target, +Place, +Budget, +Examples) is semidet.
%
%   The background's clause for Target at Place proves one of the numbered
%   Examples, within Budget inferences.

starts_proof(Module, Name/Arity, Place, Budget, Examples) :-
    functor(Head, Name, Arity),
    Module:'$target_clause'(Head, Body, Place),
    member(Index, Examples),
    Module:'$example'(Index, Head),
    attempt(Module:Body, Budget, true),
    !.

%!  tabled_targets(+Module, -Indicators) is det.

tabled_targets(Module, Indicators) :-
    findall(Name/Arity,
            ( Module:'$target'(Head),
              predicate_property(Module:Head, tabled),
              functor(Head, Name, Arity)
            ),
            Indicators).

%!  has_ground_examples(+Module) is semidet.

has_ground_examples(Module) :-
    Module:'$ground_examples'.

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
