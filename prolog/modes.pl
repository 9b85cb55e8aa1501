:- module(pylearners_modes,
          [ must_be_mode/2,             % +Recall, +Literal
            mode_template/4,            % +Literal, -Goal, -Skeleton, -Slots
            negated/2,                  % ?Literal, ?Positive
            set_bias/3                  % +Module, +Bias, +Numeric
          ]).
:- set_module(base(system)).
:- use_module(program).
:- autoload(library(lists), [member/2]).

/** <module> The mode language of Progol and Aleph

In a mode, `+Type` marks an input, `-Type` an output and `#Type` a
constant. Markers may stand at any depth inside lists and terms. Types
are only labels. A mode may be negated with not/1 or \+/1.
*/

%!  must_be_mode(+Recall, +Literal) is det.
%
%   @throws bad_mode(Cause) unless Recall is `*` or a positive integer
%   and Literal is a goal without variables.

must_be_mode(Recall, _) :-
    Recall \== (*),
    \+ ( integer(Recall), Recall > 0 ),
    !,
    throw(bad_mode(bad_recall(Recall))).
must_be_mode(_, Literal) :-
    \+ ground(Literal),
    !,
    throw(bad_mode(variable_in_mode)).
must_be_mode(_, Literal) :-
    (   negated(Literal, Goal)
    ->  true
    ;   Goal = Literal
    ),
    (   callable(Goal),
        \+ is_list(Goal),
        \+ marker(Goal, _, _, _)
    ->  true
    ;   throw(bad_mode(mode_is_no_goal(Literal)))
    ).

%!  negated(?Literal, ?Positive) is nondet.
%
%   Literal is the negation of Positive.

negated(\+ Positive, Positive).
negated(not(Positive), Positive).

%!  mode_template(+Literal, -Goal, -Skeleton, -Slots) is det.
%
%   Goal is the mode Literal with a fresh variable, the _value_, for
%   each marker. Skeleton is the literal that goes into a clause: it
%   shares the values of constants, and has other variables for inputs
%   and outputs. Slots lists, from left to right,
%   in(Type, Value, Variable), out(Type, Value, Variable) and
%   constant(Type, Value).

mode_template(Literal, \+ Goal, \+ Skeleton, Slots) :-
    negated(Literal, Positive),
    !,
    mode_template(Positive, Goal, Skeleton, Slots).
mode_template(Literal, Goal, Skeleton, Slots) :-
    template(Literal, Goal, Skeleton, Slots, []).

template(Mode, Value, Skeleton, [Slot|Slots], Slots) :-
    marker(Mode, Value, Skeleton, Slot),
    !.
template(Mode, Goal, Skeleton, Slots, Rest) :-
    compound(Mode),
    !,
    compound_name_arguments(Mode, Name, Modes),
    templates(Modes, Values, Skeletons, Slots, Rest),
    compound_name_arguments(Goal, Name, Values),
    compound_name_arguments(Skeleton, Name, Skeletons).
template(Constant, Constant, Constant, Slots, Slots).

templates([], [], [], Slots, Slots).
templates([Mode|Modes], [Value|Values], [Skeleton|Skeletons], Slots, Rest) :-
    template(Mode, Value, Skeleton, Slots, Middle),
    templates(Modes, Values, Skeletons, Middle, Rest).

marker(+(Type), Value, Variable, in(Type, Value, Variable)).
marker(-(Type), Value, Variable, out(Type, Value, Variable)).
marker(#(Type), Value, Value,    constant(Type, Value)).

%!  set_bias(+Module, +Bias, +Numeric) is det.
%
%   Bias lists `HeadMode-BodyModes`, and a body mode is
%   mode(Key, Recall, Literal). Key is reported with each of its literals.
%   Values of the types in Numeric are measurements: two that happen to
%   be equal still get a variable each.

set_bias(Module, Bias, Numeric) :-
    dynamic([Module:'$head_mode'/4, Module:'$body_mode'/7, Module:'$numeric'/1,
             Module:'$lookup_mode'/1]),
    retractall(Module:'$numeric'(_)),
    forall(member(Type, Numeric), assertz(Module:'$numeric'(Type))),
    retractall(Module:'$head_mode'(_, _, _, _)),
    retractall(Module:'$body_mode'(_, _, _, _, _, _, _)),
    add_head_modes(Bias, 0, Module),
    retractall(Module:'$lookup_mode'(_)),
    (   changes_state(Module)
    ->  true
    ;   forall(( Module:'$body_mode'(_, Key, _, _, Goal, _, _),
                 is_lookup(Module, Goal)
               ),
               assertz(Module:'$lookup_mode'(Key)))
    ).

is_lookup(_, _=_) :-
    !.
is_lookup(Module, Goal) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    \+ Module:'$head_mode'(Head, _, _, _),
    \+ \+ defines(Module, Head),
    predicate_property(Module:Head, number_of_rules(0)).

add_head_modes([], _, _).
add_head_modes([Mode-BodyModes|Bias], Head, Module) :-
    mode_template(Mode, Goal, Skeleton, Slots),
    assertz(Module:'$head_mode'(Goal, Head, Skeleton, Slots)),
    add_body_modes(BodyModes, Head, Module),
    Next is Head+1,
    add_head_modes(Bias, Next, Module).

add_body_modes([], _, _).
add_body_modes([mode(Key, Recall, Mode)|Modes], Head, Module) :-
    mode_template(Mode, Goal, Skeleton, Slots),
    inputs(Slots, Inputs),
    assertz(Module:'$body_mode'(Head, Key, Recall, Inputs, Goal, Skeleton, Slots)),
    add_body_modes(Modes, Head, Module).

inputs([], []).
inputs([Slot|Slots], Inputs) :-
    (   Slot = in(Type, Value, _)
    ->  Inputs = [Type-Value|Rest]
    ;   Inputs = Rest
    ),
    inputs(Slots, Rest).
