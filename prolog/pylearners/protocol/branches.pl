:- module(pylearners_branches,
          [ planned_branches/5          % +Module, +Head, +Goals, +Ends, -Branches
          ]).
:- set_module(base(system)).
:- use_module('../examples').
:- use_module('../planning').
:- autoload(library(lists), [append/3]).
:- set_prolog_flag(optimise, true).

/** <module> Divide a query pack among plans */

%!  planned_branches(+Module, +Head, +Goals, +Ends, -Branches) is semidet.
%
%   Ends has `Bit-Goal` for each last literal after Goals. A branch is
%   `Start-Ends`, with a plan for Goals and the ends that it suits. An end
%   that had better come earlier is part of a Start of its own.

planned_branches(Module, Head, Goals, Ends, Branches) :-
    Goals = [_|_],
    has_ground_examples(Module),
    priced_goals(Module, Goals, Priced),
    placed(Ends, Module, Head, Priced, Alone, BySpine),
    shared(BySpine, Head, Priced, Branches, Alone).

placed([], _, _, _, [], []).
placed([Bit-End|Ends], Module, Head, Priced, Alone, BySpine) :-
    planned(Head, Priced, End, plan(_, Spine, _, Answers)),
    priced_goals(Module, [End], Last),
    append(Priced, Last, All),
    planned(Head, All, [], plan(Whole, _, Calls, _)),
    (   Calls < Answers
    ->  Alone = [Whole-[Bit-true]|More],
        placed(Ends, Module, Head, Priced, More, BySpine)
    ;   BySpine = [Spine-(Bit-End)|More],
        placed(Ends, Module, Head, Priced, Alone, More)
    ).

shared([], _, _, Branches, Branches).
shared([Spine-End|Pairs], Head, Priced, [Start-[End|Ends]|Branches], Rest) :-
    same_spine(Pairs, Spine, Ends, Others),
    planned(Head, Priced, [End|Ends], plan(Start, _, _, _)),
    shared(Others, Head, Priced, Branches, Rest).

same_spine([], _, [], []).
same_spine([Own-End|Pairs], Spine, Ends, Others) :-
    (   Own == Spine
    ->  Ends = [End|More],
        same_spine(Pairs, Spine, More, Others)
    ;   Others = [Own-End|More],
        same_spine(Pairs, Spine, Ends, More)
    ).
