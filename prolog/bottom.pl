:- module(pylearners_bottom,
          [ bottom_clause/5,            % +Module, +Example, +Layers, +Limits, -Clause
            numbered_bottoms/5          % +Module, +Example, +Layers, +Limits, -Bottoms
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(clauses).
:- autoload(library(apply), [maplist/3]).
:- autoload(library(lists), [append/3, list_to_set/2, member/2]).
:- set_prolog_flag(optimise, true).

/** <module> Bottom clauses by inverse entailment

The bottom clause of an example holds every literal that the modes allow
and the background proves, up to a number of layers of new variables
(Muggleton, "Inverse entailment and Progol", 1995). Equal values of equal
type become one variable.
*/

most_literals(20000).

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
    findall(Literal, member(entry(_, Literal, _), Entries), Literals),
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
%   General and Unifications are as in general_head/3, and an entry is
%   entry(Mode, Literal, Slots). Each literal is `Goal-Numbers`: the Size
%   variables of the clause are numbered, and Numbers are those of Goal's.
%   The slots give the variable at each input and output of a mode. A
%   clause that grows too large is cut off, as report_limit/2 is told.

numbered_bottoms(Module, Example, Layers, Limits, Bottoms) :-
    findall(Bottom,
            ( numbervars(Example, 0, _, [functor_name('$any')]),
              Module:'$head_mode'(Example, Head, Skeleton, Slots),
              setup_call_cleanup(
                  trie_new(Seen),
                  saturate(state(Module, Limits, Seen, 0, 0, Example),
                           Head, Skeleton, Slots, Layers, Bottom),
                  trie_destroy(Seen))
            ),
            Bottoms).

%   State is state(Module, Limits, Seen, Variables, Literals, Example).
%   Seen maps Type-Value to its variable, and also holds usable(Type, Value)
%   and the entries so far.

saturate(State, Head, Skeleton, Slots, Layers,
         bottom(Head, Target, Unifications, Numbers, Entries, Size)) :-
    State = state(Module, _, Seen, _, _, _),
    share_equal_values(Slots, Module),
    general_head(Skeleton, General, Goals),
    functor(General, _, Arity),
    maplist(numbered, [General|Goals], [Target|Unifications]),
    number_variables(General-Goals),
    head_variables(Slots, Seen, Arity, Count, Numbers, Outputs),
    nb_setarg(4, State, Count),
    findall(Type-Value, ( member(in(Type, Value, _), Slots),
                          trie_insert(Seen, usable(Type, Value), 0)
                        ),
            New),
    layers(1, Layers, Head, Outputs, [], New, State, Entries),
    arg(4, State, Size),
    (   full(State)
    ->  most_literals(Most),
        report_limit('literals in a bottom clause', Most)
    ;   true
    ).

numbered(Goal, Copy-Variables) :-
    term_variables(Goal, Variables),
    copy_term(Goal, Copy).

full(State) :-
    arg(5, State, Count),
    most_literals(Most),
    Count >= Most.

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
    trie_update(Seen, Type-Value, Number),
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

layer_entry(Layer, Head, Wanted, Old, New, State, entry(Mode, Literal, Numbers), Found) :-
    State = state(Module, Limits, Seen, _, _, Example),
    Module:'$body_mode'(Head, Mode, Recall, Inputs, Goal, Skeleton, Slots),
    (   Goal = (\+ _)
    ->  copy_term(Goal-Slots, Open)
    ;   true
    ),
    (   Inputs == []
    ->  Layer =:= 1
    ;   some_new(Inputs, Old, New)
    ),
    (   full(State)
    ->  !,
        fail
    ;   true
    ),
    answer(Goal, Open, Module, Recall, Limits, Slots),
    Goal \== Example,
    leads_to(Wanted, Slots),
    trie_insert(Seen, entry(Mode, Goal), 0),
    slot_numbers(Slots, State, [], Numbered, Numbers, Found),
    \+ ( Skeleton = (Left = Right), Left == Right ),
    numbered(Skeleton, Literal),
    bind_numbers(Numbered),
    arg(5, State, Before),
    Count is Before+1,
    nb_setarg(5, State, Count).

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

%   A negation binds nothing, so its constants are those with which the
%   goal holds for any other input.

answer(\+ Goal, Open, Module, _, Limits, Slots) :-
    !,
    constants(Slots, Constants),
    (   Constants == []
    ->  true
    ;   Open = (\+ OpenGoal)-OpenSlots,
        constants(OpenSlots, Any),
        bounded_answers(Module, OpenGoal, Any, *, Limits, All),
        sort(All, Distinct),
        member(Constants, Distinct),
        ground(Constants)
    ),
    bounded_answers(Module, \+ Goal, true, 1, Limits, [_]).
answer(Goal, _, Module, Recall, Limits, Slots) :-
    bounded_answers(Module, Goal, Goal, Recall, Limits, Answers),
    member(Goal, Answers),
    (   ground(Goal)
    ->  true
    ;   forall(( member(Slot, Slots), arg(2, Slot, Value), \+ ground(Value) ),
               ( Slot = out(Type, _, _), Module:'$numeric'(Type) ))     % a missing number
    ).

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

slot_numbers([], _, Numbered, Numbered, [], []).
slot_numbers([Slot|Slots], State, Before, Numbered, Numbers, Found) :-
    (   variable_slot(Slot, Type, Value, Variable)
    ->  variable_number(Slot, Type, Value, State, Number),
        (   memberchk(Number-Variable, Before)
        ->  After = Before
        ;   After = [Number-Variable|Before]
        ),
        Numbers = [Number|MoreNumbers],
        arg(3, State, Seen),
        (   nonvar(Value),
            trie_insert(Seen, usable(Type, Value), 0)
        ->  Found = [Type-Value|MoreFound]
        ;   Found = MoreFound
        )
    ;   After = Before,
        Numbers = MoreNumbers,
        Found = MoreFound
    ),
    slot_numbers(Slots, State, After, Numbered, MoreNumbers, MoreFound).

variable_number(Slot, Type, Value, State, Number) :-
    State = state(Module, _, Seen, Fresh, _, _),
    (   nonvar(Value),
        trie_lookup(Seen, Type-Value, Known)
    ->  (   Slot = out(_, _, _),
            Module:'$numeric'(Type),
            trie_lookup(Seen, usable(Type, Value), _)   % so it is no output of the head
        ->  Number = Fresh
        ;   Number = Known
        )
    ;   Number = Fresh,
        (   var(Value)
        ->  true
        ;   trie_insert(Seen, Type-Value, Number)
        )
    ),
    (   Number == Fresh
    ->  Next is Fresh+1,
        nb_setarg(4, State, Next)
    ;   true
    ).

bind_numbers([]).
bind_numbers([Number-Number|Numbered]) :-
    bind_numbers(Numbered).
