:- module(pylearners_packs,
          [ prove_packs/6               % +Module, +Limits, +Threads, +Packs, +Text, -Reply
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module(shapes).
:- autoload(library(lists), [append/3]).
:- set_prolog_flag(optimise, true).

/** <module> Query packs

After Blockeel and others, "Improving the efficiency of inductive logic
programming through the use of query packs" (2002). Bodies that differ in
their last literal become one clause. It proves their common start once for
each example, and tries under each answer the last literals that have not
succeeded yet.

Examples are proved in a row within the budget of a single proof, which
starts afresh at the example where it runs out. Only where one example
throws, or takes the whole budget, are its bodies proved one by one. So
the result is that of separate bounded proofs.
*/

:- thread_local
    pack/5,                             % From, To, Examples, Wanted, Place
    body_fault/3.                       % Bit, Index, Fault

lift(0x80000).
seconds_per_call(0.1).

%!  prove_packs(+Module, +Limits, +Threads, +Packs, +Text, -Reply) is det.
%
%   A pack is `[Target, Size, Start, Lasts, Shift, Count]`, with flat
%   literals. For each, Text has Count characters that are the numbers of
%   examples less Shift, and then Count with a bit for each of Lasts that
%   is wanted there. Reply has the latter without the bits that are proved.
%   It may end early, once a moment has passed.

prove_packs(Module, Limits, _Threads, Packs, Text, Reply) :-
    seconds_per_call(Seconds),
    get_time(Now),
    Deadline is Now+Seconds,
    replies(Packs, 0, Text, Module, Limits, Deadline, Replies),
    atomics_to_string(Replies, Reply).

replies([], _, _, _, _, _, []).
replies([Pack|Packs], Offset, Text, Module, Limits, Deadline, [Reply|Replies]) :-
    Pack = [_, _, _, _, _, Count],
    Middle is Offset+Count,
    row(Text, Offset, Count, Examples),
    row(Text, Middle, Count, Wanted),
    proved_until(Pack, Examples, Wanted, Module, Limits, Deadline, Done),
    Wanted =.. [_|Codes],
    string_codes(All, Codes),
    (   Done < Count
    ->  sub_string(All, 0, Done, _, Reply),
        Replies = []
    ;   Reply = All,
        Next is Middle+Count,
        replies(Packs, Next, Text, Module, Limits, Deadline, Replies)
    ).

row(Text, Offset, Count, Row) :-
    sub_string(Text, Offset, Count, _, Part),
    string_codes(Part, Codes),
    Row =.. [row|Codes].

%   Clear the bits of Wanted in place, for the first Done examples.

proved_until([Target, Size, Start, Lasts, Shift, Count], Examples, Wanted, Module, Limits,
             Deadline, Done) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals(Start, Variables, Goals),
    last_goals(Lasts, Variables, Ends),
    Job = job(Module, Limits, Deadline, Count, Shift, Examples, Wanted, bodies(Head, Goals, Ends)),
    pack_clause(Shift, Head, Goals, Ends, Clause),
    setup_call_cleanup(compiled(Module:Clause, Reference),
                       together(1, Job, Done),
                       erase(Reference)),
    report_faults(Job).

pack_clause(Shift, Head, Goals, Ends,
            ( pylearners_packs:pack(From, To, Examples, Wanted, Place) :-
                  system:between(From, To, At),
                  system:nb_setarg(1, Place, At),
                  arg(At, Examples, Code),
                  Index is Code+Shift,
                  '$example'(Index, Head),
                  (   Start,
                      arg(At, Wanted, Before),
                      Tries,
                      After \== Before,
                      system:nb_setarg(At, Wanted, After),
                      After == None
                  ->  fail
                  )
            )) :-
    lift(None),
    conjunction(Goals, Start),
    tries(Ends, 1, Before, After, Tries).

tries([], _, Wanted, Wanted, true).
tries([End|Ends], Bit, Before, After,
      ( (   Before /\ Bit > 0,
            \+ \+ End
        ->  Left is Before-Bit
        ;   Left = Before
        ),
        Tries
      )) :-
    Next is Bit*2,
    tries(Ends, Next, Left, After, Tries).

%   With its arithmetic in line, unless that refuses a literal of the user's.

compiled(Clause, Reference) :-
    current_prolog_flag(optimise, Old),
    set_prolog_flag(optimise, true),
    (   catch(assertz(Clause, Reference), error(_, _), fail)
    ->  set_prolog_flag(optimise, Old)
    ;   set_prolog_flag(optimise, Old),
        assertz(Clause, Reference)
    ).

together(From, Job, Done) :-
    Job = job(_, limits(Budget, Depth), _, Count, _, Examples, Wanted, _),
    Place = place(From),
    Levels is Depth+sign(Depth),        % the call of the head is not counted
    (   Levels =:= 0
    ->  Goal = pack(From, Count, Examples, Wanted, Place)
    ;   Goal = call_with_depth_limit(pack(From, Count, Examples, Wanted, Place), Levels, _)
    ),
    attempt(Goal, Budget, Outcome),
    arg(1, Place, At),
    (   ( Outcome == false ; Outcome == true )
    ->  Done = Count
    ;   Outcome == loop,
        At > From
    ->  go_on(together, At, Job, Done)
    ;   apart(At, Job, Done)
    ).

go_on(How, From, Job, Done) :-
    Job = job(_, _, Deadline, Count, _, _, _, _),
    (   (   From > Count
        ;   get_time(Now),
            Now > Deadline
        )
    ->  Done is From-1
    ;   How == together
    ->  together(From, Job, Done)
    ;   apart(From, Job, Done)
    ).

%   After an example with a fault, the next is likely to have one too.

apart(At, Job, Done) :-
    Job = job(Module, limits(Budget, Depth), _, _, Shift, Examples, Wanted, bodies(Head, Goals, Ends)),
    arg(At, Examples, Code),
    Index is Code+Shift,
    Levels is Depth+sign(Depth),
    forall(( wanted_end(Ends, 1, At, Wanted, Bit, End),
             Module:'$example'(Index, Head),
             append(Goals, [End, true], All),
             conjunction(All, Body),
             within_depth(Levels, Module:Body, Bounded),
             attempt(Bounded, Budget, Outcome),
             Outcome \== false
           ),
           (   Outcome == true
           ->  arg(At, Wanted, Before),
               After is Before-Bit,
               nb_setarg(At, Wanted, After)
           ;   assertz(body_fault(Bit, Index, Outcome))
           )),
    Next is At+1,
    (   body_fault(_, Index, _)
    ->  go_on(apart, Next, Job, Done)
    ;   go_on(together, Next, Job, Done)
    ).

wanted_end([First|Ends], Own, At, Wanted, Bit, End) :-
    (   arg(At, Wanted, Bits),
        Bits /\ Own > 0,
        Bit-End = Own-First
    ;   Next is Own*2,
        wanted_end(Ends, Next, At, Wanted, Bit, End)
    ).

%   The first faulty proof of each body runs again, to see in which goal it ends.

report_faults(Job) :-
    body_fault(Bit, Index, Fault),
    !,
    findall(x, retract(body_fault(Bit, _, _)), Faults),
    length(Faults, Count),
    Job = job(Module, limits(Budget, _), _, _, _, _, _, bodies(Head, Goals, Ends)),
    \+ \+ ( once(wanted_end(Ends, 1, 1, row(Bit), _, End)),
            Module:'$example'(Index, Head),
            append(Goals, [End], All),
            Active = active(Head),
            attempt(traced(All, Module, Active), Budget, _),
            arg(1, Active, Culprit),
            report_fault(Module, Culprit, Fault, Count)
          ),
    report_faults(Job).
report_faults(_).

traced([], _, _).
traced([Goal|Goals], Module, Active) :-
    nb_setarg(1, Active, Goal),
    call(Module:Goal),
    (   traced(Goals, Module, Active)
    ->  true
    ;   nb_setarg(1, Active, Goal),
        fail
    ).
