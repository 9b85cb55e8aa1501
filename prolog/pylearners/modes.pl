:- module(pylearners_modes,
          [ must_be_mode/2,             % +Recall, +Literal
            mode_template/4,            % +Literal, -Goal, -Skeleton, -Slots
            negated/2,                  % ?Literal, ?Positive
            set_bias/3,                 % +Module, +Bias, +Numeric
            note_in_bias/2,             % +Module, +Declaration
            is_progol/1,                % +Module
            mode_checks/5               % +Module, +Key, +Goal, -Before, -After
          ]).
:- set_module(base(system)).
:- use_module(program).
:- use_module(clauses).
:- autoload(library(apply), [convlist/3, maplist/3]).
:- autoload(library(lists), [append/3, member/2]).

/** <module> The mode language of Progol and Aleph

In a mode, `+Type` marks an input, `-Type` an output and `#Type` a
constant. Markers may stand at any depth inside lists and terms. A mode
may be negated with not/1 or \+/1. Types are labels, as in Aleph. In a
Progol file, a type that names a predicate takes any term that satisfies it.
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

%!  note_in_bias(+Module, +Declaration) is det.
%
%   Declaration is `progol`, or commutative(Name/Arity) for a predicate
%   whose inputs may come in any order.

note_in_bias(Module, Declaration) :-
    assertz(Module:'$declared'(Declaration)).

declared(Module, Declaration) :-
    current_predicate(Module:'$declared'/1),
    Module:'$declared'(Declaration).

%!  is_progol(+Module) is semidet.

is_progol(Module) :-
    once(declared(Module, progol)).

%!  mode_checks(+Module, +Key, +Goal, -Before, -After) is det.
%
%   Before must hold of the inputs of Goal, and After of its answer. Key
%   is that of a body mode, or head(Number).

mode_checks(Module, Key, Goal, Before, After) :-
    (   Module:'$mode_checks'(Key, Goal, Before, After)
    ->  true
    ;   Before-After = true-true
    ).

%!  set_bias(+Module, +Bias, +Numeric) is det.
%
%   Bias lists `HeadMode-BodyModes`, and a body mode is
%   mode(Key, Recall, Literal). Key is reported with each of its literals.
%   Values of the types in Numeric are measurements: two that happen to
%   be equal still get a variable each.

set_bias(Module, Bias, Numeric) :-
    dynamic([Module:'$head_mode'/4, Module:'$body_mode'/7, Module:'$numeric'/1,
             Module:'$lookup_mode'/1, Module:'$mode_checks'/4]),
    retractall(Module:'$mode_checks'(_, _, _, _)),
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
    checked_template(Module, head(Head), Mode, Goal, Skeleton, Slots),
    assertz(Module:'$head_mode'(Goal, Head, Skeleton, Slots)),
    add_body_modes(BodyModes, Head, Module),
    Next is Head+1,
    add_head_modes(Bias, Next, Module).

add_body_modes([], _, _).
add_body_modes([mode(Key, Recall, Mode)|Modes], Head, Module) :-
    checked_template(Module, Key, Mode, Goal, Skeleton, Slots),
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

checked_template(Module, Key, Mode, Goal, Skeleton, Slots) :-
    mode_template(Mode, Goal, Skeleton, Typed),
    convlist(type_check(Module, [in]), Typed, InputChecks),
    convlist(type_check(Module, [out, constant]), Typed, AnswerChecks),
    (   Key \= head(_),
        commutes(Module, Goal, Typed, Values)
    ->  append(InputChecks, [system:msort(Values, Values)], Checks)
    ;   Checks = InputChecks
    ),
    (   Checks-AnswerChecks == []-[]
    ->  true
    ;   maplist(conjunction, [Checks, AnswerChecks], [Before, After]),
        assertz(Module:'$mode_checks'(Key, Goal, Before, After))
    ),
    maplist(relabelled(Module), Typed, Slots).

commutes(Module, Goal, Slots, Values) :-
    functor(Goal, Name, Arity),
    declared(Module, commutative(Name/Arity)),
    inputs(Slots, Inputs),
    maplist(value_of_type(_), Inputs, Values).

value_of_type(Type, Type-Value, Value).

%   A variable of an example stands as '$any'/1, and has every type.

type_check(Module, Kinds, Slot, ( ( var(Value) ; Value = '$any'(_) ) -> true ; Check )) :-
    Slot =.. [Kind, Type, Value|_],
    memberchk(Kind, Kinds),
    is_predicate_type(Module, Type),
    Check =.. [Type, Value].

is_predicate_type(Module, Type) :-
    is_progol(Module),
    atom(Type),
    \+ Module:'$numeric'(Type),
    functor(Head, Type, 1),
    (   \+ \+ defines(Module, Head)
    ->  true
    ;   current_predicate(system:Type/1)
    ).

%   Such types may overlap, so their values share one label.

relabelled(Module, Slot, Relabelled) :-
    Slot =.. [Kind, Type|Rest],
    (   is_predicate_type(Module, Type)
    ->  Relabelled =.. [Kind, '$term'|Rest]
    ;   Relabelled = Slot
    ).
