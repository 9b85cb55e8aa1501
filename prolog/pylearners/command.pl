:- module(pylearners_command,
          [ learned_clauses/3           % +Path, +Options, -Clauses
          ]).
:- set_module(base(system)).
:- autoload(library(apply), [exclude/3, maplist/3]).
:- autoload(library(error), [domain_error/2, must_be/2]).
:- autoload(library(lists), [append/3]).
:- autoload(library(process), [process_create/3, process_kill/1, process_wait/2]).
:- autoload(library(readutil), [read_file_to_terms/3]).

/** <module> Run the learners, which live in Python, as a command */

%!  learned_clauses(+Path, +Options, -Clauses) is det.
%
%   Clauses are those of the rules file that `pylearners learn` saves, without
%   its directives. The command's warnings and errors go to standard error.
%
%   @error process_error if the command fails.

learned_clauses(Path, Options, Clauses) :-
    must_be(text, Path),
    must_be(list, Options),
    maplist(argument, Options, Arguments),
    executable(Command),
    tmp_file(rules, File),
    call_cleanup(( run(Command, [learn, '-o', File|Arguments], Path),
                   read_file_to_terms(File, Terms, [encoding(utf8), module(pylearners_command)])
                 ),
                 forall(exists_file(File), delete_file(File))),
    exclude(subsumes_term((:- _)), Terms, Clauses).

run(Command, Start, Path) :-
    append(Start, [--, Path], Arguments),
    process_create(Command, Arguments, [stdin(null), stdout(null), process(Process)]),
    catch(process_wait(Process, Status), Stop, ( process_kill(Process), throw(Stop) )),
    (   Status == exit(0)
    ->  true
    ;   throw(error(process_error(Command, Status), _))
    ).

executable(Command) :-
    (   getenv('PYLEARNERS', Command)
    ->  true
    ;   module_property(pylearners_command, file(Here)),
        ( Spec = path(pylearners) ; Spec = '../../.venv/bin/pylearners' ),
        absolute_file_name(Spec, Command, [access(execute), relative_to(Here), file_errors(fail)])
    ->  true
    ;   throw(error(existence_error(command, pylearners),
                    context(induce/3, 'install it with pip, or name it in the variable PYLEARNERS')))
    ).

argument(Option, Argument) :-
    must_be(ground, Option),
    (   ( Option = (Name = Given) ; Option =.. [Name, Given] )
    ->  true
    ;   domain_error(option, Option)
    ),
    (   is_list(Given)
    ->  atomic_list_concat(Given, ',', Value)
    ;   Value = Given
    ),
    atomic_list_concat(Words, '_', Name),
    atomic_list_concat(Words, -, Flag),
    (   Name-Value == closed_world-true
    ->  Argument = '--closed-world'
    ;   is_flag(Name)
    ->  format(atom(Argument), '--~w=~w', [Flag, Value])
    ;   format(atom(Argument), '--set=~w=~w', [Name, Value])
    ).

is_flag(Name) :-
    memberchk(Name, [ as_of, category, date_order, decimal, delimiter, encoding, exclude, jobs, key,
                      learner, link, missing, positive, scheduler, seed, target, timeout
                    ]).
