:- module(pylearners_values,
          [ set_operations/2,           % +Module, +Operations
            value_numbers/2,            % +Values, -Numbers
            value_sizes/2,              % +Numbers, -Sizes
            value_ranks/2,              % +Numbers, -Ordered
            apply_operation/5           % +Operation, +Budget, +Largest, +Arguments, -Result
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- autoload(library(apply), [maplist/3]).
:- autoload(library(lists), [member/2, nth0/3]).
:- autoload(library(pairs), [pairs_values/2]).
:- use_module(library(terms), [term_size/2]).
:- set_prolog_flag(optimise, true).

/** <module> Goals as operations on numbered values

Number 0 stands for no value, and 1 for a value that was not kept.
*/

:- dynamic
    numbers/1,                          % Trie
    value/2,                            % Number, Value
    operation/3.                        % Operation, Numbers, Output

%!  set_operations(+Module, +Operations) is det.
%
%   Number Operations from 0, and forget all values. Each is
%   operation(Inputs, Output, Goal), with Goal to be called in Module.

set_operations(Module, Operations) :-
    forall(retract(numbers(Old)), trie_destroy(Old)),
    retractall(value(_, _)),
    retractall(operation(_, _, _)),
    trie_new(Trie),
    assertz(numbers(Trie)),
    forall(nth0(Number, Operations, operation(Inputs, Output, Goal)),
           ( fetching(Inputs, Numbers, Module:Goal, Body),
             assertz((operation(Number, Numbers, Output) :- Body))
           )).

fetching([], [], Goal, Goal).
fetching([Input|Inputs], [Number|Numbers], Goal, (value(Number, Input), Rest)) :-
    fetching(Inputs, Numbers, Goal, Rest).

%!  value_numbers(+Values, -Numbers) is det.

value_numbers(Values, Numbers) :-
    numbers(Trie),
    maplist(value_number(Trie, 0x7fffffff), Values, Numbers).

value_number(Trie, Largest, Value, Number) :-
    (   trie_lookup(Trie, Value, Known)
    ->  Number = Known
    ;   Largest =:= 0
    ->  Number = 1
    ;   term_size(Value, Size),
        Size =< Largest
    ->  trie_property(Trie, value_count(Count)),
        Number is Count+2,
        trie_insert(Trie, Value, Number),
        assertz(value(Number, Value))
    ;   Number = 0
    ).

%!  value_sizes(+Numbers, -Sizes) is det.
%
%   Sizes are in cells, as by term_size/2.

value_sizes(Numbers, Sizes) :-
    findall(Size, ( member(Number, Numbers), value(Number, Value), term_size(Value, Size) ), Sizes).

%!  value_ranks(+Numbers, -Ordered) is det.
%
%   Ordered has Numbers in the standard order of their values, but with
%   numbers by their magnitude.

value_ranks(Numbers, Ordered) :-
    findall(Key-Number,
            ( member(Number, Numbers),
              value(Number, Value),
              (   number(Value)
              ->  Key is abs(Value)
              ;   Key = Value
              )
            ),
            Pairs),
    msort(Pairs, Sorted),
    pairs_values(Sorted, Ordered).

%!  apply_operation(+Operation, +Budget, +Largest, +Arguments, -Result) is det.
%
%   Result is `[Outputs, Inferences, Loops]`, with the first output for each
%   list of numbers in Arguments. A call has Budget inferences and little
%   stack, and a new output is kept if it has at most Largest cells.

apply_operation(Operation, Budget, Largest, Arguments, [Outputs, Inferences, Loops]) :-
    numbers(Trie),
    Count = loops(0),
    statistics(inferences, Before),
    with_little_stack(outputs(Arguments, Operation, Budget, Count, Trie, Largest, Outputs)),
    statistics(inferences, After),
    Inferences is After-Before,
    arg(1, Count, Loops).

%   Not by findall/3: a call that is cut off inside its own findall/3 can
%   take the results of an outer one with it.

outputs([], _, _, _, _, _, []).
outputs([Numbers|Arguments], Operation, Budget, Count, Trie, Largest, [Output|Outputs]) :-
    output(Operation, Numbers, Budget, Count, Trie, Largest, Output),
    outputs(Arguments, Operation, Budget, Count, Trie, Largest, Outputs).

output(Operation, Numbers, Budget, Count, Trie, Largest, Output) :-
    attempt(operation(Operation, Numbers, Value), Budget, Outcome),
    (   Outcome == true,
        ground(Value),
        acyclic_term(Value)
    ->  value_number(Trie, Largest, Value, Output)
    ;   Outcome == loop
    ->  arg(1, Count, Before),
        After is Before+1,
        nb_setarg(1, Count, After),
        Output = 0
    ;   Output = 0
    ).

%   A single inference, such as length(L, 50000000), can fill the stacks.

with_little_stack(Goal) :-
    current_prolog_flag(stack_limit, Usual),
    statistics(stack, Held),
    Little is min(Usual, Held+0x400000),
    setup_call_cleanup(set_prolog_flag(stack_limit, Little),
                       Goal,
                       set_prolog_flag(stack_limit, Usual)).
