:- module(pylearners_settings,
          [ set_in_file/3,              % +Module, +Name, +Value
            unset_in_file/2,            % +Module, +Name
            setting_value/3             % +Module, ?Name, ?Value
          ]).
:- set_module(base(system)).
:- autoload(library(lists), [member/2]).

/** <module> A problem's settings, as its own Prolog sees them */

%!  set_in_file(+Module, +Name, +Value) is det.
%!  unset_in_file(+Module, +Name) is det.

set_in_file(Module, Name, Value) :-
    unset_in_file(Module, Name),
    assertz(Module:'$setting'(Name, Value)).

unset_in_file(Module, Name) :-
    retractall(Module:'$setting'(Name, _)).

%!  setting_value(+Module, ?Name, ?Value) is nondet.
%
%   The value that a run has, while it calls a hook; else that of the
%   problem's files; else Aleph's default.

setting_value(Module, Name, Value) :-
    (   nb_current(pylearners_settings, InRun),
        is_list(InRun)
    ->  true
    ;   InRun = []
    ),
    (   member(Name-Found, InRun)
    ;   in_file(Module, Name, Found),
        \+ memberchk(Name-_, InRun)
    ;   default(Name, Found),
        \+ memberchk(Name-_, InRun),
        \+ in_file(Module, Name, _)
    ),
    Value = Found.

in_file(Module, Name, Value) :-
    current_predicate(Module:'$setting'/2),
    Module:'$setting'(Name, Value).

default(clauselength, 4).
default(construct_bottom, saturation).
default(depth, 10).
default(evalfn, coverage).
default(gsamplesize, 100).
default(i, 2).
default(lookahead, 1).
default(minacc, 0.0).
default(minpos, 1).
default(minposfrac, 0).
default(minscore, -inf).
default(nodes, 5000).
default(noise, 0).
default(print, 4).
default(proof_strategy, restricted_sld).
default(samplesize, 0).
default(search, bf).
default(verbosity, 1).
default(version, 5).
default(Name, inf) :-
    member(Name, [language, newvars, openlist, prooftime, searchtime]).
default(Name, false) :-
    member(Name, [ abduce, caching, check_redundant, check_useless, condition, explore, good,
                   interactive, record, refine, splitvars
                 ]).
