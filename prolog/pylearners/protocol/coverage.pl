:- module(pylearners_coverage,
          [ program_covers/8,           % +Module, +Limits, +Model, +Start, +OnLoop, +First,
                                        % +Asked, -Result
            fired_rules/6,              % +Module, +Budget, +Program, +Rules, +Chunks, -Fired
            argument_groups/6           % +Module, +Target, +Argument, +Most, +Text, -Groups
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../examples').
:- use_module('../program').
:- use_module(shapes).
:- autoload(library(apply), [foldl/5, maplist/3]).
:- use_module(library(lists), [append/3, member/2]).
:- set_prolog_flag(optimise, true).

/** <module> Which examples a whole program covers

A set of examples is a list of 32-bit words, with First as the number of
the example at bit 0 of the first word. A word is proved in one go, within
the budget of a single proof. Only when that goes wrong are its examples
proved one by one, so the result is that of separate bounded proofs.
*/

:- dynamic
    covers/1,                           % Index
    fires/2.                            % Example, Number

%   The call of the head is not counted towards the depth.

calling_clause(Example, Goal, Depth,
               (pylearners_coverage:covers(Index) :- '$example'(Index, Example), Bounded)) :-
    Levels is Depth+sign(Depth),
    within_depth(Levels, Goal, Bounded).

%!  program_covers(+Module, +Limits, +Model, +Start, +OnLoop, +First, +Asked, -Result) is det.
%
%   Call each example in Asked while Model holds, as in with_model/3.
%   Start is `[]`, or a list of the one clause that proofs must start with.
%   Result is `[Words, Faults]`, with the number of proofs that had a
%   fault. If OnLoop is `stop`, Result is `[]` as soon as a proof loops,
%   and no fault is reported. Otherwise it is `continue`.

program_covers(Module, limits(Budget, Depth), model(Targets, Known, Clauses), Start, OnLoop,
               First, Asked, Result) :-
    (   Start = [Clause]
    ->  (   Clause = (Example :- Goal)
        ->  true
        ;   Clause-true = Example-Goal
        )
    ;   Goal = Example
    ),
    calling_clause(Example, call(Goal), Depth, Caller),
    Faults = faults(0, none, none, OnLoop),
    with_model(Module, model(Targets, Known, [Caller|Clauses]),
                 catch(( words(Asked, First, Budget, Faults, Words),
                         arg(1, Faults, Count),
                         Result = [Words, Count],
                         (   OnLoop == stop
                         ->  true
                         ;   report(Faults, Module, Example, Goal)
                         )
                       ),
                       looped,
                       Result = [])).

words([], _, _, _, []).
words([Asked|More], First, Budget, Faults, [Word|Words]) :-
    (   Asked =:= 0
    ->  Word = 0
    ;   attempt(word(Asked, First, 0, Word), Budget, Outcome),
        Outcome == true
    ->  true
    ;   careful_word(Asked, First, Budget, Faults, 0, Word)
    ),
    Next is First+32,
    words(More, Next, Budget, Faults, Words).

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

report(faults(0, _, _, _), _, _, _) :-
    !.
report(faults(Count, Fault, Index, _), Module, Example, Goal) :-
    Module:'$example'(Index, Example),
    report_fault(Module, Goal, Fault, Count).

%!  fired_rules(+Module, +Budget, +Program, +Rules, +Chunks, -Fired) is det.
%
%   Chunks are lists of numbered examples. Fired has a list for each, with
%   `[Number, Index]` where the clause at Number (from 0) of Rules proves
%   an example while the clauses in Program are loaded. Number is -1 where
%   a rule had a fault.

fired_rules(Module, Budget, Program, Rules, Chunks, Fired) :-
    foldl(numbered_rule, Rules, Numbered, 0, Count),
    append(Program, Numbered, Clauses),
    with_clauses(Module, Clauses, maplist(fired(Module, Budget, Count), Chunks, Fired)).

numbered_rule(Rule, (pylearners_coverage:fires(Head, Number) :- \+ \+ Body), Number, Next) :-
    (   Rule = (Head :- Body)
    ->  true
    ;   Rule-true = Head-Body
    ),
    Next is Number+1.

fired(Module, Budget, Count, Chunk, Fired) :-
    (   attempt(findall([Number, Index], firing(Module, Chunk, Index, Number), Fired), Budget, true)
    ->  true
    ;   Chunk = [Index]
    ->  Last is Count-1,
        Fired = [[-1, Index]|Sound],
        findall([Number, Index],
                ( between(0, Last, Number),
                  attempt(firing(Module, Chunk, Index, Number), Budget, true)
                ),
                Sound)
    ;   findall(Pair,
                ( member(Index, Chunk),
                  fired(Module, Budget, Count, [Index], Own),
                  member(Pair, Own)
                ),
                Fired)
    ).

firing(Module, Chunk, Index, Number) :-
    member(Index, Chunk),
    Module:'$example'(Index, Example),
    fires(Example, Number).

%!  argument_groups(+Module, +Target, +Argument, +Most, +Text, -Groups:string) is det.
%
%   Groups has a character for each example, from `A` on, the same for those
%   that agree in Argument (from 0; with -1, for all). It is `@` for examples
%   of another predicate. Groups is empty if there are over Most values.

argument_groups(Module, Target, Argument, Most, _, Groups) :-
    shape_literal(Target, Head),
    (   Argument < 0
    ->  Value = all
    ;   Position is Argument+1,
        arg(Position, Head, Value)
    ),
    setup_call_cleanup(trie_new(Known),
                       catch(findall(Code, group(Module, Head, Value, Known, Most, Code), Codes),
                             too_many_values,
                             Codes = []),
                       trie_destroy(Known)),
    string_codes(Groups, Codes).

group(Module, Head, Value, Known, Most, Code) :-
    Module:'$example'(_, Example),
    (   Example = Head
    ->  (   trie_lookup(Known, Value, Code)
        ->  true
        ;   trie_property(Known, value_count(Count)),
            (   Count < Most
            ->  Code is 0'A+Count,
                trie_insert(Known, Value, Code)
            ;   throw(too_many_values)
            )
        )
    ;   Code = 0'@
    ).
