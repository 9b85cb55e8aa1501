:- module(pylearners_relations,
          [ forget_values/0,
            shape_kinds/3,              % +Module, +Shapes, -Kinds
            table_rows/4,               % +Module, +Shapes, +Text, -Reply
            example_rows/4,             % +Module, +Target, +Text, -Reply
            call_answers/5,             % +Module, +Budget, +Lookups, +Text, -Reply
            numbers_among/3             % +From, +To, -Numbers
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module('../purity').
:- use_module(shapes).
:- use_module(library(apply), [maplist/2, maplist/3]).
:- use_module(library(lists), [append/3, nth0/3]).
:- set_prolog_flag(optimise, true).

/** <module> Shapes as relations over numbered values, for the kernel to join

Each ground term that is met gets a number. Two terms have the same number
just if they unify, so 1 and 1.0 have two. Numbers and counts travel as
characters, with lift/1 added to their codes. The code below the lift says
that a relation cannot be given: its answers are not ground, too many or too
large, or a call throws or runs out of inferences. Prolog then proves it.
*/

:- dynamic values/2.                    % a trie from terms to codes, and one back

lift(0x80000).
last_code(0x10FFFF).
most_answers(10000).                    % of one call; with more, Prolog's first may well do
largest_value(256).                     % in cells
seconds_per_call(0.1).

%!  forget_values is det.

forget_values :-
    forall(retract(values(Codes, Terms)), maplist(trie_destroy, [Codes, Terms])),
    maplist(trie_new, [Codes, Terms]),
    assertz(values(Codes, Terms)),
    lift(Lift),
    set_flag(pylearners_values, Lift).

new_code(Codes, Terms, Value, Code) :-
    get_flag(pylearners_values, Code),
    (   (   atomic(Value)
        ->  true
        ;   ground(Value),
            acyclic_term(Value),
            largest_value(Cells),
            '$term_size'(Value, Cells, _)
        ),
        last_code(Last),
        Code < Last
    ->  trie_insert(Terms, Code, Value),
        trie_insert(Codes, Value, Code),
        Next is Code+1,
        set_flag(pylearners_values, Next)
    ;   throw(no_relation)
    ).

%   Each solution of Coding gives as Code that of the next of Values.

coding(Values, Code, (Lookups, Choice)) :-
    values(Codes, Terms),
    coding(Values, Codes, Terms, Code, Lookups, Choice).

coding([], _, _, _, true, fail).
coding([Value|Values], Codes, Terms, Code,
       ( ( system:trie_lookup(Codes, Value, Own)
         ->  true
         ;   pylearners_relations:new_code(Codes, Terms, Value, Own)
         ),
         Lookups
       ),
       Choice) :-
    (   Values == []
    ->  Lookups-Choice = true-(Code = Own)
    ;   Choice = ( Code = Own ; Others ),
        coding(Values, Codes, Terms, Code, Lookups, Others)
    ).

%   A reply starts with how many values there are by now.

reply(Parts, Reply) :-
    get_flag(pylearners_values, Next),
    string_codes(Count, [Next]),
    atomics_to_string([Count|Parts], Reply).

refusal(Text) :-
    lift(Lift),
    Below is Lift-1,
    string_codes(Text, [Below]).

%!  shape_kinds(+Module, +Shapes, -Kinds) is det.
%
%   A kind is a list that starts with one of the numbers in the kernel's
%   `interface.py`: [0] for a shape that only Prolog may prove, [1, Cells] for
%   a table of at most so many values, [2] for a pure goal, [3|Constants] for
%   a comparison by order, [4] for one by identity, and [5|Literals] for a
%   conjunction of flat literals over the shape's variables.

shape_kinds(Module, Shapes, Kinds) :-
    maplist(shape_kind(Module), Shapes, Kinds).

shape_kind(Module, Shape, Kind) :-
    shape_literal(Shape, Goal),
    term_variables(Goal, Variables),
    (   Goal = (_, _)
    ->  findall(Literals, parts(Module, Goal, Variables, Literals), [Parts]),
        Kind = [5|Parts]
    ;   table_size(Module, Goal, Facts)
    ->  length(Variables, Width),
        Cells is Facts*max(1, Width),
        Kind = [1, Cells]
    ;   ( Goal == ! ; \+ is_pure(Module, Goal) )
    ->  Kind = [0]
    ;   comparison(Module, Goal, How, Constants),
        maplist(is_plain_number, Constants)
    ->  ( How == order -> Kind = [3|Constants] ; Kind = [4] )
    ;   Kind = [2]
    ).

table_size(_, Left = Right, 1) :-
    !,
    ( ground(Left) ; ground(Right) ).
table_size(Module, Goal, Facts) :-
    is_table(Module, Goal),
    predicate_property(Module:Goal, number_of_clauses(Facts)).

parts(Module, (First, Rest), Variables, [[Left|Own], [Right|Others]]) :-
    maplist(shape_id(Module), [First, Rest], [Left, Right]),
    maplist(term_variables, [First, Rest], [Own, Others]),
    number_variables(Variables).

%   A double holds such a number exactly, and it unifies with any that is as great and of its type.

is_plain_number(Number) :-
    (   integer(Number)
    ->  abs(Number) < 1 << 53
    ;   float(Number),
        Number \== -0.0,
        float_class(Number, Class),
        Class \== nan,
        Class \== infinite
    ).

%!  numbers_among(+From, +To, -Numbers) is det.
%
%   Numbers has `[Place, Number]` for each value, from number From up to To,
%   that is a plain number.

numbers_among(From, To, Numbers) :-
    values(_, Terms),
    lift(Lift),
    Last is To-1,
    findall([Place, Number],
            ( between(From, Last, Place),
              Code is Lift+Place,
              trie_lookup(Terms, Code, Number),
              is_plain_number(Number)
            ),
            Numbers).

%!  table_rows(+Module, +Shapes, +Text, -Reply) is det.
%
%   For each of Shapes, Reply has its count of values in two characters, the
%   high bits first, and then the values of its variables in each answer. A
%   shape without variables has one value if it holds.

table_rows(Module, Shapes, _, Reply) :-
    maplist(table_text(Module), Shapes, Texts),
    reply(Texts, Reply).

table_text(Module, Shape, Text) :-
    shape_literal(Shape, Goal),
    term_variables(Goal, Variables),
    (   Variables == []
    ->  rows_text(Module, once(Goal), [true], Text)
    ;   rows_text(Module, Goal, Variables, Text)
    ).

rows_text(Module, Goal, Values, Text) :-
    coding(Values, Code, Coding),
    (   catch(findall(Code, Module:(Goal, Coding), Cells), no_relation, fail)
    ->  length(Cells, Count),
        lift(Lift),
        High is Lift + (Count >> 16),
        Low is Lift + (Count /\ 0xFFFF),
        string_codes(Text, [High, Low|Cells])
    ;   refusal(Text)
    ).

%!  example_rows(+Module, +Target, +Text, -Reply) is det.
%
%   As table_rows/4, with a row for each example: `true` if it is of Target,
%   and its arguments. In any other, all values are `false`. The first value
%   of the first row is `true`, and it stands for no example.

example_rows(Module, Target, _, Reply) :-
    shape_literal(Target, Head),
    term_variables(Head, Variables),
    Values = [Fits|Variables],
    Rows = ( pylearners_relations:maplist(=(true), Values)
           ; '$example'(_, Example),
             (   Example = Head
             ->  Fits = true
             ;   pylearners_relations:maplist(=(false), Values)
             )
           ),
    rows_text(Module, Rows, Values, Text),
    reply([Text], Reply).

%!  call_answers(+Module, +Budget, +Lookups, +Text, -Reply) is det.
%
%   A lookup is `[Shape, Inputs, Outputs, Count]`, with places among the
%   shape's variables, and Text has the inputs of its Count calls. For each
%   call, Reply has its inferences, its count of answers and their outputs in
%   Prolog's order. With no Outputs, only a first answer is sought. A refusal
%   stands for all further calls of its lookup. Reply may end early, once a
%   moment has passed.

call_answers(Module, Budget, Lookups, Text, Reply) :-
    string_codes(Text, Given),
    seconds_per_call(Seconds),
    get_time(Now),
    Deadline is Now+Seconds,
    lookups(Lookups, Given, Module, Budget, Deadline, Codes),
    string_codes(Answers, Codes),
    reply([Answers], Reply).

lookups([], _, _, _, _, []).
lookups([[Shape, InputPlaces, OutputPlaces, Count]|Lookups], Given, Module, Budget, Deadline,
        Reply) :-
    shape_literal(Shape, Goal),
    term_variables(Goal, Variables),
    maplist(variable_at(Variables), InputPlaces, Inputs),
    maplist(variable_at(Variables), OutputPlaces, Outputs),
    values(Codes, Terms),
    Call = call(Inputs, Module:Goal, Outputs, Budget, Codes, Terms),
    calls(Count, Call, Deadline, Given, Left, Reply, More, End),
    (   End == late
    ->  More = []
    ;   lookups(Lookups, Left, Module, Budget, Deadline, More)
    ).

variable_at(Variables, Place, Variable) :-
    nth0(Place, Variables, Variable).

calls(0, _, _, Given, Given, Reply, Reply, done) :-
    !.
calls(Count, Call, Deadline, Given, Left, Reply, More, End) :-
    copy_term(Call, call(Inputs, Goal, Outputs, Budget, Codes, Terms)),
    decoded(Inputs, Terms, Given, Later),
    statistics(inferences, Before),
    Fewer is Count-1,
    lift(Lift),
    (   answers(Outputs, Goal, Budget, Answers),
        statistics(inferences, After),
        catch(coded(Answers, Codes, Terms, Cells, Rest), no_relation, fail)
    ->  length(Answers, Found),
        Cost is Lift+min(After-Before, Lift),
        Size is Lift+Found,
        Reply = [Cost, Size|Cells],
        (   ( After-Before > 100 ; Count /\ 63 =:= 0 ),
            get_time(Now),
            Now > Deadline
        ->  Rest-End = More-late
        ;   calls(Fewer, Call, Deadline, Later, Left, Rest, More, End)
        )
    ;   Below is Lift-1,
        Reply = [Below|More],
        length(Inputs, Width),
        Unused is Fewer*Width,
        length(Skipped, Unused),
        append(Skipped, Left, Later),
        End = refused
    ).

decoded([], _, Codes, Codes).
decoded([Value|Values], Terms, [Code|Codes], Rest) :-
    trie_lookup(Terms, Code, Value),
    decoded(Values, Terms, Codes, Rest).

answers([], Goal, Budget, Answers) :-
    !,
    attempt(Goal, Budget, Outcome),
    (   Outcome == true
    ->  Answers = [[]]
    ;   Outcome == false,
        Answers = []
    ).
answers(Outputs, Goal, Budget, Answers) :-
    attempt(findall(Outputs, Goal, Answers), Budget, Outcome),
    Outcome == true,
    most_answers(Most),
    length(Answers, Count),
    Count =< Most.

coded([], _, _, Cells, Cells).
coded([Answer|Answers], Codes, Terms, Cells, Rest) :-
    coded_values(Answer, Codes, Terms, Cells, More),
    coded(Answers, Codes, Terms, More, Rest).

coded_values([], _, _, Cells, Cells).
coded_values([Value|Values], Codes, Terms, [Code|Cells], Rest) :-
    (   acyclic_term(Value),
        term_attvars(Value, []),
        trie_lookup(Codes, Value, Code)
    ->  true
    ;   new_code(Codes, Terms, Value, Code)
    ),
    coded_values(Values, Codes, Terms, Cells, Rest).
