:- module(pylearners_answers,
          [ try_goals/5,                % +Module, +Budget, +Most, +Goals, -Outcomes
            behaviour/5,                % +Module, +Budget, +Clauses, +Goals, -Hash
            other_outputs/6,            % +Module, +Limits, +Clauses, +Places, +Examples, -Others
            has_other_output/5,         % +Module, +Budget, +Clause, +Places, +Examples
            add_helper/2                % +Module, +Clauses
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(program).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [member/2, nth0/3, reverse/2]).
:- use_module(library(solution_sequences), [limit/2]).

/** <module> What goals answer when some of their arguments are open */

%!  try_goals(+Module, +Budget, +Most, +Goals, -Outcomes) is det.
%
%   Each outcome is `End-Answers`, with the distinct ground instances of a
%   goal that were found. End is `done`; `many` after Most answers; `loop`
%   after Budget inferences; `open` at an answer with a variable; or
%   `throws`. No fault is reported.

try_goals(Module, Budget, Most, Goals, Outcomes) :-
    maplist(try_goal(Module, Budget, Most), Goals, Outcomes).

try_goal(Module, Budget, Most, Original, End-Answers) :-
    copy_term(Original, Goal),
    Found = found([], Most, done),
    attempt(collect(Module, Goal, Found), Budget, Outcome),
    Found = found(Newest, _, Reason),
    (   Outcome == loop
    ->  End = loop
    ;   Outcome = raised(_)
    ->  End = throws
    ;   End = Reason
    ),
    reverse(Newest, Answers).

collect(Module, Goal, Found) :-
    Module:Goal,
    Found = found(Before, Room, _),
    (   \+ ground(Goal)
    ->  nb_setarg(3, Found, open)
    ;   \+ memberchk(Goal, Before),
        nb_setarg(1, Found, [Goal|Before]),
        Left is Room-1,
        nb_setarg(2, Found, Left),
        Left =:= 0,
        nb_setarg(3, Found, many)
    ).

%!  behaviour(+Module, +Budget, +Clauses, +Goals, -Hash) is det.
%
%   Hash is the same for any Clauses under which Goals have the same
%   answers. It is `none` if there are none, or if a goal goes wrong.

behaviour(Module, Budget, Clauses, Goals, Hash) :-
    (   with_clauses(Module, Clauses, maplist(all_answers(Module, Budget), Goals, Answers)),
        ground(Answers),
        memberchk([_|_], Answers)
    ->  variant_sha1(Answers, Hash)
    ;   Hash = none
    ).

all_answers(Module, Budget, Goal, Answers) :-
    Goal =.. [_|Arguments],
    attempt(findall(Arguments, Module:Goal, All), Budget, true),
    sort(All, Answers).

%!  other_outputs(+Module, +Limits, +Clauses, +Places, +Examples, -Others) is det.
%
%   Call each of the numbered Examples with its arguments at Places (from 0) open.
%   Others has `Number-Answer` for a few answers to each that are not among
%   Examples.

other_outputs(Module, limits(Budget, Depth), Clauses, Places, Examples, Others) :-
    with_clauses(Module, Clauses,
                 findall(Number-Goal,
                         ( open_example(Module, Places, Examples, Number, Goal),
                           within_depth(Depth, Module:Goal, Bounded),
                           few_others(other(Module, Examples, Bounded, Goal), Budget)
                         ),
                         Others)).

few_others(Other, Budget) :-
    (   attempt(findall(Other, limit(3, Other), All), Budget, true)
    ->  member(Other, All)
    ;   attempt(Other, Budget, true)
    ).

%!  has_other_output(+Module, +Budget, +Clause, +Places, +Examples) is semidet.
%
%   As other_outputs/6 for a Clause without recursion, but it stops at one.

has_other_output(Module, Budget, (Head :- Body), Places, Examples) :-
    \+ \+ ( open_example(Module, Places, Examples, _, Head),
            attempt(other(Module, Examples, Module:Body, Head), Budget, true)
          ).

open_example(Module, Places, Examples, Number, Goal) :-
    member(Number, Examples),
    Module:'$example'(Number, Example),
    opened(Places, Example, Goal).

other(Module, Examples, Bounded, Goal) :-
    call(Bounded),
    \+ ( ground(Goal),
         Module:'$example'(Number, Goal),
         memberchk(Number, Examples)
       ).

opened(Places, Example, Goal) :-
    Example =.. [Name|Arguments],
    findall(Argument,
            ( nth0(Place, Arguments, Given),
              (   memberchk(Place, Places)
              ->  true
              ;   Argument = Given
              )
            ),
            Open),
    Goal =.. [Name|Open].

%!  add_helper(+Module, +Clauses) is det.
%
%   Add the Clauses of one predicate to Module, unless it is there.

add_helper(Module, Clauses) :-
    Clauses = [(Head :- _)|_],
    functor(Head, Name, Arity),
    (   current_predicate(Module:Name/Arity)
    ->  true
    ;   forall(member(Clause, Clauses), assertz(Module:Clause))
    ).
