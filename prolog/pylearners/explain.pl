:- module(pylearners_explain,
          [ proof/3,                    % +Module, +Goal, -Proofs
            explain_rules/6,            % +Module, +Limits, +Program, +Rules, +Goal, -Outcomes
            goal_answers/6              % +Module, +Limits, +Program, +Most, +Goal, -Answers
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(clauses).
:- use_module(program).
:- use_module(library(lists), [append/3, member/2, reverse/2]).

/** <module> Proof trees, and where a rule fails */

%!  proof(+Module, +Goal, -Proofs) is nondet.
%
%   Prove Goal as Prolog would, cuts included. Proofs has one
%   `Literal-Proofs` for each literal of Goal that took part. Facts,
%   negations and predicates that the user did not write are leaves.

proof(Module, Goal, Proofs) :-
    prolog_current_choice(Choice),
    solve(Goal, Module, Choice, Proofs, []).

solve(Goal, _, _, _, _) :-
    var(Goal),
    throw(error(instantiation_error, _)).
solve(true, _, _, Proofs, Proofs) :-
    !.
solve(!, _, Choice, Proofs, Proofs) :-
    !,
    prolog_cut_to(Choice).
solve((First, Second), Module, Choice, Proofs, Rest) :-
    !,
    solve(First, Module, Choice, Proofs, Middle),
    solve(Second, Module, Choice, Middle, Rest).
solve((If -> Then ; Else), Module, Choice, Proofs, Rest) :-
    !,
    (   proof(Module, If, Condition)
    ->  append(Condition, Middle, Proofs),
        solve(Then, Module, Choice, Middle, Rest)
    ;   solve(Else, Module, Choice, Proofs, Rest)
    ).
solve((If -> Then), Module, Choice, Proofs, Rest) :-
    !,
    solve((If -> Then ; fail), Module, Choice, Proofs, Rest).
solve((Either ; Or), Module, Choice, Proofs, Rest) :-
    Either \= (_ *-> _),
    !,
    (   solve(Either, Module, Choice, Proofs, Rest)
    ;   solve(Or, Module, Choice, Proofs, Rest)
    ).
solve(Goal, Module, _, [Goal-Proofs|Rest], Rest) :-
    opens(Module, Goal),
    !,
    prolog_current_choice(Choice),
    clause(Module:Goal, Body),
    solve(Body, Module, Choice, Proofs, []).
solve(Goal, Module, _, [Goal-[]|Rest], Rest) :-
    call(Module:Goal).

opens(Module, Goal) :-
    Goal \= _:_,
    \+ \+ defines(Module, Goal),
    \+ predicate_property(Module:Goal, tabled),
    \+ predicate_property(Module:Goal, ssu).

%!  explain_rules(+Module, +Limits, +Program, +Rules, +Goal, -Outcomes) is det.
%
%   Outcomes has an entry for each of Rules, which are `[Head|Body]`,
%   while the clauses in Program are loaded:
%
%     - proved(Head, Proofs)
%     - `head`, if the head does not match Goal
%     - failed(Head, Held, Literal, Fault): the longest start of the body
%       that holds, and the literal that then fails. Fault is `false`,
%       `loop` or raised(Error).

explain_rules(Module, Limits, Program, Rules, Goal, Outcomes) :-
    with_clauses(Module, Program,
                 findall(Outcome,
                         ( member(Rule, Rules),
                           rule_outcome(Module, Limits, Goal, Rule, Outcome)
                         ),
                         Outcomes)).

rule_outcome(Module, Limits, Goal, [Head|Body], Outcome) :-
    (   Goal \= Head
    ->  Outcome = head
    ;   Goal = Head,
        longest_start(Module, Limits, Body, Held, Rest, Fault),
        (   Rest = [Literal|_]
        ->  Outcome = failed(Head, Held, Literal, Fault)
        ;   Outcome = proved(Head, Proofs),
            tree(Module, Limits, Body, Proofs)
        )
    ).

longest_start(Module, Limits, Body, Held, Rest, Fault) :-
    findall(Length, ( append(Start, _, Body), length(Start, Length) ), Lengths),
    reverse(Lengths, Descending),
    member(Length, Descending),
    length(Held, Length),
    append(Held, Rest, Body),
    prove(Module, Limits, Held, true),
    !,
    (   Rest = [Literal|_]
    ->  prove(Module, Limits, [Literal], Fault)
    ;   Fault = false
    ).

prove(Module, limits(Budget, Depth), Goals, Outcome) :-
    conjunction(Goals, Conjunction),
    within_depth(Depth, Conjunction, Bounded),
    attempt(Module:Bounded, Budget, Found),
    Outcome = Found.

%   Interpreting takes more inferences than running, hence the larger budget.

tree(Module, limits(Budget, _), Body, Proofs) :-
    conjunction(Body, Conjunction),
    Larger is 100*Budget,
    (   attempt(proof(Module, Conjunction, Proofs), Larger, Outcome),
        Outcome == true
    ->  true
    ;   findall(Literal-[], member(Literal, Body), Proofs)
    ).

%!  goal_answers(+Module, +Limits, +Program, +Most, +Goal, -Answers) is det.
%
%   Answers is `Instances-Extent`, with the first Most distinct instances
%   of Goal that are proved while the clauses in Program are loaded.
%   Extent is `cut` if there are more, and otherwise `whole`.

goal_answers(Module, Limits, Program, Most, Goal, Instances-Extent) :-
    Beyond is Most+1,
    setup_call_cleanup(
        trie_new(Seen),
        with_clauses(Module, Program,
                     bounded_answers(Module, ( Goal, system:trie_insert(Seen, Goal) ), Goal,
                                     Beyond, Limits, All)),
        trie_destroy(Seen)),
    (   length(All, Beyond)
    ->  length(Instances, Most),
        append(Instances, _, All),
        Extent = cut
    ;   Instances-Extent = All-whole
    ).
