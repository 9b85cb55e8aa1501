:- module(pylearners_progol,
          [ note_headless/4,            % +Module, +Goal, +File, +Line
            progol_example/3,           % +Module, -Sign, -Example
            implied_examples/3          % +Module, +Given, -Implied
          ]).
:- set_module(base(system)).
:- use_module(directives).
:- use_module('../bounded').
:- use_module('../modes').
:- use_module('../program').
:- use_module(library(apply), [maplist/2]).
:- autoload(library(lists), [list_to_set/2, member/2, select/3, subtract/3]).
:- autoload(library(occurs), [sub_term/2]).
:- autoload(library(prolog_code), [comma_list/2]).

/** <module> Tell the examples in a Progol file from its background

The targets are the predicates with a head mode. Their ground facts are
the positives. A clause without a head is a negative if it is one ground
atom of a target, a constraint if it has more to say of a target or of the
hypothesis, and otherwise a directive. Modes may come last, so this is
sorted out once all is read.
*/

:- dynamic headless/4.                  % Module, Goal, File, Line

limits(limits(100_000, 0)).

%!  note_headless(+Module, +Goal, +File, +Line) is det.

note_headless(Module, Goal, File, Line) :-
    assertz(headless(Module, Goal, File, Line)).

%!  progol_example(+Module, -Sign, -Example) is nondet.
%
%   Take each example out of what was read, with Sign as `pos` or `neg`.

progol_example(Module, Sign, Example) :-
    is_progol(Module),
    targets(Module, Targets),
    (   retract(headless(Module, Goal, File, Line)),
        (   ground(Goal),
            is_target(Targets, Goal)
        ->  Sign-Example = neg-Goal
        ;   sub_term(Part, Goal),
            is_target([hypothesis/3|Targets], Part)
        ->  add_clause(Module, (false :- Goal), _),
            fail
        ;   run_directive(Module, Goal, File, Line),
            fail
        )
    ;   Sign = pos,
        member(Name/Arity, Targets),
        functor(Example, Name, Arity),
        \+ \+ defines(Module, Example),
        clause(Module:Example, true, Reference),
        ground(Example),
        erase(Reference)
    ).

targets(Module, Targets) :-
    findall(Name/Arity,
            ( noted(Module, mode(Kind, _, Head), _, _),
              Kind \== modeb,
              Head \== false,
              functor(Head, Name, Arity)
            ),
            Repeated),
    list_to_set(Repeated, Targets).

is_target(Targets, Goal) :-
    callable(Goal),
    functor(Goal, Name, Arity, _),
    memberchk(Name/Arity, Targets).

%!  implied_examples(+Module, +Given, -Implied) is det.
%
%   Both are `[Positives, Negatives]`, and Implied has only new ones. A target
%   with no positives gets the instances that its other clauses prove. A
%   negative is a ground atom that would break a constraint, along with the
%   positives and the background.

implied_examples(Module, [Positives, Negatives], [Instances, Implied]) :-
    targets(Module, Targets),
    findall(Instance,
            ( member(Name/Arity, Targets),
              functor(Instance, Name, Arity),
              \+ memberchk(Instance, Positives),
              instance_of_clause(Module, Instance)
            ),
            Repeated),
    list_to_set(Repeated, Instances),
    with_clauses(Module, Positives, findall(Atom, denied(Module, Targets, Atom), Denied)),
    list_to_set(Denied, Distinct),
    subtract(Distinct, Negatives, Implied).

instance_of_clause(Module, Head) :-
    \+ \+ defines(Module, Head),
    clause(Module:Head, Body),
    once(( noted(Module, mode(modeh, _, Mode), _, _), mode_template(Mode, Head, _, Slots) )),
    ground_answer(Module, Body, Head, Slots).

%   The types give values to the inputs that a goal leaves open.

ground_answer(Module, Goal, Head, Slots) :-
    limits(Limits),
    Most = 100,
    bounded_answers(Module, ( pylearners_progol:maplist(typed_input(Module), Slots), Goal ), Head,
                    Most, Limits, Answers),
    forall(length(Answers, Most), report_limit('instances of an example with variables', Most)),
    member(Head, Answers),
    ground(Head).

:- public typed_input/2.

typed_input(Module, Slot) :-
    (   Slot = in(Type, Value, _),
        var(Value),
        atom(Type),
        current_predicate(Module:Type/1)
    ->  call(Module:Type, Value)
    ;   true
    ).

denied(Module, Targets, Atom) :-
    current_predicate(Module:'$constraint'/0),
    clause(Module:'$constraint', Body),
    \+ ( sub_term(Part, Body), is_target([hypothesis/3], Part) ),
    comma_list(Body, Goals),
    select(Atom, Goals, Others),
    is_target(Targets, Atom),
    comma_list(Rest, [true|Others]),
    limits(Limits),
    bounded_answers(Module, Rest, Atom, *, Limits, Atoms),
    member(Atom, Atoms),
    ground(Atom),
    \+ bounded_once(Module, Atom, Limits).
