:- module(pylearners_cover,
          [ component_covers/4,         % +Module, +Limits, +Request, -Words
            program_covers/8,           % +Module, +Limits, +Model, +Start, +OnLoop, +First,
                                        % +Asked, -Result
            conjunction/2               % +Goals, -Conjunction
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(examples).
:- use_module(program).
:- use_module(shapes).
:- set_prolog_flag(optimise, true).

/** <module> Which examples a clause or a program covers

A set of examples is a list of 32-bit words, with First as the number of
the example at bit 0 of the first word. A word is proved in one go, within
the budget of a single proof. Only when that goes wrong are its examples
proved one by one, so the result is that of separate bounded proofs.
*/

:- dynamic
    covers/1,                           % Index
    component/1.                        % Example

%!  component_covers(+Module, +Limits, +Request, -Words) is det.
%
%   Request is `[Size, Target, Literals, Most, First, Asked]`. Words are
%   the examples in Asked that the flat clause covers. Once they number
%   over Most, the remaining words are left off.
%
%   The closing `true` keeps off SWI-Prolog's last-call optimisation,
%   which unshares a variable that first occurs under a negation.

component_covers(Module, [Budget, Depth], [Size, Target, Literals, Most, First, Asked], Words) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals(Literals, Variables, Goals),
    conjunction(Goals, Body),
    (   Depth =:= 0
    ->  Clauses = [(pylearners_cover:covers(Index) :- '$example'(Index, Head), Body, true)]
    ;   calling_clause(Example, pylearners_cover:component(Example), Depth, Caller),
        Clauses = [(pylearners_cover:component(Head) :- Body, true), Caller]
    ),
    Faults = faults(0, none, none, continue),
    with_clauses(Module, Clauses, words(Asked, First, Most, Budget, Faults, Words)),
    report(Faults, Module, Budget, Head-Goals).

%   The call of the head is not counted towards the depth.

calling_clause(Example, Goal, Depth,
               (pylearners_cover:covers(Index) :- '$example'(Index, Example), Bounded)) :-
    Levels is Depth+sign(Depth),
    within_depth(Levels, Goal, Bounded).

%!  conjunction(+Goals, -Conjunction) is det.

conjunction([], true).
conjunction([Goal|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        conjunction(Goals, Rest)
    ).

%!  program_covers(+Module, +Limits, +Model, +Start, +OnLoop, +First, +Asked, -Result) is det.
%
%   Call each example in Asked while Model holds, as in with_model/3.
%   Start is `[]`, or a list of the one clause that proofs must start with.
%   Result is `[Words, Faults]`, with the number of proofs that had a
%   fault. If OnLoop is `stop`, Result is `[]` as soon as a proof loops,
%   and no fault is reported. Otherwise it is `continue`.

program_covers(Module, [Budget, Depth], [Targets, Known, Clauses], Start, OnLoop, First, Asked, Result) :-
    (   Start = [Clause]
    ->  (   Clause = (Example :- Goal)
        ->  true
        ;   Clause-true = Example-Goal
        )
    ;   Goal = Example
    ),
    calling_clause(Example, call(Goal), Depth, Caller),
    Faults = faults(0, none, none, OnLoop),
    with_model(Module, [Targets, Known, [Caller|Clauses]],
                 catch(( words(Asked, First, 1000000000, Budget, Faults, Words),
                         arg(1, Faults, Count),
                         Result = [Words, Count],
                         (   OnLoop == stop
                         ->  true
                         ;   report(Faults, Module, Budget, Example-[Goal])
                         )
                       ),
                       looped,
                       Result = [])).

words([], _, _, _, _, []).
words([Asked|More], First, Most, Budget, Faults, [Word|Words]) :-
    (   Asked =:= 0
    ->  Word = 0
    ;   attempt(word(Asked, First, 0, Word), Budget, Outcome),
        Outcome == true
    ->  true
    ;   careful_word(Asked, First, Budget, Faults, 0, Word)
    ),
    Left is Most-popcount(Word),
    (   Left < 0
    ->  Words = []
    ;   Next is First+32,
        words(More, Next, Left, Budget, Faults, Words)
    ).

word(0, _, Word, Word) :-
    !.
word(Asked, First, Before, Word) :-
    Index is First+lsb(Asked),
    Rest is Asked /\ (Asked-1),
    (   \+ covers(Index)
    ->  word(Rest, First, Before, Word)
    ;   After is Before+Asked-Rest,
        word(Rest, First, After, Word)
    ).

careful_word(0, _, _, _, Word, Word) :-
    !.
careful_word(Asked, First, Budget, Faults, Before, Word) :-
    Index is First+lsb(Asked),
    Rest is Asked /\ (Asked-1),
    attempt(covers(Index), Budget, Outcome),
    (   Outcome == true
    ->  After is Before+Asked-Rest
    ;   After = Before,
        note_fault(Outcome, Index, Faults)
    ),
    careful_word(Rest, First, Budget, Faults, After, Word).

%   Faults is faults(Count, FirstFault, FirstExample, OnLoop).

note_fault(false, _, _) :-
    !.
note_fault(loop, _, faults(_, _, _, stop)) :-
    !,
    throw(looped).
note_fault(Fault, Index, Faults) :-
    arg(1, Faults, Before),
    Count is Before+1,
    nb_setarg(1, Faults, Count),
    (   Before =:= 0
    ->  nb_setarg(2, Faults, Fault),
        nb_setarg(3, Faults, Index)
    ;   true
    ).

%   The first faulty proof runs again, to see in which goal it ends.

report(faults(0, _, _, _), _, _, _) :-
    !.
report(faults(Count, Fault, Index, _), Module, Budget, Head-Goals) :-
    Module:'$example'(Index, Head),
    Active = active(Head),
    \+ \+ attempt(traced(Goals, Module, Active), Budget, _),
    arg(1, Active, Culprit),
    report_fault(Module, Culprit, Fault, Count).

traced([], _, _).
traced([Goal|Goals], Module, Active) :-
    nb_setarg(1, Active, Goal),
    call(Module:Goal),
    (   traced(Goals, Module, Active)
    ->  true
    ;   nb_setarg(1, Active, Goal),
        fail
    ).
