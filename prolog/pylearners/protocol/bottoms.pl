:- module(pylearners_bottoms,
          [ seed_bottoms/6,             % +Module, +Seed, +Layers, +Limits, +Model, -Bottoms
            mode_rows/2,                % +Module, -Rows
            seed_heads/4,               % +Module, +Seed, +Limits, -Heads
            form_shapes/3,              % +Module, +Forms, -Shapes
            open_shape/4,               % +Module, +Mode, +Shape, -Open
            lazy_shapes/4               % +Module, +Limits, +Request, -Shapes
          ]).
:- set_module(base(system)).
:- use_module('../bottom').
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module('../examples').
:- use_module(relations).
:- use_module(shapes).
:- use_module(library(apply), [exclude/3, maplist/3, maplist/4]).
:- use_module(library(lists), [member/2, nth0/3, nth1/3]).
:- set_prolog_flag(optimise, true).

/** <module> Bottom clauses as flat literals */

%!  seed_bottoms(+Module, +Seed, +Layers, +Limits, +Model, -Bottoms) is det.
%
%   As numbered_bottoms/5 for example number Seed, with each bottom as
%   `[HeadMode, Target, Arity, Size, Unifications, HeadSlots, Entries]`,
%   flat unifications, and each entry as `[Mode, Shape|Slots]`. Recursive
%   calls are answered by Model, as in with_model/3, without the seed.

seed_bottoms(Module, Seed, Layers, Limits, model(Targets, Known, Theory), Flat) :-
    example(Module, Seed, Example),
    Others is Known /\ \(1 << Seed),
    with_model(Module, model(Targets, Others, Theory),
               numbered_bottoms(Module, Example, Layers, Limits, Bottoms)),
    maplist(flat_bottom(Module), Bottoms, Flat).

flat_bottom(Module, bottom(Mode, General, Goals, Slots, Entries, Size),
            [Mode, Target, Arity, Size, Unifications, Slots, Flat]) :-
    maplist(flat_literal(Module), [General|Goals], [[Target|Arguments]|Unifications]),
    length(Arguments, Arity),
    shape_table(Module, Table),
    flat_entries(Entries, Table, Flat).

flat_entries([], _, []).
flat_entries([entry(Mode, Goal, Slots)|Entries], Table, [[Mode, Shape|Slots]|Rest]) :-
    shape_in(Table, Goal, Shape),
    flat_entries(Entries, Table, Rest).

flat_literal(Module, Goal-Numbers, [Shape|Numbers]) :-
    shape_id(Module, Goal, Shape).

%!  mode_rows(+Module, -Rows) is det.
%
%   Rows is `[Most|Heads]`, for the kernel's `saturation.py`, with the most
%   literals in a bottom clause. Each head mode has a list of its body modes,
%   as `[Key, Recall, Shape, IsUnification, Slots]`. Shape has a variable for
%   each slot, and a slot is `[Kind, Type, IsNumeric]`.

mode_rows(Module, [Most|Heads]) :-
    most_literals(Most),
    findall(Rows,
            ( Module:'$head_mode'(_, Head, _, _),
              findall(Row, mode_row(Module, Head, Row), Rows)
            ),
            Heads).

mode_row(Module, Head, [Key, Count, Shape, IsUnification, Rows]) :-
    Module:'$body_mode'(Head, Key, Recall, _, Goal, Skeleton, Slots),
    ( Recall == (*) -> Count = 0 ; Count = Recall ),
    (   Skeleton = (Left = Right), var(Left), var(Right)
    ->  IsUnification = 1
    ;   IsUnification = 0
    ),
    (   is_for_prolog(Module, Key, Goal)
    ->  Asked = !                       % shape_kinds/3 leaves this goal to Prolog.
    ;   Module:'$lookup_mode'(Key),
        Goal \= (_ = _),
        \+ memberchk(constant(_, _), Slots)
    ->  Asked = Goal                    % The search will need this table too.
    ;   Recall == 1
    ->  Asked = once(Goal)
    ;   Asked = call(Goal)
    ),
    shape_id(Module, Asked, Shape),
    maplist(slot_row(Module), Slots, Rows).

is_for_prolog(_, _, \+ _).
is_for_prolog(_, _, (_, _)).
is_for_prolog(_, _, Left = Right) :-
    nonvar(Left),
    nonvar(Right).
is_for_prolog(Module, Key, _) :-
    Module:'$mode_checks'(Key, _, _, _).

slot_row(Module, Slot, [Kind, Number, IsNumeric]) :-
    Slot =.. [Name, Type|_],
    once(nth0(Kind, [in, out, constant], Name)),
    shape_id(Module, '$type'(Type), Number),
    ( Module:'$numeric'(Type) -> IsNumeric = 1 ; IsNumeric = 0 ).

%!  seed_heads(+Module, +Seed, +Limits, -Heads) is det.
%
%   Heads is `[Values|Bottoms]`, with the count of values so far. Bottoms are
%   as in seed_bottoms/6, but have the head's slots in place of entries, as
%   `[Kind, Type, Value, Variable]`. Heads is empty if a value has no number.

seed_heads(Module, Seed, Limits, Heads) :-
    example(Module, Seed, Example),
    numbered_bottoms(Module, Example, 0, Limits, Bottoms),
    (   maplist(head_row(Module, Example), Bottoms, Rows)
    ->  value_count(Values),
        Heads = [Values|Rows]
    ;   Heads = []
    ).

head_row(Module, Example, Bottom, [Mode, Target, Arity, Size, Unifications, Numbers, Rows]) :-
    flat_bottom(Module, Bottom, [Mode, Target, Arity, Size, Unifications, Numbers, []]),
    once(Module:'$head_mode'(Example, Mode, _, Slots)),
    exclude(is_constant, Slots, Variables),
    maplist(head_slot(Module), Variables, Numbers, Rows).

is_constant(constant(_, _)).

head_slot(Module, Slot, Variable, [Kind, Type, Number, Variable]) :-
    slot_row(Module, Slot, [Kind, Type, _]),
    arg(2, Slot, Value),
    value_number(Value, Number).

%!  form_shapes(+Module, +Forms, -Shapes) is det.
%
%   A form is `[Mode|Fillings]`. Each slot is filled by the number of a
%   constant, or by the place of the first slot with the same variable.

form_shapes(Module, Forms, Shapes) :-
    maplist(form_shape(Module), Forms, Shapes).

form_shape(Module, [Mode|Fillings], Shape) :-
    once(Module:'$body_mode'(_, Mode, _, _, _, Skeleton, Slots)),
    maplist(filled(Slots), Slots, Fillings),
    shape_id(Module, Skeleton, Shape).

filled(Slots, Slot, Filling) :-
    (   Slot = constant(_, Value)
    ->  value_number(Value, Filling)
    ;   nth0(Filling, Slots, First),
        arg(3, Slot, Variable),
        arg(3, First, Variable)
    ).

%!  open_shape(+Module, +Mode, +Shape, -Open) is det.
%
%   Open is Shape with a variable of its own at each input and output.

open_shape(Module, Mode, Shape, Open) :-
    shape_literal(Shape, Literal),
    once(Module:'$body_mode'(_, Mode, _, _, Literal, Skeleton, _)),
    shape_id(Module, Skeleton, Open).

%!  lazy_shapes(+Module, +Limits, +Request, -Shapes) is det.
%
%   Request is `[Size, Target, Literals, Mode, Lazy, Positives, Negatives]`.
%   The predicate of the flat literal Lazy is called with each input as
%   `[PositiveValues, NegativeValues]`: what Literals bind it to, for
%   the numbered examples. Shapes are Lazy with the constants of each
%   answer.

lazy_shapes(Module, Limits, [Size, Target, Literals, Mode, Lazy, Positives, Negatives], Shapes) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals([Lazy|Literals], Variables, [Literal|Goals]),
    conjunction(Goals, Body),
    once(Module:'$body_mode'(_, Mode, _, Inputs, Literal, _, Slots)),
    once(Module:'$body_mode'(_, Mode, Recall, Lists, Call, Skeleton, OpenSlots)),
    maplist(bindings(Module, Limits, Head-Body, Inputs), [Positives, Negatives], Rows),
    columns(Lists, 1, Rows),
    same_variables(Slots, OpenSlots),
    bounded_answers(Module, Call, Skeleton, Recall, Limits, Answers),
    maplist(shape_id(Module), Answers, Shapes).

bindings(Module, Limits, Head-Body, Inputs, Examples, Rows) :-
    findall(Row,
            ( member(Index, Examples),
              Module:'$example'(Index, Head),
              bounded_answers(Module, Body, Inputs, *, Limits, Answers),
              sort(Answers, Distinct),
              member(Row, Distinct)
            ),
            Rows).

columns([], _, _).
columns([_-Lists|Inputs], Place, Rows) :-
    maplist(column(Place), Rows, Lists),
    Next is Place+1,
    columns(Inputs, Next, Rows).

column(Place, Rows, Values) :-
    findall(Value, ( member(Row, Rows), nth1(Place, Row, _-Value) ), Values).

same_variables([], []).
same_variables([Slot|Slots], [Open|OpenSlots]) :-
    (   Slot = constant(_, _)
    ->  true
    ;   arg(2, Slot, Variable),
        arg(3, Open, Variable)
    ),
    same_variables(Slots, OpenSlots).
