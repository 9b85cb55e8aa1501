:- module(pylearners_state,
          [ note_state/1,               % +Module
            state_goal/2,               % +Module, -Goal
            is_writable/1               % +Term
          ]).
:- set_module(base(system)).
:- autoload(library(lists), [member/2]).

/** <module> What a background sets up outside its own clauses */

:- dynamic before/2.                    % Module, Item

%!  note_state(+Module) is det.
%
%   Remember what there is before Module's text is read.

note_state(Module) :-
    forall(item(Item), assertz(before(Module, Item))).

item(global(Key)) :-
    nb_current(Key, _),
    is_users(Key).
item(flag(Key)) :-
    current_flag(Key),
    is_users(Key).
item(records(Key)) :-
    current_key(Key),
    is_users(Key).
item(stream(Alias)) :-
    stream_property(_, alias(Alias)).
item(predicate(Other:Name/Arity)) :-
    current_module(Other),
    module_property(Other, class(user)),
    is_users(Other),
    \+ sub_atom(Other, 0, _, _, problem_),
    current_predicate(Name, Other:Head),
    is_users(Name),
    \+ predicate_property(Other:Head, imported_from(_)),
    predicate_property(Other:Head, dynamic),
    \+ predicate_property(Other:Head, multifile),
    functor(Head, Name, Arity).

is_users(Key) :-
    \+ ( atom(Key),
         member(Start, ['$', pylearners_]),
         sub_atom(Key, 0, _, _, Start)
       ).

%!  state_goal(+Module, -Goal) is nondet.
%
%   Goal sets up again a piece of what was added since note_state/1. It
%   is lost(Item) for one that cannot be written down.

state_goal(Module, Goal) :-
    findall(Item, ( item(Item), \+ before(Module, Item) ), Items),
    member(Item, Items),
    (   setting_up(Item, _)
    ->  setting_up(Item, Setup),
        (   is_writable(Setup)
        ->  Goal = Setup
        ;   Goal = lost(Item)
        )
    ;   Goal = lost(Item)
    ).

setting_up(global(Key), nb_setval(Key, Value)) :-
    nb_getval(Key, Value).
setting_up(flag(Key), flag(Key, _, Value)) :-
    flag(Key, Value, Value).
setting_up(records(Key), recordz(Key, Value)) :-
    recorded(Key, Value).
setting_up(predicate(Other:Name/Arity), Goal) :-
    functor(Head, Name, Arity),
    (   Goal = dynamic(Other:Name/Arity)
    ;   clause(Other:Head, Body),
        Goal = assertz(Other:(Head :- Body))
    ).

%!  is_writable(+Term) is semidet.
%
%   Term holds no stream, trie or other handle, and no cycle.

is_writable(Term) :-
    acyclic_term(Term),
    \+ holds_handle(Term).

holds_handle(Term) :-
    (   compound(Term)
    ->  arg(_, Term, Part),
        holds_handle(Part)
    ;   blob(Term, Kind),
        \+ atom(Term),
        Kind \== reserved_symbol
    ).
