:- module(pylearners_shapes,
          [ shape_id/3,                 % +Module, +Literal, -Shape
            shape_table/2,              % +Module, -Table
            shape_in/3,                 % +Table, +Literal, -Shape
            shape_literal/2,            % +Shape, -Literal
            flat_clause/4,              % +Module, +Head, +Body, -Flat
            literal_goals/3,            % +Literals, +Variables, -Goals
            last_goals/3,               % +Literals, +Variables, -Goals
            target_head/3,              % +Target, +Variables, -Head
            unflatten/5,                % +Size, +Target, +Unifications, +Literals, -Clause
            determinate/3               % +Module, +Shape, +Bound
          ]).
:- set_module(base(system)).
:- use_module('../clauses').
:- use_module('../facts').
:- set_prolog_flag(optimise, true).

/** <module> Literals as lists of integers

A _shape_ numbers a literal up to the names of its variables. A literal
of a clause is then `[Shape|Variables]`, with the numbers of its distinct
variables, from 0. The search handles nothing but these integers.

The arguments of the head are always the first variables, and its shape
is the _target_. What else the head says becomes unifications, as in
general_head/3.
*/

:- dynamic
    table_of/2,                         % Module, Trie
    shape/3,                            % Shape, Variables, Literal
    key_known/4.                        % Module, Name/Arity, Positions, Flag

%!  shape_id(+Module, +Literal, -Shape) is det.

shape_id(Module, Literal, Shape) :-
    shape_table(Module, Table),
    shape_in(Table, Literal, Shape).

%!  shape_table(+Module, -Table) is det.

shape_table(Module, Table) :-
    (   table_of(Module, Table)
    ->  true
    ;   trie_new(Table),
        assertz(table_of(Module, Table))
    ).

%!  shape_in(+Table, +Literal, -Shape) is det.
%
%   As shape_id/3, for many literals in a row.

shape_in(Table, Literal, Shape) :-
    (   trie_lookup(Table, Literal, Shape)
    ->  true
    ;   get_flag(pylearners_shapes, Shape),
        Next is Shape+1,
        set_flag(pylearners_shapes, Next),
        trie_insert(Table, Literal, Shape),
        term_variables(Literal, Variables),
        assertz(shape(Shape, Variables, Literal))
    ).

%!  shape_literal(+Shape, -Literal) is det.

shape_literal(Shape, Literal) :-
    shape(Shape, _, Literal).

%!  flat_clause(+Module, +Head, +Body, -Flat) is det.
%
%   Flat is `[Target, Arity, Unifications, Literals]` for the clause
%   with the list of goals Body.

flat_clause(Module, Head, Body, [Target, Arity, Unifications, Literals]) :-
    general_head(Head, General, Goals),
    shape_id(Module, General, Target),
    functor(General, _, Arity),
    flat_literals(Goals, Module, Unifications),
    flat_literals(Body, Module, Literals),
    number_variables(General-Goals-Body).

flat_literals([], _, []).
flat_literals([Goal|Goals], Module, [[Shape|Variables]|Literals]) :-
    shape_id(Module, Goal, Shape),
    term_variables(Goal, Variables),
    flat_literals(Goals, Module, Literals).

%!  literal_goals(+Literals, +Variables, -Goals) is det.
%
%   Goals are the flat Literals over the arguments of the term Variables.

literal_goals([], _, []).
literal_goals([[Shape|Numbers]|Literals], Variables, [Goal|Goals]) :-
    shape(Shape, Own, Goal),
    link(Numbers, Own, Variables),
    literal_goals(Literals, Variables, Goals).

link([], [], _).
link([Number|Numbers], [Variable|Own], Variables) :-
    Position is Number+1,
    arg(Position, Variables, Variable),
    link(Numbers, Own, Variables).

%!  last_goals(+Literals, +Variables, -Goals) is det.
%
%   As literal_goals/3, but a variable beyond those of Variables is a
%   goal's own, and `[]` stands for `true`.

last_goals([], _, []).
last_goals([Literal|Literals], Variables, [Goal|Goals]) :-
    (   Literal = [Shape|Numbers]
    ->  shape(Shape, Own, Goal),
        link_known(Numbers, Own, Variables)
    ;   Goal = true
    ),
    last_goals(Literals, Variables, Goals).

link_known([], [], _).
link_known([Number|Numbers], [Variable|Own], Variables) :-
    Position is Number+1,
    (   arg(Position, Variables, Known)
    ->  Variable = Known
    ;   true
    ),
    link_known(Numbers, Own, Variables).

%!  target_head(+Target, +Variables, -Head) is det.
%
%   Head is Target over the first arguments of the term Variables.

target_head(Target, Variables, Head) :-
    shape(Target, Arguments, Head),
    link_from(Arguments, 1, Variables).

link_from([], _, _).
link_from([Argument|Arguments], Position, Variables) :-
    arg(Position, Variables, Argument),
    Next is Position+1,
    link_from(Arguments, Next, Variables).

%!  unflatten(+Size, +Target, +Unifications, +Literals, -Clause) is det.
%
%   Clause is `[Head|Body]` for a flat clause with at most Size
%   variables. Unifications at the start of the body move into the head.

unflatten(Size, Target, Unifications, Literals, [Head|Body]) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals(Unifications, Variables, HeadGoals),
    unify_leading(HeadGoals, []),
    literal_goals(Literals, Variables, Goals),
    unify_leading(Goals, Body).

%!  determinate(+Module, +Shape, +Bound) is semidet.
%
%   The literal surely has at most one answer, a ground one, when the
%   variables marked 1 in Bound are ground. That is known of
%   unifications, and of tables in which the bound arguments are a key.

determinate(Module, Shape, Bound) :-
    shape(Shape, Variables, Literal),
    mark_bound(Bound, Variables),
    has_one_answer(Module, Literal).

mark_bound([], []).
mark_bound([Mark|Marks], [Variable|Variables]) :-
    (   Mark =:= 1
    ->  Variable = bound
    ;   true
    ),
    mark_bound(Marks, Variables).

has_one_answer(_, Left=Right) :-
    !,
    ( ground(Left) ; ground(Right) ).
has_one_answer(Module, Literal) :-
    compound(Literal),
    findall(Position, ( arg(Position, Literal, Argument), ground(Argument) ), Positions),
    functor(Literal, Name, Arity),
    (   key_known(Module, Name/Arity, Positions, Flag)
    ->  true
    ;   (   is_key(Module, Name/Arity, Positions)
        ->  Flag = true
        ;   Flag = false
        ),
        assertz(key_known(Module, Name/Arity, Positions, Flag))
    ),
    Flag == true.
