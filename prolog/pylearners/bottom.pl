:- module(pylearners_bottom,
          [ bottom_clause/5,            % +Module, +Example, +Layers, +Limits, -Clause
            numbered_bottoms/5,         % +Module, +Example, +Layers, +Limits, -Bottoms
            most_literals/1             % -Count
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(clauses).
:- use_module(modes).
:- autoload(library(apply), [maplist/2, maplist/3]).
:- autoload(library(error), [domain_error/2]).
:- autoload(library(lists), [append/3, list_to_set/2, member/2, nth1/3]).
:- autoload(library(solution_sequences), [call_nth/2, limit/2]).
:- set_prolog_flag(optimise, true).

/** <module> Bottom clauses by inverse entailment

The bottom clause of an example holds every literal that the modes allow
and the background proves, up to a number of layers of new variables
(Muggleton, "Inverse entailment and Progol", 1995). Equal values of equal
type become one variable.
*/

%!  most_literals(-Count) is det.
%
%   A bottom clause is cut off at this size. A higher limit keeps more of a
%   large one, but takes more time and memory in every search under it.

most_literals(20000).

%   The construction of a bottom clause keeps one state term. These are its
%   fields, in order:
%
%     - module: the module with the background and the modes.
%     - limits: the bounds on each proof.
%     - seen: a trie that holds the entries so far, and maps each Type-Value
%       to the number of its variable. A value that is not yet available as
%       an input maps to the bitwise complement of that number.
%     - variables: how many variables the clause has so far.
%     - room: how many more literals it may take.
%     - example: the example that it is built for.
%     - quota: the most literals of one mode in one layer, or `none`.
%     - spare: no layer is begun unless there is more room than this.
%
%   The goal state(State, [room(Room), ...]) unifies the fields that it
%   names, and set_state(State, room(Room)) changes one in a way that
%   survives backtracking. Both are expanded as this file is compiled, so
%   the names cost nothing at run time.

state_fields([module, limits, seen, variables, room, example, quota, spare]).

field_place(Field, Place, Value) :-
    Field =.. [Name, Value],
    state_fields(Names),
    (   nth1(Place, Names, Name)
    ->  true
    ;   domain_error(state_field, Name)
    ).

has_field(Term, Field) :-
    field_place(Field, Place, Value),
    arg(Place, Term, Value).

goal_expansion(state(State, Fields), State = Term) :-
    state_fields(Names),
    length(Names, Arity),
    functor(Term, state, Arity),
    maplist(has_field(Term), Fields).
goal_expansion(set_state(State, Field), nb_setarg(Place, State, Value)) :-
    field_place(Field, Place, Value).

%!  bottom_clause(+Module, +Example, +Layers, +Limits, -Clause) is nondet.
%
%   Clause is `Head :- Body`, once for each head mode that fits Example.
%   The modes are those given to set_bias/3.

bottom_clause(Module, Example, Layers, Limits, (Head :- Body)) :-
    numbered_bottoms(Module, Example, Layers, Limits, Bottoms),
    member(bottom(_, General, Unifications, _, Entries, Size), Bottoms),
    functor(Variables, v, Size, compound),
    maplist(linked(Variables), [General|Unifications], [Head|HeadGoals]),
    unify_leading(HeadGoals, []),
    findall(Goal-Numbers,
            ( member(entry(_, Goal, Slots), Entries), list_to_set(Slots, Numbers) ),
            Literals),
    maplist(linked(Variables), Literals, Repeated),
    list_to_set(Repeated, Goals),
    unify_leading(Goals, Rest),
    conjunction(Rest, Body).

linked(Variables, Literal-Numbers, Literal) :-
    term_variables(Literal, Own),
    maplist(variable_at(Variables), Numbers, Own).

variable_at(Variables, Number, Variable) :-
    Position is Number+1,
    arg(Position, Variables, Variable).

%!  numbered_bottoms(+Module, +Example, +Layers, +Limits, -Bottoms) is det.
%
%   Bottoms has, for each head mode that fits Example,
%   bottom(HeadMode, General, Unifications, HeadSlots, Entries, Size).
%   The Size variables of the clause are numbered. General and Unifications
%   are as in general_head/3, each as `Goal-Numbers` with the numbers of
%   Goal's variables. An entry is entry(Mode, Goal, Slots), and slots give
%   the number at each input and output of a mode. A clause that grows too
%   large is cut off, as report_limit/2 is told. With Layers as
%   up_to(Layers, Quota, Literals), a mode has at most Quota literals in a
%   layer, and no layer is begun once there are so many Literals. That is
%   reported as the limit `quota`.

numbered_bottoms(Module, Example, Extent, Limits, Bottoms) :-
    most_literals(Most),
    (   Extent = up_to(Layers, Quota, Enough)
    ->  Spare is max(0, Most-Enough)
    ;   Layers-Quota-Spare = Extent-none-0
    ),
    findall(Bottom,
            ( numbervars(Example, 0, _, [functor_name('$any')]),
              Module:'$head_mode'(Example, Head, Skeleton, Slots),
              mode_checks(Module, head(Head), Example, Before, After),
              passes(Before, Module, Limits),
              passes(After, Module, Limits),
              new_state(Module, Limits, Seen, Example, Quota, Spare, State),
              setup_call_cleanup(
                  trie_new(Seen),
                  saturate(State, Head, Skeleton, Slots, Layers, Bottom),
                  trie_destroy(Seen))
            ),
            Bottoms),
    (   member(bottom(_, _, _, _, Entries, _), Bottoms),
        length(Entries, Most)
    ->  report_limit('literals in a bottom clause', Most)
    ;   true
    ).

%   Each head mode needs a term of its own, since changes outlive backtracking.

new_state(Module, Limits, Seen, Example, Quota, Spare, State) :-
    most_literals(Most),
    state(State, [ module(Module), limits(Limits), seen(Seen), variables(0),
                   room(Most), example(Example), quota(Quota), spare(Spare)
                 ]).

saturate(State, Head, Skeleton, Slots, Layers,
         bottom(Head, Target, Unifications, Numbers, Entries, Size)) :-
    state(State, [module(Module), seen(Seen)]),
    share_equal_values(Slots, Module),
    general_head(Skeleton, General, Goals),
    functor(General, _, Arity),
    maplist(numbered, [General|Goals], [Target|Unifications]),
    number_variables(General-Goals),
    head_variables(Slots, Seen, Arity, Count, Numbers, Outputs),
    set_state(State, variables(Count)),
    findall(Type-Value, ( member(in(Type, Value, _), Slots),
                          trie_lookup(Seen, Type-Value, Unmet),
                          first_met(Unmet, Seen, Type-Value, _)
                        ),
            New),
    layers(1, Layers, Head, Outputs, [], New, State, Entries),
    state(State, [variables(Size)]).

numbered(Goal, Copy-Variables) :-
    term_variables(Goal, Variables),
    copy_term(Goal, Copy).

share_equal_values([], _).
share_equal_values([Slot|Slots], Module) :-
    (   variable_slot(Slot, Type, Value, Variable),
        \+ Module:'$numeric'(Type),
        member(Other, Slots),
        variable_slot(Other, Type, Same, Shared),
        Same == Value
    ->  Variable = Shared
    ;   true
    ),
    share_equal_values(Slots, Module).

variable_slot(in(Type, Value, Variable), Type, Value, Variable).
variable_slot(out(Type, Value, Variable), Type, Value, Variable).

head_variables([], _, Count, Count, [], []).
head_variables([constant(_, _)|Slots], Seen, Before, Count, Numbers, Outputs) :-
    !,
    head_variables(Slots, Seen, Before, Count, Numbers, Outputs).
head_variables([Slot|Slots], Seen, Before, Count, [Number|Numbers], Outputs) :-
    variable_slot(Slot, Type, Value, Number),
    !,
    Unmet is \Number,
    trie_update(Seen, Type-Value, Unmet),
    After is max(Before, Number+1),
    (   Slot = out(_, _, _)
    ->  Outputs = [Type-Value|Rest]
    ;   Outputs = Rest
    ),
    head_variables(Slots, Seen, After, Count, Numbers, Rest).

%   Each literal of a layer uses a value that the layer before it found.

layers(Layer, Last, _, _, _, New, _, []) :-
    (   Layer > Last
    ;   New == [],
        Layer > 1
    ),
    !.
layers(_, _, _, _, _, _, State, []) :-
    state(State, [room(Room), quota(Quota), spare(Spare)]),
    Room =< Spare,
    !,
    (   Room > 0
    ->  report_limit(quota, Quota)
    ;   true
    ).
layers(Layer, Last, Head, Outputs, Old, New, State, Entries) :-
    (   Layer =:= Last
    ->  Wanted = Outputs
    ;   Wanted = []
    ),
    findall(Entry-Found, layer_entry(Layer, Head, Wanted, Old, New, State, Entry, Found), Pairs),
    split_pairs(Pairs, Entries, Later, Newer),
    append(Old, New, Known),
    Next is Layer+1,
    layers(Next, Last, Head, Outputs, Known, Newer, State, Later).

split_pairs([], Later, Later, []).
split_pairs([Entry-Found|Pairs], [Entry|Entries], Later, Values) :-
    append(Found, Rest, Values),
    split_pairs(Pairs, Entries, Later, Rest).

layer_entry(Layer, Head, Wanted, Old, New, State, entry(Mode, Skeleton, Numbers), Found) :-
    state(State, [module(Module)]),
    Module:'$body_mode'(Head, Mode, Recall, Inputs, Goal, Skeleton, Slots),
    state(State, [room(Room), quota(Quota)]),
    Room > 0,
    (   Quota == none
    ->  End = 0
    ;   End is max(0, Room-Quota)
    ),
    mode_entry(mode(Mode, Recall, Inputs, Goal, Skeleton, Slots), Layer, Wanted, Old, New, State, End,
               Numbers, Found).

%   Each solution is a new literal for one mode in one layer. The mode has
%   had its share once the room has shrunk to End.

mode_entry(mode(Mode, Recall, Inputs, Goal, Skeleton, Slots), Layer, Wanted, Old, New, State, End,
           Numbers, Found) :-
    state(State, [module(Module), limits(Limits), seen(Seen), example(Example), quota(Quota)]),
    (   Inputs == []
    ->  Layer =:= 1
    ;   true
    ),
    mode_checks(Module, Mode, Goal, Before, After),
    (   Goal = (\+ _)
    ->  copy_term(Goal-Slots, Open),
        inputs(Inputs, Old, New, Quota),
        passes(Before, Module, Limits),
        negation_holds(Goal, Open, Module, Limits, Slots),
        passes(After, Module, Limits)
    ;   Before-After \== true-true
    ->  inputs(Inputs, Old, New, Quota),
        passes(Before, Module, Limits),
        proved(Recall, ( Goal, once(After) ), Module, Limits)
    ;   Module:'$lookup_mode'(Mode)
    ->  inputs(Inputs, Old, New, Quota),
        looked_up(Recall, Module:Goal)
    ;   inputs(Inputs, Old, New, Quota),
        proved(Recall, Goal, Module, Limits)
    ),
    (   ( ground(Goal) ; Goal = (\+ _) )
    ->  true
    ;   lacks_only_numbers(Slots, Module)
    ),
    Goal \== Example,
    leads_to(Wanted, Slots),
    (   Recall == 1
    ->  true
    ;   trie_insert(Seen, entry(Mode, Goal), 0)
    ),
    slot_numbers(Slots, State, [], Numbers, Found),
    \+ ( Skeleton = (Left = Right), Left == Right ),
    state(State, [room(RoomBefore)]),
    Room is RoomBefore-1,
    set_state(State, room(Room)),
    (   Room =:= End
    ->  !,
        (   End > 0
        ->  report_limit(quota, Quota)
        ;   true
        )
    ;   true
    ).

passes(true, _, _) :-
    !.
passes(Checks, Module, Limits) :-
    \+ \+ bounded_once(Module, Checks, Limits).

%   A mode with several inputs may fail on most of their combinations, so
%   a quota bounds the calls too. Ten calls for each literal let a mode that
%   seldom succeeds fill its quota, and still keep the time in proportion.

inputs(Inputs, Old, New, none) :-
    !,
    inputs(Inputs, Old, New).
inputs(Inputs, Old, New, Quota) :-
    call_nth(inputs(Inputs, Old, New), Count),
    (   Count =< 10*Quota
    ->  true
    ;   !,
        report_limit(quota, Quota),
        fail
    ).

inputs([], _, _).
inputs([Input|Inputs], Old, New) :-
    (   Inputs == []
    ->  member(Input, New)
    ;   some_new([Input|Inputs], Old, New)
    ).

some_new([Input|Inputs], Old, New) :-
    (   member(Input, New),
        any_known(Inputs, Old, New)
    ;   Inputs \== [],
        member(Input, Old),
        some_new(Inputs, Old, New)
    ).

any_known([], _, _).
any_known([Input|Inputs], Old, New) :-
    (   member(Input, Old)
    ;   member(Input, New)
    ),
    any_known(Inputs, Old, New).

%   Facts can neither loop nor throw, so they need no budget.

looked_up(1, Goal) :-
    !,
    call(Goal),
    !.
looked_up(*, Goal) :-
    !,
    call(Goal).
looked_up(Recall, Goal) :-
    limit(Recall, Goal).

proved(1, Goal, Module, Limits) :-
    !,
    bounded_once(Module, Goal, Limits).
proved(Recall, Goal, Module, Limits) :-
    bounded_answers(Module, Goal, Goal, Recall, Limits, Answers),
    member(Goal, Answers).

%   A negation binds nothing, so its constants are those with which the
%   goal holds for any other input.

negation_holds(Goal, (\+ OpenGoal)-OpenSlots, Module, Limits, Slots) :-
    constants(Slots, Constants),
    (   Constants == []
    ->  true
    ;   constants(OpenSlots, Any),
        bounded_answers(Module, OpenGoal, Any, *, Limits, All),
        sort(All, Distinct),
        member(Constants, Distinct),
        ground(Constants)
    ),
    bounded_once(Module, Goal, Limits).

lacks_only_numbers(Slots, Module) :-
    forall(( member(Slot, Slots), arg(2, Slot, Value), \+ ground(Value) ),
           ( Slot = out(Type, _, _), Module:'$numeric'(Type) )).

constants([], []).
constants([Slot|Slots], Constants) :-
    (   Slot = constant(_, Value)
    ->  Constants = [Value|Rest]
    ;   Constants = Rest
    ),
    constants(Slots, Rest).

%   In the last layer, new values are of use only as outputs of the head.

leads_to([], _) :- !.
leads_to(_, Slots) :-
    \+ memberchk(out(_, _, _), Slots),
    !.
leads_to(Wanted, Slots) :-
    member(out(Type, Value, _), Slots),
    memberchk(Type-Value, Wanted),
    !.

%   Slots with one number come to share their variable. Found has the
%   values that the next layer may use for the first time.

slot_numbers([], _, _, [], []).
slot_numbers([Slot|Slots], State, Before, Numbers, Found) :-
    (   slot_number(Slot, State, Variable, Number, Found, MoreFound)
    ->  Numbers = [Number|MoreNumbers],
        (   Before \== [],
            memberchk(Number-Variable, Before)
        ->  slot_numbers(Slots, State, Before, MoreNumbers, MoreFound)
        ;   slot_numbers(Slots, State, [Number-Variable|Before], MoreNumbers, MoreFound)
        )
    ;   slot_numbers(Slots, State, Before, Numbers, Found)
    ).

slot_number(in(Type, Value, Variable), State, Variable, Number, Found, Found) :-
    state(State, [seen(Seen)]),
    trie_lookup(Seen, Type-Value, Number).
slot_number(out(Type, Value, Variable), State, Variable, Number, Found, Rest) :-
    state(State, [module(Module), seen(Seen)]),
    (   var(Value)
    ->  fresh_number(State, Number),
        Found = Rest
    ;   trie_lookup(Seen, Type-Value, Known)
    ->  (   first_met(Known, Seen, Type-Value, Number)
        ->  Found = [Type-Value|Rest]
        ;   Module:'$numeric'(Type)
        ->  fresh_number(State, Number),
            Found = Rest
        ;   Number = Known,
            Found = Rest
        )
    ;   fresh_number(State, Number),
        trie_insert(Seen, Type-Value, Number),
        Found = [Type-Value|Rest]
    ).

first_met(Unmet, Seen, Key, Number) :-
    Unmet < 0,
    Number is \Unmet,
    trie_update(Seen, Key, Number).

fresh_number(State, Number) :-
    state(State, [variables(Number)]),
    Next is Number+1,
    set_state(State, variables(Next)).
