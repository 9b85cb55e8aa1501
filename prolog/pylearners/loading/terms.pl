:- module(pylearners_terms,
          [ read_clauses/4,             % +Module, +Name, +Text, -Clauses
            reading/3,                  % +Stream, +Name, :Goal
            read_again/5,               % +Error, +Module, +Stream, +Start, :Read
            max_depth/1,                % -Levels
            check_limits/4              % +Term, +Length, +Name, +Line
          ]).
:- set_module(base(system)).
:- autoload(library(lists), [member/2]).
:- meta_predicate reading(+, +, 0), read_again(+, +, +, +, 0).
:- set_prolog_flag(optimise, true).

/** <module> Read terms, within the limits that Prolog can bear */

%!  read_clauses(+Module, +Name, +Text, -Clauses) is det.
%
%   Clauses lists `Line-Term` for the terms in Text, read with
%   Module's operators. Nothing is added or run.

read_clauses(Module, Name, Text, Clauses) :-
    setup_call_cleanup(open_string(Text, Stream),
                       read_rest(Module, Stream, Name, Clauses),
                       close(Stream)).

read_rest(Module, Stream, Name, Clauses) :-
    next_term(Module, Stream, Name, Term, Line),
    (   Term == end_of_file
    ->  Clauses = []
    ;   Clauses = [Line-Term|Rest],
        read_rest(Module, Stream, Name, Rest)
    ).

next_term(Module, Stream, Name, Term, Line) :-
    reading(Stream, Name, read_term(Stream, Term, [module(Module), term_position(Position)])),
    arg(2, Position, Line),
    arg(1, Position, Start),
    character_count(Stream, End),
    Length is End - Start,
    check_limits(Term, Length, Name, Line).

%   Prolog compiles and writes terms on the C stack, and dies at its
%   end. Deep brackets are refused before reading (bridge/limits.py),
%   but operators nest without them, as in 1+1+1.

max_length(20_000_000).

%!  max_depth(-Levels) is det.

max_depth(5000).

%!  check_limits(+Term, +Length, +Name, +Line) is det.
%
%   @throws bad_input(Name, Line, _) if Term, which took Length
%   characters, is too long or too deep.

check_limits(Term, Length, Name, Line) :-
    max_depth(Depth),
    (   Length =< Depth                 % each level takes a character
    ->  true
    ;   max_length(Most),
        Length > Most
    ->  beyond_limit('this term is longer than ~D characters', Most, Name, Line)
    ;   within_depth(Term, Depth)
    ->  true
    ;   beyond_limit('this term is nested more than ~D levels deep', Depth, Name, Line)
    ).

beyond_limit(Format, Limit, Name, Line) :-
    throw(bad_input(Name, Line, error(format(Format, [Limit]), _))).

%   A proper list is one level, however long it is.

within_depth(Term, Depth) :-
    (   compound(Term)
    ->  Depth > 0,
        Left is Depth - 1,
        (   is_list(Term)
        ->  \+ ( member(Part, Term), \+ within_depth(Part, Left) )
        ;   \+ ( arg(_, Term, Part), \+ within_depth(Part, Left) )
        )
    ;   true
    ).

%!  reading(+Stream, +Name, :Goal) is nondet.
%
%   Call Goal. An error becomes bad_input(Name, Line, Error).

reading(Stream, Name, Goal) :-
    catch(Goal, error(Formal, Context), unreadable(Formal, Context, Stream, Name)).

unreadable(Formal, Context, Stream, Name) :-
    (   Context = stream(_, Line, _, _),
        Line > 0
    ->  true
    ;   line_count(Stream, Line)
    ),
    throw(bad_input(Name, Line, error(Formal, _))).

%!  read_again(+Error, +Module, +Stream, +Start, :Read) is semidet.
%
%   Progol and YAP have the operator `not`, under which SWI-Prolog cannot
%   read `not/1`. So call Read on the first unreadable term after the
%   position Start, with no such operator.
%
%   @throws Error if that does not help.

read_again(Error, Module, Stream, Start, Read) :-
    (   current_op(900, fy, Module:(not)),
        character_count(Stream, End),
        set_stream_position(Stream, Start),
        to_unreadable_term(Module, Stream, End)
    ->  setup_call_cleanup(op(0, fy, Module:(not)),
                           catch(once(Read), error(_, _), throw(Error)),
                           op(900, fy, Module:(not)))
    ;   throw(Error)
    ).

to_unreadable_term(Module, Stream, End) :-
    character_count(Stream, Count),
    Count < End,
    stream_property(Stream, position(Here)),
    (   read_term(Stream, _, [module(Module), syntax_errors(quiet)])
    ->  to_unreadable_term(Module, Stream, End)
    ;   set_stream_position(Stream, Here)
    ).
