:- module(pylearners_shapes,
          [ shape_of/4,                 % +Module, +Literal, -Shape, -Variables
            shape_id/3,                 % +Module, +Literal, -Shape
            shape_literal/2,            % +Shape, -Literal
            flat_head/5,                % +Module, +Head, -Target, -Arguments, -Unifications
            flat_clause/4,              % +Module, +Head, +Body, -Flat
            literal_goals/3,            % +Literals, +Variables, -Goals
            unflatten/5,                % +Size, +Target, +Unifications, +Literals, -Clause
            target_head/3,              % +Target, +Variables, -Head
            determinate/4,              % +Module, +Shape, +Bound, -Flag
            forget_shapes/2             % +Module, -Done
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> Literals as lists of integers

A _shape_ numbers a literal up to the names of its variables. A literal
of a clause is then `[Shape|Variables]`, with the numbers of its distinct
variables, from 0. The search handles nothing but these integers.

The arguments of the head are always the first variables, and its shape
is the _target_. What else the head says becomes unifications: `p(X, X, a)`
is `p(X, Y, Z)` with `Y = X` and `Z = a`.
*/

:- dynamic
    shape_table/2,                      % Module, Trie
    shape/3,                            % Shape, Variables, Literal
    key_known/4.                        % Module, Name/Arity, Positions, Flag

%!  shape_of(+Module, +Literal, -Shape, -Variables) is det.
%
%   Variables are those of Literal, in the order that Shape gives them.

shape_of(Module, Literal, Shape, Variables) :-
    term_variables(Literal, Variables),
    (   shape_table(Module, Trie)
    ->  true
    ;   trie_new(Trie),
        assertz(shape_table(Module, Trie))
    ),
    (   trie_lookup(Trie, Literal, Shape)
    ->  true
    ;   flag(pylearners_shapes, Shape, Shape+1),
        trie_insert(Trie, Literal, Shape),
        assertz(shape(Shape, Variables, Literal))
    ).

%!  shape_id(+Module, +Literal, -Shape) is det.

shape_id(Module, Literal, Shape) :-
    shape_of(Module, Literal, Shape, _).

%!  shape_literal(+Shape, -Literal) is det.

shape_literal(Shape, Literal) :-
    shape(Shape, _, Literal).

%!  forget_shapes(+Module, -Done) is det.

forget_shapes(Module, true) :-
    forall(retract(shape_table(Module, Trie)),
           ( forall(trie_gen(Trie, _, Shape), retract(shape(Shape, _, _))),
             trie_destroy(Trie)
           )),
    retractall(key_known(Module, _, _, _)).

%!  flat_head(+Module, +Head, -Target, -Arguments, -Unifications) is det.
%
%   Arguments are distinct variables, and Unifications are the goals
%   that make them into the arguments of Head.

flat_head(Module, Head, Target, Arguments, Unifications) :-
    Head =.. [Name|Patterns],
    head_arguments(Patterns, [], Arguments, Unifications),
    General =.. [Name|Arguments],
    shape_id(Module, General, Target).

head_arguments([], _, [], []).
head_arguments([Pattern|Patterns], Seen, [Argument|Arguments], Unifications) :-
    (   var(Pattern),
        term_variables(Seen, Before),
        term_variables(Seen-Pattern, After),
        Before \== After
    ->  Argument = Pattern,
        Unifications = Rest
    ;   Unifications = [Argument=Pattern|Rest]
    ),
    head_arguments(Patterns, [Pattern|Seen], Arguments, Rest).

%!  flat_clause(+Module, +Head, +Body, -Flat) is det.
%
%   Flat is `[Target, Arity, Unifications, Literals]` for the clause
%   with the list of goals Body.

flat_clause(Module, Head, Body, [Target, Arity, Unifications, Literals]) :-
    flat_head(Module, Head, Target, Arguments, Goals),
    length(Arguments, Arity),
    flat_literals(Goals, Module, Unifications),
    flat_literals(Body, Module, Literals),
    term_variables(Arguments-Goals-Body, Variables),
    number_from(Variables, 0).

flat_literals([], _, []).
flat_literals([Goal|Goals], Module, [[Shape|Variables]|Literals]) :-
    shape_of(Module, Goal, Shape, Variables),
    flat_literals(Goals, Module, Literals).

number_from([], _).
number_from([Number|Variables], Number) :-
    Next is Number+1,
    number_from(Variables, Next).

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

unify_leading([Left=Right|Goals], Rest) :-
    unify_with_occurs_check(Left, Right),
    !,
    unify_leading(Goals, Rest).
unify_leading(Goals, Goals).

%!  determinate(+Module, +Shape, +Bound, -Flag) is det.
%
%   Flag is 1 if the literal surely has at most one answer, a ground
%   one, when the variables marked 1 in Bound are ground. Otherwise it
%   is 0. That is known of unifications, and of tables of ground facts
%   in which the bound arguments are a key.

determinate(Module, Shape, Bound, Flag) :-
    shape(Shape, Variables, Literal),
    mark_bound(Bound, Variables),
    (   has_one_answer(Module, Literal)
    ->  Flag = 1
    ;   Flag = 0
    ).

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

is_key(Module, Name/Arity, Positions) :-
    functor(Fact, Name, Arity),
    predicate_property(Module:Fact, dynamic),
    predicate_property(Module:Fact, number_of_rules(0)),
    key_arguments(Positions, Fact, Key),
    setup_call_cleanup(
        trie_new(Seen),
        \+ ( clause(Module:Fact, true),
             \+ ( ground(Fact),
                  (   trie_lookup(Seen, Key, Same)
                  ->  Same == Fact
                  ;   trie_insert(Seen, Key, Fact)
                  )
                )
           ),
        trie_destroy(Seen)).

key_arguments([], _, []).
key_arguments([Position|Positions], Fact, [Argument|Key]) :-
    arg(Position, Fact, Argument),
    key_arguments(Positions, Fact, Key).
