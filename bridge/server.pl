:- module(pylearners_server,
          [ serve/2,                    % +Request, -Reply
            answers/6,                  % +Module, +Action, +Source, +Bindings, +Limit, -Table
            stoppable/3,                % +Signals, +Closure, -Result
            consult_file/3,             % +Module, +File, -Done
            truth/2,                    % +Goal, -Truth
            load_module/2,              % +File, -Done
            load_compiled/2,            % +File, -Done
            encoded/2,                  % +Term, -Text
            error_text/2                % +Error, -Text
          ]).
:- set_module(base(system)).
:- autoload(library(occurs), [sub_term/2]).
:- autoload(library(solution_sequences), [limit/2]).
:- autoload(library(terms), [mapsubterms/3]).

/** <module> The Prolog end of the bridge

Python sends a goal as text and gets one term back as text, so both
drivers carry every kind of term in the same way.
*/

%!  serve(+Request:text, -Reply:string) is det.
%
%   Read Request as a closure, call it once with one more argument,
%   and write that argument to Reply. If it throws or fails, Reply is
%   `!` followed by `[Error, Message]`.
%
%   A Request that starts with `#` has a closure on its first line, which
%   is called with the rest as a string, and with Reply.
%
%   SWI-Prolog 10 writes some characters bare that it then refuses to read.
%   So a closure gives source text that it wrote as
%   `'$pylearners_source'(String)`, anywhere in its result. Python receives
%   the string alone, with those characters escaped; other strings are left
%   as they are. After a `#`, such a Reply is `!!` followed by the text.

serve(Request, Reply) :-
    catch(reply(Request, Reply), Error, error_reply(Error, Reply)).

reply(Request, Reply) :-
    sub_string(Request, 0, 1, _, "#"),
    !,
    once(sub_string(Request, End, 1, Length, "\n")),
    Width is End-1,
    sub_string(Request, 1, Width, _, Line),
    sub_string(Request, _, Length, 0, Text),
    read_term_from_atom(Line, Closure, [module(pylearners_server)]),
    once(call(Closure, Text, Result)),
    (   Result = '$pylearners_source'(Source)
    ->  string_concat("!!", Source, Reply)
    ;   Reply = Result
    ).
reply(Request, Reply) :-
    read_term_from_atom(Request, Closure,
                        [module(pylearners_server), double_quotes(string)]),
    (   call(Closure, Result)
    ->  encoded(Result, Reply)
    ;   Closure = Module:Goal,
        functor(Goal, Name, _),
        throw(error(determinism_error(Module:Name, det, fail, property_declaration), _))
    ).

error_reply(Error, Reply) :-
    error_text(Error, Message),
    portable_error(Error, Portable),
    encoded([Portable, Message], Text),
    string_concat(!, Text, Reply).

% The context of a stack overflow is a dict, which Python cannot hold.
portable_error(error(Formal, Context), error(Formal, _)) :-
    is_dict(Context),
    !.
portable_error(Error, cyclic_term) :-
    cyclic_term(Error),
    !.
portable_error(Error, Portable) :-
    sub_term(Part, Error),
    is_dict(Part),
    !,
    mapsubterms(dict_as_word, Error, Portable).
portable_error(Error, Error).

dict_as_word(Dict, dict) :-
    is_dict(Dict).

%!  encoded(+Term, -Text:string) is det.
%
%   Text is Term as the Python end decodes it.
%
%   @error type_error(acyclic_term, _) if Term is cyclic.

encoded(Term, Text) :-
    (   acyclic_term(Term)
    ->  format(string(Text), '~W',
               [ Term,
                 [ quoted(true), ignore_ops(true), numbervars(false), attributes(ignore),
                   module(pylearners_server)
                 ]
               ])
    ;   throw(error(type_error(acyclic_term, 'a cyclic term'), _))
    ).

%!  error_text(+Error, -Text:atom) is det.
%
%   Text is Prolog's own message for Error, on one line.

error_text(error(resource_error(_), _), 'Prolog ran out of stack or memory') :-
    !.
error_text(Error, Text) :-
    Error = error(_, _),
    catch(phrase(prolog:translate_message(Error), Lines), _, fail),
    !,
    with_output_to(string(Printed), print_message_lines(current_output, '', Lines)),
    normalize_space(atom(Text), Printed).
error_text(Error, Text) :-
    format(atom(Text), 'uncaught exception: ~W', [Error, [quoted(true), max_depth(10)]]).

%!  stoppable(+Signals, +Closure, -Result) is semidet.
%
%   Call Closure with Result, and listen for Signals meanwhile. It throws
%   `pylearners_interrupt` on `int`, and `time_limit_exceeded` on `urg`. A
%   catch-all in Closure hides neither.

stoppable(Signals, Closure, Result) :-
    nb_setval(pylearners_stop, running),
    (   setup_call_cleanup(handle(Signals, stop_on),
                           once(catch(call(Closure, Result), Error, true)),
                           stop_listening(Signals))
    ->  Succeeded = true
    ;   Succeeded = false
    ),
    (   nb_getval(pylearners_stop, ended(stopping(Ball)))
    ->  throw(Ball)
    ;   nonvar(Error)
    ->  throw(Error)
    ;   Succeeded == true
    ).

handle([], _).
handle([Signal|Signals], Handler) :-
    on_signal(Signal, _, Handler),
    handle(Signals, Handler).

stop_listening(Signals) :-
    nb_getval(pylearners_stop, Stop),
    nb_setval(pylearners_stop, ended(Stop)),
    handle(Signals, default).

stop_on(int) :-
    stop(pylearners_interrupt).
stop_on(urg) :-
    stop(time_limit_exceeded).

stop(Ball) :-
    (   nb_current(pylearners_stop, State),
        State \= ended(_)
    ->  nb_setval(pylearners_stop, stopping(Ball)),
        throw(Ball)
    ;   true
    ).

%!  answers(+Module, +Action, +Source, +Bindings, +Limit, -Table) is det.
%
%   Apply Action (`call` or `assertz`) to the term in Source, which is
%   text(String) or term(Term, NamedVariables), after binding the
%   `[Name, Value]` pairs in Bindings. Table is `[Names, Rows]`, with
%   at most Limit (an integer or `inf`) rows.

answers(Module, Action, Source, Bindings, Limit, [Names, Rows]) :-
    source_term(Source, Module, Term, Named),
    bind(Bindings, Named),
    findall(Name, shown(Named, Bindings, Name, _), Names),
    values(Names, Named, Row),
    Goal = call(Module:Action, Term),
    (   Limit == inf
    ->  findall(Row, Goal, Rows)
    ;   Limit == 1
    ->  findall(Row, once(Goal), Rows)
    ;   findall(Row, limit(Limit, Goal), Rows)
    ).

source_term(text(Text), Module, Term, Named) :-
    term_string(Term, Text, [module(Module), variable_names(Pairs)]),
    named_variables(Pairs, Named).
source_term(term(Term, Named), _, Term, Named).

named_variables([], []).
named_variables([Name=Variable|Pairs], [[Name, Variable]|Named]) :-
    named_variables(Pairs, Named).

bind([], _).
bind([[Name, Value]|Bindings], Named) :-
    (   memberchk([Name, Variable], Named)
    ->  Variable = Value
    ;   throw(error(existence_error(variable, Name), _))
    ),
    bind(Bindings, Named).

shown([[Name, Value]|_], Bindings, Name, Value) :-
    \+ sub_atom(Name, 0, _, _, '_'),
    \+ memberchk([Name, _], Bindings).
shown([_|Named], Bindings, Name, Value) :-
    shown(Named, Bindings, Name, Value).

values([], _, []).
values([Name|Names], Named, [Value|Values]) :-
    memberchk([Name, Value], Named),
    values(Names, Named, Values).

%!  consult_file(+Module, +File, -Done) is det.
%
%   Load File into Module. Where load_files/2 prints errors and goes
%   on, this throws the first of them.

:- thread_local load_error/1.

consult_file(Module, File, true) :-
    retractall(load_error(_)),
    setup_call_cleanup(
        asserta(( user:thread_message_hook(Error, error, _) :-
                      assertz(pylearners_server:load_error(Error))
                ), Hook),
        load_files(Module:File, [encoding(utf8)]),
        erase(Hook)),
    (   load_error(First)
    ->  throw(First)
    ;   true
    ).

%!  truth(+Goal, -Truth) is det.
%
%   Truth is `true` if Goal succeeds, and otherwise `false`.

truth(Goal, Truth) :-
    (   call(Goal)
    ->  Truth = true
    ;   Truth = false
    ).

%!  load_module(+File, -Done) is det.
%
%   Load the module in File without importing from it.

load_module(File, true) :-
    use_module(File, []).

%!  is_loaded(+File, -Flag) is det.
%
%   Flag is 1 if the source File has been loaded, and otherwise 0.

is_loaded(File, Flag) :-
    (   source_file_property(File, module(_))
    ->  Flag = 1
    ;   Flag = 0
    ).

%!  load_compiled(+File, -Done) is det.
%
%   Load the module in File, which has no extension, from `.qlf` files
%   beside the sources. Any that is missing or out of date is written.

load_compiled(File, true) :-
    current_prolog_flag(qcompile, Old),
    setup_call_cleanup(set_prolog_flag(qcompile, auto),
                       use_module(File, []),
                       set_prolog_flag(qcompile, Old)).
