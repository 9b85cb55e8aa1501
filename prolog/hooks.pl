:- module(pylearners_hooks,
          [ has_hooks/1,                % +Module
            verdict/4                   % +Module, +Limits, +Clause, -Verdict
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(program).

/** <module> Where a problem's own Prolog steers the search, as in Aleph */

hook(pruned, Clause, prune(Clause)).
hook(violates, _, '$constraint').

%!  has_hooks(+Module) is semidet.
%
%   Module defines prune/1 or a constraint.

has_hooks(Module) :-
    hook(_, _, Goal),
    functor(Goal, Name, Arity),
    current_predicate(Module:Name/Arity),
    !.

%!  verdict(+Module, +Limits, +Clause, -Verdict) is det.
%
%   Verdict on the clause `Head :- Body` is `pruned` if prune/1 holds of
%   it, `violates` if a rule for false/0 holds while it is the
%   hypothesis, and otherwise `ok`.

verdict(Module, Limits, (Head :- Body), Verdict) :-
    b_setval(pylearners_hypothesis, (Head :- Body)),
    (   hook(Verdict, (Head :- Body), Goal),
        functor(Goal, Name, Arity),
        current_predicate(Module:Name/Arity),
        with_clauses(Module, [(Head :- Body)],
                     bounded_answers(Module, Goal, true, 1, Limits, [_]))
    ->  true
    ;   Verdict = ok
    ).
