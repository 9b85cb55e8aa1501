:- module(pylearners_recursion,
          [ set_base_cases/2,           % +Module, +Clauses
            completing_bases/6          % +Module, +Budget, +Rule, +Examples, +How, -Result
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../program').
:- autoload(library(lists), [member/2]).
:- autoload(library(apply), [foldl/4, maplist/3]).

/** <module> Find the base case that completes a recursive rule

With few examples, no example need be a base case. So a rule is run with
all candidate base cases at once, and each proof tells which one it used.
*/

:- dynamic base/2.                      % Number, Head

%!  set_base_cases(+Module, +Clauses) is det.
%
%   Number the candidates from 0. One that throws has no answer.

set_base_cases(Module, Clauses) :-
    retractall(base(_, _)),
    add_bases(Clauses, 0, Module).

add_bases([], _, _).
add_bases([(Head :- Body)|Clauses], Number, Module) :-
    assertz((base(Number, Head) :- catch(Module:Body, error(_, _), fail))),
    Next is Number+1,
    add_bases(Clauses, Next, Module).

%!  completing_bases(+Module, +Budget, +Rule, +Examples, +How, -Result) is det.
%
%   Result is `[Inferences, Ends, Numbers]`: the work done; 1 if Rule on its
%   own ends within Budget, and else 0; and base cases. By How, they are:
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
    (   How \== endless,
        with_clauses(Module, [Rule], loops(Module, Budget, Examples))
    ->  Ends-Numbers = 0-[]
    ;   with_clauses(Module, [(General :- pylearners_recursion:some_base(General)), Rule],
                     bases(How, Examples, Module, Budget, Numbers))
    ->  Ends = 1
    ;   Ends-Numbers = 1-[]
    ),
    statistics(inferences, After),
    Inferences is After-Before.

loops(Module, Budget, Examples) :-
    member(Index, Examples),
    Module:'$example'(Index, Example),
    attempt(( Module:Example, fail ), Budget, Outcome),
    Outcome \== false.

:- public some_base/1, used_base/3.

some_base(Goal) :-
    b_getval(pylearners_candidates, Candidates),
    (   Candidates == all
    ->  true
    ;   member(Number, Candidates)
    ),
    base(Number, Goal),
    b_setval(pylearners_base, Number).

bases(common, Examples, Module, Budget, Numbers) :-
    foldl(example_bases(Module, Budget), Examples, all, Numbers).
bases(each, Examples, Module, Budget, Lists) :-
    maplist(all_example_bases(Module, Budget), Examples, Lists).
bases(some, Examples, Module, Budget, Lists) :-
    maplist(deeper_bases(Module, Budget), Examples, Lists).
bases(endless, Examples, Module, Budget, Numbers) :-
    foldl(early_bases(Module, Budget), Examples, all, Numbers).

deeper_bases(Module, Budget, Index, Numbers) :-
    (   all_example_bases(Module, Budget, Index, All)
    ->  Module:'$example'(Index, Example),
        findall(Number, ( member(Number, All), \+ base(Number, Example) ), Numbers)
    ;   Numbers = []
    ).

early_bases(Module, Budget, Index, Candidates, Numbers) :-
    Module:'$example'(Index, Example),
    b_setval(pylearners_candidates, Candidates),
    b_setval(pylearners_base, none),
    bounded_answers(Module, pylearners_recursion:used_base(Module, Example, Number), Number, *,
                    limits(Budget, 0), Used),
    sort(Used, Numbers),
    Numbers \== [].

all_example_bases(Module, Budget, Index, Numbers) :-
    example_bases(Module, Budget, Index, all, Numbers).

example_bases(Module, Budget, Index, Candidates, Numbers) :-
    Module:'$example'(Index, Example),
    b_setval(pylearners_candidates, Candidates),
    b_setval(pylearners_base, none),
    Larger is 50*Budget,
    attempt(findall(Number, used_base(Module, Example, Number), Used), Larger, Outcome),
    Outcome == true,
    sort(Used, Numbers),
    Numbers \== [].

used_base(Module, Example, Number) :-
    catch(Module:Example, error(_, _), fail),
    b_getval(pylearners_base, Number),
    integer(Number).
