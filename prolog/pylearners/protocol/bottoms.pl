:- module(pylearners_bottoms,
          [ seed_bottoms/6,             % +Module, +Seed, +Layers, +Limits, +Model, -Bottoms
            open_shape/4,               % +Module, +Mode, +Shape, -Open
            lazy_shapes/4               % +Module, +Limits, +Request, -Shapes
          ]).
:- set_module(base(system)).
:- use_module('../bottom').
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module('../examples').
:- use_module(shapes).
:- autoload(library(apply), [maplist/3]).
:- autoload(library(lists), [member/2, nth1/3]).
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
