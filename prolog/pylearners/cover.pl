:- module(pylearners_cover,
          [ covers/4,                   % +Module, +Clauses, +Example, +Limits
            covered/5                   % +Module, +Clauses, +Examples, +Limits, -Covered
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(program).
:- autoload(library(apply), [include/3]).

/** <module> Which examples some clauses cover

Limits is as in bounded.pl. A proof with a fault counts as failed.
*/

%!  covers(+Module, +Clauses, +Example, +Limits) is semidet.
%
%   Clauses and the background in Module prove Example.

covers(Module, Clauses, Example, Limits) :-
    covered(Module, Clauses, [Example], Limits, [_]).

%!  covered(+Module, +Clauses, +Examples, +Limits, -Covered) is det.
%
%   Covered are those of Examples that Clauses and the background prove.

covered(Module, Clauses, Examples, Limits, Covered) :-
    with_clauses(Module, Clauses, include(is_proved(Module, Limits), Examples, Proved)),
    Covered = Proved.

is_proved(Module, Limits, Example) :-
    bounded_answers(Module, Example, true, 1, Limits, [_]).
