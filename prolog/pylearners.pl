:- module(pylearners,
          [ load_problem/2,             % +Path, -Problem
            unload_problem/1,           % +Problem
            examples/3,                 % +Problem, -Positives, -Negatives
            bottom_clause/3,            % +Problem, +Example, -Clause
            covers/3,                   % +Problem, +Clauses, ?Goal
            coverage/4,                 % +Problem, +Clauses, -Positives, -Negatives
            proof/4,                    % +Problem, +Clauses, ?Goal, -Proof
            clause_lgg/3,               % +First, +Second, -General
            rlgg/3,                     % +Problem, +Examples, -Clause
            induce/2,                   % +Problem, -Clauses
            induce/3                    % +Problem, -Clauses, +Options
          ]).
:- set_module(base(system)).
:- reexport(pylearners/hull, [convex_hull/4, points_hull/3, entails/3]).
:- reexport(pylearners/lgg, [lgg/3]).
:- use_module(pylearners/bottom, [bottom_clause/5]).
:- use_module(pylearners/bounded, [bounded_answers/6, take_reports/2]).
:- use_module(pylearners/clauses, [conjunction/2]).
:- use_module(pylearners/command).
:- use_module(pylearners/cover, [covered/5]).
:- use_module(pylearners/examples, [example/3, with_model/3]).
:- use_module(pylearners/explain, [proof/3]).
:- use_module(pylearners/lgg, [clause_lgg/4, reduced/2, thawed/2]).
:- use_module(pylearners/loading/problem).
:- use_module(pylearners/model, [saturation/4]).
:- use_module(pylearners/program, [with_clauses/3]).
:- use_module(pylearners/rlgg, [relative_lgg/5]).
:- autoload(library(apply), [foldl/4, maplist/2, maplist/3]).
:- autoload(library(error), [must_be/2]).
:- autoload(library(lists), [member/2]).
:- autoload(library(prolog_code), [comma_list/2]).
:- autoload(library(solution_sequences), [distinct/2]).

/** <module> Inductive logic programming, with terms in and terms out

Only induce/2,3 need Python. A proof that throws or runs out of inferences
counts as failed, and gets a warning. So does anything that a limit cuts.
*/

%!  load_problem(+Path, -Problem) is det.
%
%   Load a problem in Aleph's format into a module of its own. Path is the
%   stem of its files, the background file or their folder.

load_problem(Path, Problem) :-
    open_problem(Path, Problem).

%!  unload_problem(+Problem) is det.

unload_problem(Problem) :-
    close_problem(Problem).

%!  examples(+Problem, -Positives, -Negatives) is det.

examples(Problem, Positives, Negatives) :-
    problem_examples(Problem, Positives, Negatives).

%!  bottom_clause(+Problem, +Example, -Clause) is nondet.
%
%   Clause is the most specific `Head :- Body` for Example, once for each
%   head mode that fits. The other positives answer recursive calls.

bottom_clause(Problem, Example, Clause) :-
    must_be(callable, Example),
    problem_limits(Problem, Layers, Limits),
    with_other_positives(Problem, [Example],
                         findall(Each, bottom_clause(Problem, Example, Layers, Limits, Each), Clauses)),
    member(Clause, Clauses).

with_other_positives(Problem, Examples, Goal) :-
    problem_examples(Problem, Positives, _),
    length(Positives, Count),
    findall(Index, ( member(Example, Examples), example(Problem, Index, Example) ), Own),
    All is (1 << Count) - 1,
    foldl(without_bit, Own, All, Known),
    findall(Name/Arity, ( Problem:'$target'(Head), functor(Head, Name, Arity) ), Targets),
    reporting(Problem, with_model(Problem, model(Targets, Known, []), pylearners:Goal)).

without_bit(Bit, Set, Rest) :-
    Rest is Set /\ \(1 << Bit).

%!  covers(+Problem, +Clauses, ?Goal) is nondet.
%
%   The list Clauses and the background prove Goal, once for each instance.

covers(Problem, Clauses, Goal) :-
    must_be(callable, Goal),
    ready_for(Problem, Clauses, Limits),
    recall_for(Goal, Recall),
    reporting(Problem,
              with_clauses(Problem, Clauses,
                           bounded_answers(Problem, Goal, Goal, Recall, Limits, Answers))),
    distinct(Goal, member(Goal, Answers)).

recall_for(Goal, Recall) :-
    (   ground(Goal)
    ->  Recall = 1
    ;   Recall = (*)
    ).

%!  coverage(+Problem, +Clauses, -Positives, -Negatives) is det.
%
%   The examples that the list Clauses and the background prove.

coverage(Problem, Clauses, Positives, Negatives) :-
    ready_for(Problem, Clauses, Limits),
    problem_examples(Problem, AllPositives, AllNegatives),
    reporting(Problem,
              ( covered(Problem, Clauses, AllPositives, Limits, Right),
                covered(Problem, Clauses, AllNegatives, Limits, Wrong)
              )),
    Positives-Negatives = Right-Wrong.

%!  proof(+Problem, +Clauses, ?Goal, -Proof) is semidet.
%
%   Proof is the first proof of Goal from the list Clauses and the
%   background, as `Literal-Proofs` with a proof for each literal of the body.

proof(Problem, Clauses, Goal, Proof) :-
    once(covers(Problem, Clauses, Goal)),
    with_clauses(Problem, Clauses, proof(Problem, Goal, Proofs)),
    (   Proofs = [Only]
    ->  Proof = Only
    ;   Proof = Goal-Proofs
    ).

%!  clause_lgg(+First, +Second, -General) is semidet.
%
%   General is the reduced least general generalisation of two clauses.
%   Fails if their heads are of different predicates.

clause_lgg(First, Second, General) :-
    maplist(keyed_literals, [First, Second], [[Head|Body], [Other|OtherBody]]),
    predicate_key(Head, Key),
    predicate_key(Other, Key),
    clause_lgg([Head|Body], [Other|OtherBody], inf, whole([GeneralHead|Keyed])),
    maplist(keyed, Goals, Keyed),
    as_clause([GeneralHead|Goals], General).

keyed_literals(Clause, [Head|Keyed]) :-
    must_be(callable, Clause),
    (   Clause = (Head :- Body),
        Body \== true
    ->  comma_list(Body, Goals),
        maplist(keyed, Goals, Keyed)
    ;   ( Clause = (Head :- _) -> true ; Head = Clause ),
        Keyed = []
    ).

keyed(Goal, [Key, [], Goal]) :-
    predicate_key(Goal, Key).

predicate_key(Goal, Key) :-
    must_be(callable, Goal),
    (   Goal = (\+ Positive)
    ->  Key = (\+ Inner),
        predicate_key(Positive, Inner)
    ;   Key = Name/Arity,
        functor(Goal, Name, Arity)
    ).

as_clause([Head|Goals], (Head :- Body)) :-
    conjunction(Goals, Body).

%!  rlgg(+Problem, +Examples, -Clause) is semidet.
%
%   Clause is the least general generalisation of the list Examples,
%   relative to the facts that the modes reach from them. Fails unless one
%   head mode fits them all, with the same constants.

rlgg(Problem, Examples, Clause) :-
    must_be(list(callable), Examples),
    problem_limits(Problem, Layers, limits(Budget, _)),
    Bounds = bounds(Budget, 100, Layers, 1000),
    copy_term(Examples, [First|Others]),
    with_other_positives(Problem, [],
                         ( saturation(Problem, Bounds, First, Start),
                           foldl(generalised(Problem, Bounds), Others, Start, Result)
                         )),
    (   Result = cut(_)
    ->  print_message(warning, pylearners(limit('literals in an RLGG', 1000)))
    ;   true
    ),
    arg(1, Result, [_, Head|Body]),
    findall(Goal, member([_, Goal], Body), Goals),
    thawed([Head|Goals], Literals),
    reduced(Literals, Reduced),
    as_clause(Reduced, Clause).

generalised(Problem, Bounds, Example, Before, After) :-
    arg(1, Before, Clause),
    relative_lgg(Problem, Bounds, Clause, Example, Result),
    (   Before = cut(_)
    ->  arg(1, Result, General),
        After = cut(General)
    ;   After = Result
    ).

%!  induce(+Problem, -Clauses) is det.
%!  induce(+Problem, -Clauses, +Options) is det.
%
%   Clauses is the theory that the command `pylearners learn` gives. Problem
%   is a loaded one, or the path of a problem in any format. An option
%   Name(Value) is a flag of that command, such as learner(rlgg) or
%   timeout(10), or else a setting, such as noise(2).

induce(Problem, Clauses) :-
    induce(Problem, Clauses, []).

induce(Problem, Clauses, Options) :-
    must_be(nonvar, Problem),
    (   problem_file(Problem, Path)
    ->  true
    ;   Path = Problem
    ),
    learned_clauses(Path, Options, Clauses).

ready_for(Problem, Clauses, Limits) :-
    must_be(list(callable), Clauses),
    problem_limits(Problem, _, Limits),
    maplist(make_room_for(Problem), Clauses).

reporting(Problem, Goal) :-
    call_cleanup(once(Goal), report(Problem)).

report(Problem) :-
    take_reports(Problem, [Faults, Limits]),
    forall(member(Fault, Faults), print_message(warning, pylearners(Fault))),
    forall(member(Name-Value, Limits), print_message(warning, pylearners(limit(Name, Value)))).

:- multifile prolog:message//1.

prolog:message(pylearners(fault(Indicator, Fault, Count))) -->
    [ '~D proofs of ~q count as failed: '-[Count, Indicator] ],
    fault(Fault).
prolog:message(pylearners(limit(Name, Value))) -->
    [ 'Cut off at ~D ~w'-[Value, Name] ].

fault(loop) -->
    [ 'they ran out of inferences' ].
fault(cyclic) -->
    [ 'they gave a cyclic term' ].
fault(raised(Error)) -->
    prolog:translate_message(Error).
