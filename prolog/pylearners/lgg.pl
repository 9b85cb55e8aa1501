:- module(pylearners_lgg,
          [ lgg/3,                      % +First, +Second, -General
            with_pairs/2,               % -Pairs, :Goal
            frozen_lgg/5,               % +First, +Second, +Pairs, +Policy, -General
            thawed/2,                   % +Frozen, -Term
            clause_lgg/4,               % +First, +Second, +Most, -Result
            reduced/2,                  % +Clause, -Reduced
            reduced/3                   % +Fixed, +Literals, -Kept
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [append/3, member/2, reverse/2]).
:- meta_predicate with_pairs(-, 0).
:- set_prolog_flag(optimise, true).

/** <module> Least general generalisation

After Plotkin, "A note on inductive generalization" (1970): what two terms
have in common stays, and each pair of subterms that differ becomes a
variable, the same one wherever that pair occurs.

A _frozen_ term is ground, with `'$v'(Number)` for each variable.
*/

%!  lgg(+First, +Second, -General) is det.

lgg(First, Second, General) :-
    apart(First, Second, A, B),
    with_pairs(Pairs, frozen_lgg(A, B, Pairs, new, Frozen)),
    thawed(Frozen, General).

apart(First, Second, A, B) :-
    copy_term(First, A),
    copy_term(Second, B),
    numbervars(A, 0, _, [functor_name('$first')]),
    numbervars(B, 0, _, [functor_name('$second')]).

%!  with_pairs(-Pairs, :Goal) is semidet.
%
%   Call Goal once with an empty table, which backtracking does not undo.

with_pairs(Pairs, Goal) :-
    setup_call_cleanup(trie_new(Pairs), once(Goal), trie_destroy(Pairs)).

%!  frozen_lgg(+First, +Second, +Pairs, +Policy, -General) is semidet.
%
%   General is the frozen generalisation of two ground terms. Pairs has
%   the variable for each `First-Second` so far. A pair that it lacks is
%   added if Policy is `new`, and fails if Policy is `known`.

frozen_lgg(First, Second, Pairs, Policy, General) :-
    (   First == Second
    ->  General = First
    ;   compound(First),
        compound(Second),
        compound_name_arity(First, Name, Arity),
        compound_name_arity(Second, Name, Arity)
    ->  compound_name_arguments(First, _, Firsts),
        compound_name_arguments(Second, _, Seconds),
        lggs(Firsts, Seconds, Pairs, Policy, Generals),
        compound_name_arguments(General, Name, Generals)
    ;   trie_lookup(Pairs, First-Second, Number)
    ->  General = '$v'(Number)
    ;   Policy == new,
        trie_property(Pairs, value_count(Number)),
        trie_insert(Pairs, First-Second, Number),
        General = '$v'(Number)
    ).

lggs([], [], _, _, []).
lggs([First|Firsts], [Second|Seconds], Pairs, Policy, [General|Generals]) :-
    frozen_lgg(First, Second, Pairs, Policy, General),
    lggs(Firsts, Seconds, Pairs, Policy, Generals).

%!  thawed(+Frozen, -Term) is det.

thawed(Frozen, Term) :-
    thaw(Frozen, _, Term).

thaw(Frozen, Variables, Term) :-
    (   atomic(Frozen)
    ->  Term = Frozen
    ;   Frozen = '$v'(Number)
    ->  variable(Number, Variables, Term)
    ;   compound_name_arguments(Frozen, Name, Parts),
        thaw_all(Parts, Variables, Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ).

thaw_all([], _, []).
thaw_all([Part|Parts], Variables, [Argument|Arguments]) :-
    thaw(Part, Variables, Argument),
    thaw_all(Parts, Variables, Arguments).

%   Variables are kept in a chain of blocks that grows on demand.

variable(Number, block(Variables, Next), Variable) :-
    functor(Variables, v, 64),
    (   Number < 64
    ->  Position is Number+1,
        arg(Position, Variables, Variable)
    ;   Later is Number-64,
        variable(Later, Next, Variable)
    ).

%!  clause_lgg(+First, +Second, +Most, -Result) is det.
%
%   A clause is `[Head|Body]`, and a literal of its body is
%   `[Mode, Inputs, Goal]`. Only literals of equal Mode are paired, and
%   a pair is kept if the literals before it bind its Inputs. Result is
%   whole(Clause), or cut(Clause) if Most literals were too few.

clause_lgg(First, Second, Most, Result) :-
    apart(First, Second, [FirstHead|FirstBody], [SecondHead|SecondBody]),
    Count = count(0),
    with_pairs(Pairs,
               ( frozen_lgg(FirstHead, SecondHead, Pairs, new, Head),
                 findall(Literal, linked(FirstBody, SecondBody, Pairs, Most, Count, Literal), Body)
               )),
    (   arg(1, Count, Tried),
        Tried > Most
    ->  Result = cut(Reduced)
    ;   Result = whole(Reduced)
    ),
    thawed([Head|Body], Clause),
    reduced(Clause, Reduced).

linked(FirstBody, SecondBody, Pairs, Most, Count, [Mode, Inputs, Goal]) :-
    member([Mode, FirstInputs, First], FirstBody),
    member([Mode, SecondInputs, Second], SecondBody),
    frozen_lgg(FirstInputs, SecondInputs, Pairs, known, Inputs),
    arg(1, Count, Before),
    After is Before+1,
    nb_setarg(1, Count, After),
    (   After > Most
    ->  !,
        fail
    ;   frozen_lgg(First, Second, Pairs, new, Goal)
    ).

%!  reduced(+Clause, -Reduced) is det.
%!  reduced(+Fixed, +Literals, -Kept) is det.
%
%   Drop the literals that theta-subsumption shows to add nothing, with
%   the variables of Fixed, or of the head, held in place. That test is
%   NP-complete, so a literal stays if it takes long.

reduced([Head|Body], [Head|Kept]) :-
    reduced(Head, Body, Kept).

reduced(Fixed, Literals, Kept) :-
    reverse(Literals, Reversed),
    reduce(Reversed, Fixed, [], Kept).

reduce([], _, Kept, Kept).
reduce([Literal|Earlier], Fixed, Later, Kept) :-
    append(Later, Earlier, Others),
    (   call_with_inference_limit(maps_into(Fixed, Literal, Others), 10000, Result),
        Result \== inference_limit_exceeded
    ->  reduce(Earlier, Fixed, Later, Kept)
    ;   reduce(Earlier, Fixed, [Literal|Later], Kept)
    ).

%   Only the literals that are linked to Literal need to move with it.

maps_into(Fixed, Literal, Others) :-
    \+ \+ ( numbervars(Fixed, 0, Next),
            term_variables(Literal, Loose),
            linked_to(Loose, Others, Linked),
            copy_term([Literal|Linked], Free),
            numbervars(Others, Next, _),
            all_members(Free, Others)
          ).

linked_to([], _, []) :-
    !.
linked_to(Variables, Literals, Linked) :-
    split_by_sharing(Literals, Variables, Sharing, Rest),
    term_variables(Variables-Sharing, All),
    append(Variables, New, All),
    append(Sharing, More, Linked),
    linked_to(New, Rest, More).

split_by_sharing([], _, [], []).
split_by_sharing([Literal|Literals], Variables, Sharing, Rest) :-
    (   term_variables(Literal, Own),
        member(Variable, Own),
        member(Other, Variables),
        Variable == Other
    ->  Sharing = [Literal|More],
        split_by_sharing(Literals, Variables, More, Rest)
    ;   Rest = [Literal|More],
        split_by_sharing(Literals, Variables, Sharing, More)
    ).

all_members([], _).
all_members([Literal|Literals], Others) :-
    member(Literal, Others),
    all_members(Literals, Others).
