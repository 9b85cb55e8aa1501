:- module(pylearners_lgg,
          [ lgg/3,                      % +First, +Second, -General
            lgg/5,                      % +First, +Second, -General, +Pairs0, -Pairs
            clause_lgg/4,               % +First, +Second, +Most, -Result
            reduced/2                   % +Clause, -Reduced
          ]).
:- set_module(base(system)).
:- autoload(library(assoc), [empty_assoc/1, get_assoc/3, put_assoc/4]).
:- autoload(library(lists), [append/3, member/2, reverse/2]).

/** <module> Least general generalisation

After Plotkin, "A note on inductive generalization" (1970): what two terms
have in common stays, and each pair of subterms that differ becomes a
variable, the same one wherever that pair occurs.
*/

%!  lgg(+First, +Second, -General) is det.

lgg(First, Second, General) :-
    empty_assoc(Pairs),
    lgg(First, Second, General, Pairs, _).

%!  lgg(+First, +Second, -General, +Pairs0, -Pairs) is det.
%
%   Pairs is an assoc from each `First-Second` that differs to its variable.

lgg(First, Second, General, Pairs, Pairs) :-
    First == Second,
    !,
    General = First.
lgg(First, Second, General, Before, After) :-
    compound(First),
    compound(Second),
    compound_name_arity(First, Name, Arity),
    compound_name_arity(Second, Name, Arity),
    !,
    compound_name_arguments(First, _, Firsts),
    compound_name_arguments(Second, _, Seconds),
    lggs(Firsts, Seconds, Generals, Before, After),
    compound_name_arguments(General, Name, Generals).
lgg(First, Second, Variable, Before, After) :-
    (   get_assoc(First-Second, Before, Variable)
    ->  After = Before
    ;   put_assoc(First-Second, Before, Variable, After)
    ).

lggs([], [], [], Pairs, Pairs).
lggs([First|Firsts], [Second|Seconds], [General|Generals], Before, After) :-
    lgg(First, Second, General, Before, Middle),
    lggs(Firsts, Seconds, Generals, Middle, After).

%!  clause_lgg(+First, +Second, +Most, -Result) is det.
%
%   A clause is `[Head|Body]`, and a literal of its body is
%   `[Mode, Inputs, Goal]`. Only literals of equal Mode are paired, and
%   a pair is kept if the literals before it bind its Inputs. Result is
%   `[Cut, Clause]`, where Cut is `true` if Most literals were too few.

clause_lgg(FirstClause, SecondClause, Most, [Cut, Reduced]) :-
    numbered(FirstClause, first, [FirstHead|FirstBody]),
    numbered(SecondClause, second, [SecondHead|SecondBody]),
    empty_assoc(None),
    lgg(FirstHead, SecondHead, Head, None, Pairs),
    findall(A-B, ( member(A, FirstBody), A = [Mode|_], B = [Mode|_], member(B, SecondBody) ),
            Candidates),
    linked(Candidates, Pairs, Most, Body, Cut),
    reduced([Head|Body], Reduced).

%   Variables become atoms that no other clause has, so they never match.

numbered(Clause, Side, Copy) :-
    copy_term(Clause, Copy),
    term_variables(Copy, Variables),
    name_variables(Variables, Side, 0).

name_variables([], _, _).
name_variables([Variable|Variables], Side, Number) :-
    atomic_list_concat([$, Side, Number], Variable),
    Next is Number+1,
    name_variables(Variables, Side, Next).

linked([], _, _, [], false).
linked([[Mode, AIn, A]-[_, BIn, B]|Candidates], Before, Most, Body, Cut) :-
    (   lgg(AIn, BIn, Inputs, Before, Same),
        Same == Before,
        lgg(A, B, Goal, Before, After)
    ->  (   Most =:= 0
        ->  Body = [],
            Cut = true
        ;   Body = [[Mode, Inputs, Goal]|Rest],
            Left is Most-1,
            linked(Candidates, After, Left, Rest, Cut)
        )
    ;   linked(Candidates, Before, Most, Body, Cut)
    ).

%!  reduced(+Clause, -Reduced) is det.
%
%   Reduced is `[Head|Body]` without the literals that theta-subsumption
%   shows to add nothing. That test is NP-complete, so a literal stays
%   if it takes long.

reduced([Head|Body], [Head|Kept]) :-
    reverse(Body, Reversed),
    reduce(Reversed, Head, [], Kept).

reduce([], _, Kept, Kept).
reduce([Literal|Earlier], Head, Later, Kept) :-
    reverse(Earlier, Start),
    append(Start, Later, Others),
    (   call_with_inference_limit(maps_into(Head, [Literal|Others], Others), 20000, Result),
        Result \== inference_limit_exceeded
    ->  reduce(Earlier, Head, Later, Kept)
    ;   reduce(Earlier, Head, [Literal|Later], Kept)
    ).

maps_into(Head, Body, Others) :-
    \+ \+ ( copy_term(Head-Body, Head-Free),
            numbervars(Head-Others, 0, _),
            all_members(Free, Others)
          ).

all_members([], _).
all_members([Literal|Literals], Others) :-
    member(Literal, Others),
    all_members(Literals, Others).
