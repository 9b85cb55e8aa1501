:- module(pylearners_hooks,
          [ hooks_in_use/2,             % +Module, -Kinds
            note_seed/5,                % +Module, +Limits, +Layers, +Model, +Seed
            verdict/6,                  % +Module, +Limits, +Stage, +Clause, +Context, -Verdict
            cost/5,                     % +Module, +Limits, +Clause, +Context, -Cost
            hook_answers/7              % +Module, +Limits, +Clause, +Context, +Goal, +Template,
                                        % -Answers
          ]).
:- set_module(base(system)).
:- use_module(bottom).
:- use_module(bounded).
:- use_module(examples).
:- use_module(modes).
:- use_module(program).
:- autoload(library(lists), [member/2]).
:- autoload(library(occurs), [occurrences_of_var/3, sub_term/2]).

/** <module> Where a problem's own Prolog steers the search, as in Aleph

A hook runs in a Context, which is context(Label, Settings): the label
of the clause as in hypothesis/3, and `Name-Value` for the run's settings.
*/

hook(_, pruned, Clause, prune(Clause)).
hook(Module, pruned, (Head :- Body), prune(Head, Body)) :-
    is_progol(Module).
hook(_, violates, _, '$constraint').

defined_hook(Module, Verdict, Clause, Goal) :-
    hook(Module, Verdict, Clause, Goal),
    functor(Goal, Name, Arity),
    current_predicate(Module:Name/Arity).

%!  hooks_in_use(+Module, -Kinds) is det.
%
%   Kinds has `pruned` if Module prunes and `violates` if it has a
%   constraint; and `label`, `settings` or `seed` if it may ask for that.

hooks_in_use(Module, Kinds) :-
    findall(Kind, in_use(Module, Kind), Repeated),
    sort(Repeated, Kinds).

in_use(Module, Kind) :-
    defined_hook(Module, Kind, _, _).
in_use(Module, Kind) :-
    has_hook(Module),
    member(Kind-Indicators, [ label-[covers/1, coversn/1],
                              settings-[setting/2, aleph_setting/2],
                              seed-[bottom/1, bottom/0, example_saturated/1]
                            ]),
    is_mentioned(Module, Indicators).

in_use(Module, label) :-
    has_hook(Module),
    once(( users_rule(Module, Rule),
           sub_term(Call, Rule),
           subsumes_term(hypothesis(_, _, _), Call),
           arg(3, Call, Label),
           \+ ( var(Label), occurrences_of_var(Label, Rule, 1) )
         )).

has_hook(Module) :-
    (   defined_hook(Module, _, _, _)
    ;   member(Indicator, [refine/2, cost/3]),
        current_predicate(Module:Indicator)
    ),
    !.

%!  note_seed(+Module, +Limits, +Layers, +Model, +Seed) is det.
%
%   Let hooks see example number Seed and its bottom clauses, of which
%   there are none with 0 Layers. Model is as in with_model/3.

note_seed(Module, Limits, Layers, model(Targets, Known, Theory), Seed) :-
    example(Module, Seed, Example),
    Others is Known /\ \(1 << Seed),
    with_model(Module, model(Targets, Others, Theory),
               findall(Bottom,
                       ( Layers > 0, bottom_clause(Module, Example, Layers, Limits, Bottom) ),
                       Bottoms)),
    nb_setval(pylearners_seed, seed(Example, Bottoms)).

%!  verdict(+Module, +Limits, +Stage, +Clause, +Context, -Verdict) is det.
%
%   Verdict on the clause `Head :- Body` is `pruned` if prune/1 holds of
%   it, `violates` if a rule for false/0 holds while it is the
%   hypothesis, and otherwise `ok`. At the Stage `pruning`, constraints
%   are not checked; at `accepting` they are.

verdict(Module, Limits, Stage, Clause, Context, Verdict) :-
    (   defined_hook(Module, Verdict, Clause, Goal),
        Stage-Verdict \== pruning-violates,
        with_clauses(Module, [Clause],
                     hook_answers(Module, Limits, Clause, Context, once(Goal), true, [_]))
    ->  true
    ;   Verdict = ok
    ).

%!  cost(+Module, +Limits, +Clause, +Context, -Cost) is det.
%
%   Cost is the number that the problem's cost/3 gives, or `none`.

cost(Module, Limits, Clause, Context, Cost) :-
    Context = context(Label, _),
    Goal = ( cost(Clause, Label, Given), !, Number is Given ),
    (   hook_answers(Module, Limits, Clause, Context, Goal, Number, [Found])
    ->  Cost = Found
    ;   Cost = none
    ).

%!  hook_answers(+Module, +Limits, +Clause, +Context, +Goal, +Template, -Answers) is det.
%
%   As bounded_answers/6, while Clause is the hypothesis.

hook_answers(Module, limits(Budget, _), Clause, context(Label, Settings), Goal, Template, Answers) :-
    (   Goal = once(Hook)
    ->  Recall = 1
    ;   Hook-Recall = Goal-(*)
    ),
    findall(Found,
            ( b_setval(pylearners_hypothesis, Clause-Label),
              b_setval(pylearners_settings, Settings),
              bounded_answers(Module, Hook, Template, Recall, limits(Budget, 0), Found)
            ),
            [Answers]).
