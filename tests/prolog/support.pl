:- module(test_support, [program/2]).
:- use_module('../../prolog/pylearners/loading/load').

%!  program(+Text, -Module) is det.

program(Text, Module) :-
    new_program(Module),
    push_source(Module, text, Text, background),
    repeat,
    advance(Module, Status),
    Status == done,
    !.
