:- module(pylearners_worker,
          [ direct_output/1,            % +Where
            stop_threads/0,
            limit_stacks/1,             % +Megabytes
            shrink_stacks/0,
            work_in/1,                  % +Folder
            make_room_for_atoms/0,
            prepare_for_rules/4,        % +Module, +Predicates, +Directives, -Changes
            push_text/5,                % +Module, +Name, +Section, +Text, -Reply
            example_lines/4             % +Module, +Sign, +Text, -Lines
          ]).
:- set_module(base(system)).
:- use_module(bottoms, []).
:- use_module(coverage, []).
:- use_module(packs, []).
:- use_module(relations, []).
:- use_module('../decimal', []).
:- use_module('../hooks', []).
:- use_module('../loading/state', []).
:- use_module('../loading/load').
:- use_module('../program').
:- autoload(library(lists), [member/2]).

/** <module> What a Python worker needs beside the logic */

:- dynamic null_stream/1.

%!  direct_output(+Where) is det.
%
%   Send what the background prints to standard `error`, or `nowhere`.
%   It never reaches standard output, which is for results.

direct_output(Where) :-
    output_stream(Where, Stream),
    set_stream(Stream, alias(user_output)),
    set_output(Stream),
    prompt(_, '').

output_stream(error, Stream) :-
    stream_property(Stream, alias(user_error)).
output_stream(nowhere, Stream) :-
    (   null_stream(Stream)
    ->  true
    ;   open_null_stream(Stream),
        assertz(null_stream(Stream))
    ).

%!  stop_threads is det.
%
%   Collect garbage in the main thread, since no other survives a fork.

stop_threads :-
    set_prolog_gc_thread(false).

%!  shrink_stacks is det.
%
%   Give back the room that a large text took.

shrink_stacks :-
    garbage_collect,
    trim_stacks.

%!  limit_stacks(+Megabytes) is det.

limit_stacks(Megabytes) :-
    Bytes is Megabytes << 20,
    shrink_stacks,
    set_prolog_flag(stack_limit, Bytes).

%!  work_in(+Folder) is det.

work_in(Folder) :-
    working_directory(_, Folder).

%!  make_room_for_atoms is det.
%
%   Once there are more atoms than the flag agc_margin, SWI-Prolog 9.0
%   scans them all after each erased clause, so after each batch of proofs.

make_room_for_atoms :-
    statistics(atoms, Count),
    Margin is 2*Count+100000,
    set_prolog_flag(agc_margin, Margin).

%!  prepare_for_rules(+Module, +Predicates, +Directives, -Changes) is det.
%
%   Let rules for Predicates be added to Module, load the libraries that
%   Directives name, and table what they table. No other directive of a
%   rules file is run. Changes lists the predicates that no longer mean
%   what the background made them mean.

prepare_for_rules(Module, Predicates, Directives, Changes) :-
    findall(Name/Arity,
            ( member(Name/Arity, Predicates),
              functor(Head, Name, Arity),
              \+ defines(Module, Head),
              predicate_property(Module:Head, visible)
            ),
            Hidden),
    forall(member(Name/Arity, Predicates),
           ( functor(Head, Name, Arity),
             make_local(Module, Head)
           )),
    forall(member(use_module(library(Library)), Directives),
           Module:use_module(library(Library))),
    findall(Tabled, ( member(table(Tabled), Directives), newly_tabled(Module, Tabled) ), Changes, Hidden),
    forall(( member(Name, [exact_decimal, pylearners_exact_decimal]),
             \+ current_predicate(Module:Name/2),
             Head =.. [Name, Number, Exact]
           ),
           lend(Module, Head, pylearners_decimal:exact_decimal(Number, Exact))).

newly_tabled(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    \+ predicate_property(Module:Head, tabled),
    keep_tables_fresh(Module, Head).

%!  push_text(+Module, +Name, +Section, +Text, -Reply) is det.
%
%   As push_source/4, for a Text that need not be quoted on its way.

push_text(Module, Name, Section, Text, "") :-
    push_source(Module, Name, Text, Section).

%!  example_lines(+Module, +Sign, +Text, -Lines) is det.
%
%   Lines has the list of predicates of the examples that were read, and
%   then each example, encoded. So Python need not build them. It is
%   marked as source for the bridge.

example_lines(Module, Sign, _, '$pylearners_source'(Lines)) :-
    read_examples(Module, Sign, Examples),
    findall(Name/Arity, ( member(Example, Examples), functor(Example, Name, Arity, _) ), All),
    sort(All, Predicates),
    with_output_to(string(Lines), write_examples([Predicates|Examples])).

write_examples([]).
write_examples([Example|Examples]) :-
    term_variables(Example, Variables),
    variable_names(Variables, 0, Names),
    write_term(Example, [ quoted(true), ignore_ops(true), variable_names(Names), nl(true),
                          module(pylearners_worker)
                        ]),
    write_examples(Examples).

variable_names([], _, []).
variable_names([Variable|Variables], Number, [Name=Variable|Names]) :-
    atom_concat('_', Number, Name),
    Next is Number+1,
    variable_names(Variables, Next, Names).
