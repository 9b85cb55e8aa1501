:- module(pylearners_recursion,
          [ set_base_cases/3,           % +Module, +Clauses, -Done
            completing_bases/5          % +Module, +Budget, +Rule, +Examples, -Result
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(program).
:- autoload(library(lists), [member/2]).

/** <module> Find the base case that completes a recursive rule

With few examples, no example need be a base case. So a rule is run with
all candidate base cases at once, and each proof tells which one it used.
*/

:- dynamic base/2.                      % Number, Head

%!  set_base_cases(+Module, +Clauses, -Done) is det.
%
%   Number the candidates from 0. One that throws has no answer.

set_base_cases(Module, Clauses, true) :-
    retractall(base(_, _)),
    add_bases(Clauses, 0, Module).

add_bases([], _, _).
add_bases([(Head :- Body)|Clauses], Number, Module) :-
    assertz((base(Number, Head) :- catch(Module:Body, error(_, _), fail))),
    Next is Number+1,
    add_bases(Clauses, Next, Module).

%!  completing_bases(+Module, +Budget, +Rule, +Examples, -Result) is det.
%
%   Result is `[Inferences, Numbers]`: the work done, and the base cases
%   with each of which Rule proves all the numbered Examples. There are
%   none if Rule, on its own, does not end within Budget.

completing_bases(Module, Budget, Rule, Examples, [Inferences, Numbers]) :-
    statistics(inferences, Before),
    Rule = (Head :- _),
    functor(Head, Name, Arity),
    functor(General, Name, Arity),
    (   with_clauses(Module, [Rule], \+ loops(Module, Budget, Examples))
    ->  Larger is 500*Budget,
        with_clauses(Module, [(General :- pylearners_recursion:some_base(General)), Rule],
                     surviving(Examples, Module, Larger, all, Numbers))
    ;   Numbers = []
    ),
    statistics(inferences, After),
    Inferences is After-Before.

loops(Module, Budget, Examples) :-
    member(Index, Examples),
    Module:'$example'(Index, Example),
    attempt(( Module:Example, fail ), Budget, Outcome),
    Outcome \== false.

:- public some_base/1.

some_base(Goal) :-
    b_getval(pylearners_candidates, Candidates),
    (   Candidates == all
    ->  true
    ;   member(Number, Candidates)
    ),
    base(Number, Goal),
    b_setval(pylearners_base, Number).

surviving([], _, _, Numbers, Numbers).
surviving([Index|Examples], Module, Budget, Candidates, Numbers) :-
    Module:'$example'(Index, Example),
    b_setval(pylearners_candidates, Candidates),
    b_setval(pylearners_base, none),
    attempt(findall(Number, used_base(Module, Example, Number), Used), Budget, Outcome),
    (   Outcome == true,
        Used \== []
    ->  sort(Used, Left),
        surviving(Examples, Module, Budget, Left, Numbers)
    ;   Numbers = []
    ).

used_base(Module, Example, Number) :-
    catch(Module:Example, error(_, _), fail),
    b_getval(pylearners_base, Number),
    integer(Number).
