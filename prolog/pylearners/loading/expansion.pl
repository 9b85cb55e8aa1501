:- module(pylearners_expansion,
          [ expanded/3,                 % +Module, +Term, -Terms
            has_term_expansion/1        % +Module
          ]).
:- set_module(base(system)).
:- use_module('../program').
:- autoload(library(apply), [maplist/3, maplist/4]).
:- autoload(library(lists), [flatten/2]).
:- autoload(library(occurs), [sub_term/2]).

/** <module> What Prolog makes of a term when it consults a file

A problem's module stands where `user` would in plain SWI-Prolog.
*/

%!  has_term_expansion(+Module) is semidet.

has_term_expansion(Module) :-
    (   defines(Module, term_expansion(_, _))
    ->  true
    ;   defines(Module, term_expansion(_, _, _, _))
    ).

%!  expanded(+Module, +Term, -Terms) is det.
%
%   Terms are the clauses and directives that expand_term/2 gives for Term
%   in Module: grammar rules, dicts, arithmetic functions, and the term and
%   goal expansion of the user and of libraries.

expanded(Module, Term, Terms) :-
    (   sub_term(Part, Term),
        subsumes_term(user:_, Part)
    ->  own_clause(Term, Own)
    ;   Own = Term
    ),
    autoload_directive(Module, Own),
    setup_call_cleanup('$set_source_module'(Old, Module),
                       expand(Own, Expanded),
                       '$set_source_module'(Old)),
    flatten([Expanded], Located),
    maplist(without_location, Located, Terms).

%   An unknown function is an error only if the goal is ever called.

expand(Term, Expanded) :-
    catch(expand_term(Term, Expanded), error(type_error(evaluable, _), _), Expanded = Term).

%   Such as arithmetic_function/1, whose library then expands it.

autoload_directive(Module, Term) :-
    (   Term = (:- Goal),
        callable(Goal)
    ->  ignore(predicate_property(Module:Goal, defined))
    ;   true
    ).

without_location(Located, Term) :-
    (   subsumes_term('$source_location'(_, _):_, Located)
    ->  Located = _:Term
    ;   Term = Located
    ).

own_clause(Term, Term) :-
    var(Term),
    !.
own_clause(user:Term, Own) :-
    !,
    own_clause(Term, Own).
own_clause((:- Goal), (:- Own)) :-
    !,
    own_goal(Goal, Own).
own_clause(Rule, Own) :-
    compound(Rule),
    compound_name_arguments(Rule, Neck, [Head, Body]),
    memberchk(Neck, [:-, =>, -->]),
    !,
    own_clause(Head, Left),
    own_goal(Left, OwnHead),
    own_goal(Body, OwnBody),
    compound_name_arguments(Own, Neck, [OwnHead, OwnBody]).
own_clause(Fact, Fact).

%   Only where a goal belongs, since user:alice may be data.

own_goal(Goal, Goal) :-
    var(Goal),
    !.
own_goal(user:Goal, Own) :-
    \+ ( compound(Goal), Goal = file_search_path(_, _) ),
    !,
    own_goal(Goal, Own).
own_goal((Head :- Body), Own) :-
    !,
    own_clause((Head :- Body), Own).
own_goal(Goal, Own) :-
    compound(Goal),
    Goal \= _:_,
    goal_arguments(Goal, Kinds),
    !,
    compound_name_arguments(Goal, Name, Arguments),
    maplist(own_argument, Kinds, Arguments, OwnArguments),
    compound_name_arguments(Own, Name, OwnArguments).
own_goal(Goal, Goal).

goal_arguments({_}, [0]) :-
    !.
goal_arguments(Goal, Kinds) :-
    predicate_property(Goal, meta_predicate(Declaration)),
    Declaration =.. [_|Kinds].

own_argument(Kind, Argument, Own) :-
    (   ( integer(Kind) ; memberchk(Kind, [:, ^, //]) )
    ->  own_goal(Argument, Own)
    ;   Own = Argument
    ).
