:- module(pylearners_recursion,
          [ holding_bodies/5,           % +Module, +Budget, +Clauses, +Examples, -Truths
            set_base_cases/4,           % +Module, +Wrong, +Clauses, -Kept
            completing_bases/6,         % +Module, +Budget, +Rule, +Examples, +How, -Result
            completing_rules/6          % +Module, +Budget, +Program, +Rules, +Examples, -Places
          ]).
:- set_module(base(system)).
:- use_module('../answers').
:- use_module('../bounded').
:- use_module('../program').
:- use_module(library(lists), [member/2, nth0/3]).
:- autoload(library(apply), [foldl/4, maplist/3]).
:- set_prolog_flag(optimise, true).

/** <module> Find the base case that completes a recursive rule

With few examples, no example need be a base case. So a rule is run with
all candidate base cases at once, and each proof tells which ones it could
have used. Rules make the same calls again and again, so the answers to a
call are kept, each with the set of base cases that give it.
*/

:- dynamic
    base/2,                             % Head, Number
    calls/1.                            % Trie

%!  holding_bodies(+Module, +Budget, +Clauses, +Examples, -Truths) is det.
%
%   Truths has 1 for each clause whose body holds of one of the numbered
%   Examples, or does not end within Budget; and 0 for any other.

holding_bodies(Module, Budget, Clauses, Examples, Truths) :-
    maplist(holding_body(Module, Budget, Examples), Clauses, Truths).

holding_body(Module, Budget, Examples, Clause, Truth) :-
    (   \+ \+ ( member(Index, Examples),
                Clause = (Head :- Body),
                Module:'$example'(Index, Head),
                attempt(Module:Body, Budget, Outcome),
                memberchk(Outcome, [true, loop])
              )
    ->  Truth = 1
    ;   Truth = 0
    ).

%!  set_base_cases(+Module, +Wrong, +Clauses, -Kept) is det.
%
%   Number Clauses from 0, and keep those that are not Wrong. That is
%   wrong(Budget, Noise, Negatives, Places, Positives): a clause may prove
%   only Noise of the numbered Negatives, and give no outputs at Places but
%   those of Positives. Kept is how many pass. One that throws has no answer.

set_base_cases(Module, Wrong, Clauses, Kept) :-
    retractall(base(_, _)),
    forall(retract(calls(Old)), trie_destroy(Old)),
    trie_new(Calls),
    assertz(calls(Calls)),
    foldl(add_base(Module, Wrong), Clauses, 0-0, _-Kept).

add_base(Module, Wrong, (Head :- Body), Number-Before, Next-After) :-
    Next is Number+1,
    (   is_wrong(Module, Wrong, Head, Body)
    ->  After = Before
    ;   After is Before+1,
        assertz((base(Head, Number) :- catch(Module:Body, error(_, _), fail)))
    ).

is_wrong(Module, wrong(Budget, Noise, Negatives, _, _), Head, Body) :-
    Count = count(0),
    \+ \+ ( member(Index, Negatives),
            Module:'$example'(Index, Head),
            attempt(Module:Body, Budget, Outcome),
            (   Outcome == true
            ->  arg(1, Count, Before),
                After is Before+1,
                nb_setarg(1, Count, After),
                After > Noise
            ;   Outcome == loop
            )
          ).
is_wrong(Module, wrong(Budget, _, _, Places, Positives), Head, Body) :-
    has_other_output(Module, Budget, (Head :- Body), Places, Positives).

%!  completing_bases(+Module, +Budget, +Rule, +Examples, +How, -Result) is det.
%
%   Result is `[Inferences, Ends, Numbers]`: the work done; 0 if Rule on its
%   own was seen not to end within Budget, and else 1; and base cases. By
%   How, they are:
%
%     - common: those with each of which Rule proves all numbered Examples
%     - endless: the same for a Rule that need not end
%     - each: a list for each example, unless one has none
%     - some: a list for each example, of those that Rule gets to

completing_bases(Module, Budget, Rule, Examples, How, [Inferences, Ends, Numbers]) :-
    statistics(inferences, Before),
    Rule = (Head :- _),
    functor(Head, Name, Arity),
    functor(General, Name, Arity),
    Job = job(Module, Budget, How, 1),
    (   with_clauses(Module, [(General :- pylearners_recursion:some_base(General)), Rule],
                     bases(How, Examples, Job, Numbers))
    ->  true
    ;   Numbers = []
    ),
    arg(4, Job, Ends),
    statistics(inferences, After),
    Inferences is After-Before.

bases(How, Examples, Job, Numbers) :-
    memberchk(How, [common, endless]),
    foldl(example_bases(Job), Examples, -1, Set),
    set_members(Set, Numbers).
bases(each, Examples, Job, Lists) :-
    maplist(own_bases(Job), Examples, Lists).
bases(some, Examples, Job, Lists) :-
    maplist(deeper_bases(Job), Examples, Lists).

own_bases(Job, Index, Numbers) :-
    example_bases(Job, Index, -1, Set),
    set_members(Set, Numbers).

deeper_bases(Job, Index, Numbers) :-
    Job = job(Module, _, _, 1),
    Module:'$example'(Index, Example),
    (   example_bases(Job, Index, -1, All)
    ->  (   base_answer(Example, Direct)
        ->  Set is All /\ \Direct
        ;   Set = All
        ),
        set_members(Set, Numbers)
    ;   Numbers = []
    ).

%   Set has those of Candidates with which the rule proves the example.

example_bases(Job, Index, Candidates, Set) :-
    Job = job(Module, Budget, How, _),
    Module:'$example'(Index, Example),
    Used = used(0),
    (   How == endless
    ->  attempt(note_proofs(Module, Example, Candidates, Used), Budget, _)
    ;   attempt(note_proofs(Module, Example, 0, Used), Budget, loop)
    ->  nb_setarg(4, Job, 0)
    ;   Larger is 500*Budget,
        attempt(note_proofs(Module, Example, Candidates, Used), Larger, _)
    ),
    arg(1, Used, Set),
    Set =\= 0.

note_proofs(Module, Example, Candidates, Used) :-
    b_setval(pylearners_bases, Candidates),
    catch(Module:Example, error(Formal, Context), only_failure(Formal, Context)),
    b_getval(pylearners_bases, Set),
    Set > 0,
    arg(1, Used, Before),
    After is Before \/ Set,
    nb_setarg(1, Used, After),
    fail.

only_failure(Formal, Context) :-
    Formal = resource_error(_),
    throw(error(Formal, Context)).

:- public some_base/1.

some_base(Goal) :-
    b_getval(pylearners_bases, Candidates),
    Candidates =\= 0,
    base_answer(Goal, Giving),
    Set is Giving /\ Candidates,
    Set =\= 0,
    b_setval(pylearners_bases, Set).

base_answer(Goal, Set) :-
    calls(Calls),
    (   trie_lookup(Calls, Goal, Answers)
    ->  true
    ;   findall(Goal-Number, base(Goal, Number), Pairs),
        keysort(Pairs, Sorted),
        grouped(Sorted, Answers),
        trie_insert(Calls, Goal, Answers)
    ),
    member(Goal-Set, Answers).

grouped([], []).
grouped([Goal-Number|Pairs], [Goal-Set|Answers]) :-
    First is 1 << Number,
    same_answers(Pairs, Goal, First, Set, Rest),
    grouped(Rest, Answers).

same_answers([Other-Number|Pairs], Goal, Before, Set, Rest) :-
    Other =@= Goal,
    !,
    After is Before \/ 1 << Number,
    same_answers(Pairs, Goal, After, Set, Rest).
same_answers(Rest, _, Set, Set, Rest).

set_members(0, []) :-
    !.
set_members(Set, [Number|Numbers]) :-
    Number is lsb(Set),
    Rest is Set /\ (Set-1),
    set_members(Rest, Numbers).

%!  completing_rules(+Module, +Budget, +Program, +Rules, +Examples, -Places) is det.
%
%   Places (from 0) are those of the Rules with each of which Program proves
%   all the numbered Examples.

completing_rules(Module, Budget, Program, Rules, Examples, Places) :-
    Proves = forall(( member(Index, Examples), Module:'$example'(Index, Example) ),
                    attempt(Module:Example, Budget, true)),
    with_clauses(Module, Program,
                 findall(Place,
                         ( nth0(Place, Rules, Rule), with_clauses(Module, [Rule], Proves) ),
                         Places)).
