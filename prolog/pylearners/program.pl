:- module(pylearners_program,
          [ create_program/1,           % -Module
            empty_program/1,            % +Module
            add_clause/3,               % +Module, +Clause, -Reference
            clause_head/2,              % +Clause, -Head
            make_local/2,               % +Module, +Head
            can_define/1,               % +Head
            lend/3,                     % +Module, +Head, +Body
            defines/2,                  % +Module, ?Head
            defined_predicates/2,       % +Module, -Indicators
            resolve_autoloads/1,        % +Module
            undefined_predicates/3,     % +Module, +Indicators, -Undefined
            system_predicates/2,        % +Indicators, -System
            callers/3,                  % +Module, +Indicators, -Callers
            is_mentioned/2,             % +Module, +Indicators
            users_rule/2,               % +Module, -Rule
            keep_tables_fresh/2,        % +Module, +Head
            changes_state/1,            % +Module
            with_clauses/3              % +Module, +Clauses, :Goal
          ]).
:- set_module(base(system)).
:- autoload(library(lists), [member/2, append/3]).
:- meta_predicate with_clauses(+, +, 0).
:- dynamic
    fresh_table/2,                      % Module, Head
    lent/2.                             % Module, Head

/** <module> The module that holds one problem's background

Its predicates are dynamic, so clauses may be scattered. It may define
names that the library or the system defines too. Names that start with
`$` are ours.
*/

%!  create_program(-Module) is det.
%
%   Module is a new module in which halt/1 throws, and in which a
%   catch-all lets the end of an inference budget pass.

create_program(Module) :-
    flag(pylearners_programs, Number, Number+1),
    atom_concat(problem_, Number, Module),
    set_module(Module:base(system)),
    forall(guard(Head, Module, Body),
           ( make_local(Module, Head),
             assertz(Module:(Head :- Body))
           )).

guard(halt,    _, throw(halt_called)).
guard(halt(_), _, throw(halt_called)).
guard(abort,   _, throw(halt_called)).
guard(catch(Goal, Catcher, Recovery), Module,
      system:catch(Module:Goal, Ball,
                   pylearners_program:recover(Ball, Catcher, Module:Recovery))).

:- public recover/3.

recover(Ball, Catcher, Recovery) :-
    (   Ball \== inference_limit_exceeded,
        Ball = Catcher
    ->  call(Recovery)
    ;   throw(Ball)
    ).

%!  empty_program(+Module) is det.
%
%   Remove all of Module's clauses and tables.

empty_program(Module) :-
    (   current_table(Module:_, _)
    ->  abolish_module_tables(Module)
    ;   true
    ),
    forall(local_dynamic(Module, Head), retractall(Module:Head)).

local_dynamic(Module, Head) :-
    current_predicate(_, Module:Head),
    \+ predicate_property(Module:Head, imported_from(_)),
    predicate_property(Module:Head, dynamic).

%!  defines(+Module, ?Head) is nondet.
%
%   The user's text defines Head, or declares it dynamic.

defines(Module, Head) :-
    local_dynamic(Module, Head),
    \+ guard(Head, _, _),
    functor(Head, Name, _),
    \+ sub_atom(Name, 0, _, _, $),
    \+ lent(Module, Head).

%!  lend(+Module, +Head, +Body) is det.
%
%   Define Head in Module, without its counting as the user's.

lend(Module, Head, Body) :-
    assertz(lent(Module, Head)),
    assertz(Module:(Head :- Body)).

%!  defined_predicates(+Module, -Indicators) is det.
%
%   Indicators are the `Name/Arity` with clauses in Module, sorted.

defined_predicates(Module, Indicators) :-
    findall(Name/Arity,
            ( defines(Module, Head),
              \+ \+ clause(Module:Head, _),
              functor(Head, Name, Arity)
            ),
            Unsorted),
    sort(Unsorted, Indicators).

%!  add_clause(+Module, +Clause, -Reference) is det.
%
%   Add a clause that is expanded already. A rule for false/0 is a constraint on
%   hypotheses, and is kept as '$constraint'/0.

add_clause(Module, Other:Clause, Reference) :-
    ( Other == user ; Other == Module ),
    !,
    add_clause(Module, Clause, Reference).
add_clause(Module, (Start => Body), Reference) :-
    nonvar(Start),
    Start = (Head, Guard),
    !,
    add_clause(Module, ?=>(Head, (Guard, !, Body)), Reference).
add_clause(Module, (Head :- Body), Reference) :-
    nonvar(Head),
    renamed(Head, Renamed),
    !,
    add_clause(Module, (Renamed :- Body), Reference).
add_clause(Module, Clause, Reference) :-
    catch(assertz(Module:Clause, Reference),
          error(permission_error(_, _, _), _),
          redefine(Module, Clause, Reference)).

renamed(false, '$constraint').
renamed(aleph_false, '$constraint').
renamed(user:Head, Head).

redefine(Module, Clause, Reference) :-
    clause_head(Clause, Head),
    (   Head = _:_                      % such as a library's hook
    ->  strip_module(Head, Other, Plain),
        functor(Plain, Name, Arity),
        dynamic(Other:Name/Arity)
    ;   make_local(Module, Head)
    ),
    assertz(Module:Clause, Reference).

%!  clause_head(+Clause, -Head) is det.

clause_head(Clause, Head) :-
    (   var(Clause)
    ->  Head = Clause
    ;   Clause = Module:Inner
    ->  Head = Module:Plain,
        clause_head(Inner, Plain)
    ;   ( Clause = (Left :- _) ; Clause = (Left => _) ; Clause = ?=>(Left, _) )
    ->  Head = Left
    ;   Head = Clause
    ).

%!  make_local(+Module, +Head) is det.
%
%   Let Module have clauses of its own for Head, in place of any
%   library or built-in predicate of that name.
%
%   @error permission_error if Head is a control construct.

make_local(_, Head) :-
    control(Head),
    !,
    functor(Head, Name, Arity),
    throw(error(permission_error(define, control_construct, Name/Arity), _)).
make_local(Module, Head) :-
    functor(Head, Name, Arity),
    functor(General, Name, Arity),
    (   local_dynamic(Module, General)
    ->  true
    ;   current_predicate(system:Name/Arity)
    ->  redefine_system_predicate(Module:General)
    ;   current_predicate(Module:Name/Arity)
    ->  abolish(Module:Name/Arity)
    ;   true
    ),
    dynamic(Module:Name/Arity).

%!  can_define(+Head) is semidet.
%
%   True if a rule may have Head, which is then no part of Prolog's syntax.

can_define(Head) :-
    \+ control(Head),
    \+ memberchk(Head, [_:_, (_ :- _), (:- _), (?- _), (_ --> _), (_ => _), '|'(_, _)]).

control((_, _)).
control((_ ; _)).
control((_ -> _)).
control((_ *-> _)).
control(\+ _).
control(_ = _).
control(!).
control(true).
control(fail).
control([_|_]).

%!  resolve_autoloads(+Module) is det.
%
%   Load the library predicates that Module calls. Loading them in the
%   middle of a proof would use up that proof's budget.

resolve_autoloads(Module) :-
    forall('$c_current_predicate'(_, Module:Head),
           ignore(predicate_property(Module:Head, defined))).

%!  undefined_predicates(+Module, +Indicators, -Undefined) is det.
%
%   Undefined are those `Name/Arity` that Module cannot call. From
%   now on they fail silently.

undefined_predicates(Module, Indicators, Undefined) :-
    findall(Name/Arity,
            ( member(Name/Arity, Indicators),
              functor(Head, Name, Arity),
              \+ predicate_property(Module:Head, defined),
              dynamic(Module:Name/Arity)
            ),
            Undefined).

%!  system_predicates(+Indicators, -System) is det.
%
%   System are those `Name/Arity` that name a built-in predicate.

system_predicates(Indicators, System) :-
    findall(Name/Arity,
            ( member(Name/Arity, Indicators),
              current_predicate(system:Name/Arity)
            ),
            System).

%!  callers(+Module, +Indicators, -Callers) is det.
%
%   Callers are the `Name/Arity` in Indicators, and those of all
%   predicates whose rules lead to one of them.

callers(Module, Indicators, Callers) :-
    findall(Name/Arity,
            ( defines(Module, Head),
              functor(Head, Name, Arity),
              \+ memberchk(Name/Arity, Indicators),
              once(mentions(Module, Head, Indicators))
            ),
            More),
    (   More == []
    ->  Callers = Indicators
    ;   append(Indicators, More, All),
        callers(Module, All, Callers)
    ).

%!  is_mentioned(+Module, +Indicators) is semidet.
%
%   A rule or constraint of Module has one of Indicators in its body.

is_mentioned(Module, Indicators) :-
    users_rule(Module, (_ :- Body)),
    part(Body, Part),
    functor(Part, Name, Arity, _),
    memberchk(Name/Arity, Indicators),
    !.

%!  users_rule(+Module, -Rule) is nondet.
%
%   Rule is a constraint, or a clause of a predicate that has rules.

users_rule(Module, (Head :- Body)) :-
    (   defines(Module, Head)
    ;   Head = '$constraint',
        current_predicate(Module:Head/0)
    ),
    \+ predicate_property(Module:Head, number_of_rules(0)),
    clause(Module:Head, Body).

mentions(Module, Head, Indicators) :-
    predicate_property(Module:Head, number_of_rules(Rules)),
    Rules > 0,
    clause(Module:Head, Body),
    part(Body, Part),
    functor(Part, Name, Arity, _),
    memberchk(Name/Arity, Indicators).

part(Term, Term) :-
    callable(Term).
part(Term, Part) :-
    compound(Term),
    arg(_, Term, Argument),
    part(Argument, Part).

%!  changes_state(+Module) is semidet.
%
%   A rule of Module may leave a trace when it is proved.

changes_state(Module) :-
    defines(Module, Head),
    mentions(Module, Head,
             [ assert/1, asserta/1, assertz/1, assert/2, asserta/2, assertz/2, retract/1,
               retractall/1, abolish/1, erase/1, recorda/2, recorda/3, recordz/2, recordz/3,
               nb_setval/2, nb_linkval/2, nb_setarg/3, flag/3, set_flag/2, gensym/2,
               set_prolog_flag/2, op/3
             ]),
    !.

%!  keep_tables_fresh(+Module, +Head) is det.
%
%   Table Head, and drop its tables whenever with_clauses/3 changes the
%   program. That replaces incremental tabling, under which SWI-Prolog
%   aborts when a proof is cut off.

keep_tables_fresh(Module, Head) :-
    fresh_table(Module, Head),
    !.
keep_tables_fresh(Module, Head) :-
    functor(Head, Name, Arity),
    (   predicate_property(Module:Head, tabled),
        \+ predicate_property(Module:Head, tabled(incremental))
    ->  true
    ;   untable(Module:Name/Arity),
        dynamic([Module:Name/Arity], [incremental(false)]),
        table(Module:Name/Arity)
    ),
    assertz(fresh_table(Module, Head)).

%!  with_clauses(+Module, +Clauses, :Goal) is semidet.
%
%   Call Goal once while Clauses follow Module's own.

with_clauses(Module, Clauses, Goal) :-
    (   fresh_table(Module, _)
    ->  setup_call_cleanup(drop_tables(Module), adding(Clauses, Module, Goal), drop_tables(Module))
    ;   adding(Clauses, Module, Goal)
    ).

drop_tables(Module) :-
    forall(fresh_table(Module, Head), abolish_table_subgoals(Module:Head)).

adding([], _, Goal) :-
    once(Goal).
adding([Clause|Clauses], Module, Goal) :-
    setup_call_cleanup(assertz(Module:Clause, Reference),
                       adding(Clauses, Module, Goal),
                       erase(Reference)).
