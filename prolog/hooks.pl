:- module(pylearners_hooks,
          [ verdict/5,                  % +Module, +Limits, +Head, +Body, -Verdict
            lazy_shapes/4               % +Module, +Limits, +Request, -Shapes
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(cover).
:- use_module(program).
:- use_module(shapes).
:- autoload(library(apply), [maplist/3]).
:- autoload(library(lists), [member/2, nth1/3]).

/** <module> Where a problem's own Prolog steers the search, as in Aleph */

hook(pruned, Clause, prune(Clause)).
hook(violates, _, '$constraint').

%!  verdict(+Module, +Limits, +Head, +Body, -Verdict) is det.
%
%   Verdict on the clause with the list of goals Body is `pruned` if
%   prune/1 holds of it, `violates` if a rule for false/0 holds while it
%   is the hypothesis, and otherwise `ok`.

verdict(Module, Limits, Head, Goals, Verdict) :-
    conjunction(Goals, Body),
    b_setval(pylearners_hypothesis, (Head :- Body)),
    (   hook(Verdict, (Head :- Body), Goal),
        functor(Goal, Name, Arity),
        current_predicate(Module:Name/Arity),
        with_clauses(Module, [(Head :- Body)],
                     bounded_answers(Module, Goal, true, 1, Limits, [_]))
    ->  true
    ;   Verdict = ok
    ).

%!  lazy_shapes(+Module, +Limits, +Request, -Shapes) is det.
%
%   Request is `[Size, Target, Literals, Mode, Lazy, Positives, Negatives]`.
%   The predicate of the flat literal Lazy is called with each input as
%   `[PositiveValues, NegativeValues]`: what Literals bind it to, for
%   the numbered examples. Shapes are Lazy with the constants of each
%   answer.

lazy_shapes(Module, Limits, [Size, Target, Literals, Mode, Lazy, Positives, Negatives], Shapes) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals([Lazy|Literals], Variables, [Literal|Goals]),
    conjunction(Goals, Body),
    once(Module:'$body_mode'(_, Mode, _, Inputs, Literal, _, Slots)),
    once(Module:'$body_mode'(_, Mode, Recall, Lists, Call, Skeleton, OpenSlots)),
    maplist(bindings(Module, Limits, Head-Body, Inputs), [Positives, Negatives], Rows),
    columns(Lists, 1, Rows),
    same_variables(Slots, OpenSlots),
    bounded_answers(Module, Call, Skeleton, Recall, Limits, Answers),
    maplist(shape_id(Module), Answers, Shapes).

bindings(Module, Limits, Head-Body, Inputs, Examples, Rows) :-
    findall(Row,
            ( member(Index, Examples),
              Module:'$example'(Index, Head),
              bounded_answers(Module, Body, Inputs, *, Limits, Answers),
              sort(Answers, Distinct),
              member(Row, Distinct)
            ),
            Rows).

columns([], _, _).
columns([_-Lists|Inputs], Place, Rows) :-
    maplist(column(Place), Rows, Lists),
    Next is Place+1,
    columns(Inputs, Next, Rows).

column(Place, Rows, Values) :-
    findall(Value, ( member(Row, Rows), nth1(Place, Row, _-Value) ), Values).

same_variables([], []).
same_variables([Slot|Slots], [Open|OpenSlots]) :-
    (   Slot = constant(_, _)
    ->  true
    ;   arg(2, Slot, Variable),
        arg(3, Open, Variable)
    ),
    same_variables(Slots, OpenSlots).
