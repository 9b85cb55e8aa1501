:- module(pylearners_problem,
          [ open_problem/2,             % +Path, -Module
            close_problem/1,            % +Module
            problem_file/2,             % ?Module, -File
            problem_examples/3,         % +Module, -Positives, -Negatives
            problem_limits/3,           % +Module, -Layers, -Limits
            make_room_for/2             % +Module, +Clause
          ]).
:- set_module(base(system)).
:- use_module(directives).
:- use_module(load).
:- use_module('../examples').
:- use_module('../modes').
:- use_module('../program').
:- use_module('../settings').
:- autoload(library(apply), [maplist/3]).
:- autoload(library(error), [existence_error/2, must_be/2]).
:- autoload(library(filesex), [directory_member/3]).
:- autoload(library(lists), [append/3, list_to_set/2, member/2, nth0/3]).
:- autoload(library(occurs), [sub_term/2]).
:- autoload(library(readutil), [read_file_to_string/3]).

/** <module> A whole problem in Aleph's format, for use without Python */

:- dynamic problem/4.                   % Module, File, Positives, Negatives

%!  open_problem(+Path, -Module) is det.
%
%   Module holds the background, the modes and the examples. Facts of the
%   background that are examples are set aside.
%
%   @error syntax errors and bad modes, with their file and line.

open_problem(Path, Module) :-
    must_be(var, Module),
    background_file(Path, File),
    new_program(Module),
    catch(read_problem(Module, File), Error, ( discard_program(Module), rethrow(Error) )).

rethrow(bad_input(File, _, error(syntax_error(_), _))) :-
    read_file_to_string(File, Text, []),
    sub_string(Text, _, _, _, ")?"),
    !,
    throw(error(domain_error(aleph_problem, File),
                context(load_problem/2, 'it looks like Progol\'s format, which only induce/2 reads'))).
rethrow(bad_input(File, Line, Cause)) :-
    !,
    (   Cause = error(Formal, _)
    ->  true
    ;   Formal = syntax_error(Cause)
    ),
    throw(error(Formal, file(File, Line, -1, 0))).
rethrow(Error) :-
    throw(Error).

background_file(Path, File) :-
    absolute_file_name(Path, Absolute),
    (   member(Extension, ['', '.b', '.pl']),
        atom_concat(Absolute, Extension, File),
        exists_file(File)
    ->  true
    ;   exists_directory(Absolute),
        findall(Each, directory_member(Absolute, Each, [extensions([b])]), [File])
    ->  true
    ;   existence_error(aleph_problem, Path)
    ).

read_problem(Module, File) :-
    load_file(Module, File, background),
    maplist(examples_of(Module, File), [pos-f, neg-n], [Positives, Negatives]),
    forall(( noted(Module, Note, Source, Line), ( Note == failed ; Note = raised(_) ) ),
           print_message(warning, pylearners(directive(Source, Line, Note)))),
    bias(Module, Bias),
    append(Positives, Negatives, Examples),
    findall(Name/Arity,
            ( ( member(Head-_, Bias) ; member(Head, Examples) ), functor(Head, Name, Arity) ),
            Repeated),
    sort(Repeated, Targets),
    length(Examples, Count),
    set_examples(Module, Targets, Examples, hidden(Count, [])),
    set_bias(Module, Bias, []),
    assertz(problem(Module, File, Positives, Negatives)).

examples_of(Module, Background, Sign-Extension, Examples) :-
    atom_concat(train_, Sign, Setting),
    file_name_extension(Stem, _, Background),
    file_name_extension(Stem, Extension, Beside),
    (   setting_value(Module, Setting, Named)
    ->  forall(( is_list(Named) -> member(Spec, Named) ; Spec = Named ),
               ( absolute_file_name(Spec, File, [ relative_to(Background), access(read),
                                                  extensions(['', Extension])
                                                ]),
                 load_file(Module, File, Sign)
               ))
    ;   exists_file(Beside)
    ->  load_file(Module, Beside, Sign)
    ;   true
    ),
    read_examples(Module, Sign, Examples).

bias(Module, Bias) :-
    findall(Recall-Literal, declared_mode(Module, modeb, Recall, Literal), Repeated),
    list_to_set(Repeated, Bodies),
    findall(Head-Modes,
            ( declared_mode(Module, modeh, _, Head),
              findall(mode(Key, Recall, Literal),
                      ( nth0(Key, Bodies, Recall-Literal), is_determined(Module, Head, Literal) ),
                      Modes)
            ),
            Bias).

declared_mode(Module, Kind, Recall, Literal) :-
    noted(Module, mode(Declared, Recall, Literal), _, _),
    memberchk(Declared, [Kind, mode]).

is_determined(Module, Head, Literal) :-
    (   noted(Module, determination(_, _), _, _)
    ->  functor(Head, Target, Count),
        once(( ( Goal = Literal ; negated(Literal, Goal) ),
               functor(Goal, Name, Arity),
               noted(Module, determination(Target/Count, Name/Arity), _, _)
             ))
    ;   true
    ).

%!  close_problem(+Module) is det.

close_problem(Module) :-
    problem_examples(Module, _, _),
    retractall(problem(Module, _, _, _)),
    discard_program(Module).

%!  problem_file(?Module, -File) is nondet.

problem_file(Module, File) :-
    problem(Module, File, _, _).

%!  problem_examples(+Module, -Positives, -Negatives) is det.
%
%   @error existence_error unless Module is an open problem.

problem_examples(Module, Positives, Negatives) :-
    must_be(nonvar, Module),
    (   problem(Module, _, Right, Wrong)
    ->  Positives-Negatives = Right-Wrong
    ;   existence_error(problem, Module)
    ).

%!  problem_limits(+Module, -Layers, -Limits) is det.
%
%   From the problem's settings `i`, `inferences` and `depth`. Limits is as
%   in bounded.pl.

problem_limits(Module, Layers, limits(Budget, Depth)) :-
    must_be(nonvar, Module),
    (   problem_file(Module, _)
    ->  true
    ;   existence_error(problem, Module)
    ),
    stated(Module, i, 2, 20_000, Layers),
    stated(Module, inferences, 1_000_000, 1_000_000, Budget),
    stated(Module, depth, 0, 0, Depth).

stated(Module, Name, Default, Endless, Value) :-
    (   noted(Module, set(Name, _), _, _),
        setting_value(Module, Name, Given)
    ->  (   Given =:= inf
        ->  Value = Endless
        ;   Value = Given
        )
    ;   Value = Default
    ).

%!  make_room_for(+Module, +Clause) is det.
%
%   Let Clause be added to Module, and load the libraries that it calls.

make_room_for(Module, Clause) :-
    clause_head(Clause, Head),
    make_local(Module, Head),
    forall(( sub_term(Part, Clause), subsumes_term({_}, Part) ),
           Module:use_module(library(clpq))).

:- multifile prolog:message//1.

prolog:message(pylearners(directive(File, Line, failed))) -->
    [ '~w:~w: this directive failed'-[File, Line] ].
prolog:message(pylearners(directive(File, Line, raised(Error)))) -->
    [ '~w:~w: this directive was skipped: '-[File, Line] ],
    prolog:translate_message(Error).
