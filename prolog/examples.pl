:- module(pylearners_examples,
          [ set_examples/4,             % +Module, +Targets, +Examples, -Summary
            example/3,                  % +Module, ?Index, ?Example
            argument_groups/5,          % +Module, +Target, +Argument, +Most, -Groups
            with_model/3                % +Module, +Model, :Goal
          ]).
:- set_module(base(system)).
:- use_module(program).
:- use_module(shapes).
:- set_prolog_flag(optimise, true).

/** <module> The numbered examples of a problem */

%!  set_examples(+Module, +Targets, +Examples, -Summary) is det.
%
%   Number Examples from 0, in place of any earlier ones. Targets are
%   the `[Name, Arity]` to be learned. A background fact that is itself
%   an example would give away its label, so it is set aside.
%
%   Summary is `[Ground, SetAside, Defined]`: whether all examples are
%   ground, how many facts were set aside, and whether the background
%   still has clauses for a target.

set_examples(Module, Targets, Examples, [Ground, SetAside, Defined]) :-
    dynamic([Module:'$example'/2, Module:'$target_clause'/2, Module:'$target'/1]),
    retractall(Module:'$example'(_, _)),
    add_examples(Examples, 0, Module),
    truth(ground(Examples), Ground),
    reset_targets(Targets, Module, 0, SetAside),
    truth(( Module:'$target'(Head), clause(Module:Head, _) ), Defined).

:- meta_predicate truth(0, -).

truth(Goal, Truth) :-
    (   \+ Goal
    ->  Truth = false
    ;   Truth = true
    ).

add_examples([], _, _).
add_examples([Example|Examples], Index, Module) :-
    assertz(Module:'$example'(Index, Example)),
    Next is Index+1,
    add_examples(Examples, Next, Module).

reset_targets([], _, Count, Count).
reset_targets([[Name, Arity]|Targets], Module, Before, Count) :-
    functor(Head, Name, Arity),
    (   Module:'$target'(Head)
    ->  true
    ;   make_local(Module, Head),
        assertz(Module:'$target'(Head)),
        forall(clause(Module:Head, Body), assertz(Module:'$target_clause'(Head, Body)))
    ),
    retractall(Module:Head),
    findall(Head, ( Module:'$target_clause'(Head, Body),
                    \+ restore(Module, Head, Body)
                  ),
            Hidden),
    length(Hidden, Own),
    Sum is Before+Own,
    reset_targets(Targets, Module, Sum, Count).

restore(Module, Head, Body) :-
    \+ ( Body == true, ground(Head), Module:'$example'(_, Head) ),
    assertz(Module:(Head :- Body)).

%!  example(+Module, ?Index, ?Example) is nondet.

example(Module, Index, Example) :-
    Module:'$example'(Index, Example).

%!  argument_groups(+Module, +Target, +Argument, +Most, -Groups) is det.
%
%   Groups has a number for each example, the same for those that agree
%   in Argument (from 0). It is 0 for examples of another predicate.
%   Groups is `[]` if there are over Most different values.

argument_groups(Module, Target, Argument, Most, Groups) :-
    shape_literal(Target, Head),
    Position is Argument+1,
    arg(Position, Head, Value),
    setup_call_cleanup(
        trie_new(Numbers),
        catch(findall(Group,
                      ( Module:'$example'(_, Example),
                        (   Example = Head
                        ->  value_number(Numbers, Value, Most, Group)
                        ;   Group = 0
                        )
                      ),
                      Groups),
              too_many_values,
              Groups = []),
        trie_destroy(Numbers)).

value_number(Numbers, Value, _, Number) :-
    trie_lookup(Numbers, Value, Number),
    !.
value_number(Numbers, Value, Most, Number) :-
    trie_property(Numbers, value_count(Count)),
    (   Count < Most
    ->  Number is Count+1,
        trie_insert(Numbers, Value, Number)
    ;   throw(too_many_values)
    ).

%!  with_model(+Module, +Model, :Goal) is semidet.
%
%   Model is `[Targets, Known, Theory]`. Call Goal once while Targets are
%   answered by the examples in the bit set Known, and then by the clauses
%   in Theory.

:- meta_predicate with_model(+, +, 0).

with_model(Module, [Targets, Known, Theory], Goal) :-
    lookup_clauses(Targets, Known, Theory, Clauses),
    with_clauses(Module, Clauses, Goal).

lookup_clauses([], _, Theory, Theory).
lookup_clauses([[Name, Arity]|Targets], Known, Theory, [(Head :- Body)|Clauses]) :-
    functor(Head, Name, Arity),
    Body = ( '$example'(Index, Head), getbit(Known, Index) =:= 1 ),
    lookup_clauses(Targets, Known, Theory, Clauses).
