:- module(pylearners_packs,
          [ prove_packs/5               % +Module, +Limits, +Packs, +Text, -Reply
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module(branches).
:- use_module(replies).
:- use_module(shapes).
:- autoload(library(lists), [append/3, member/2]).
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

A pack that proves slow is compiled again, in branches.
*/

:- thread_local
    pack/5,                             % From, To, Examples, Wanted, Place
    body_fault/3.                       % Bit, Index, Fault

inferences_before_planning(10000).

%!  prove_packs(+Module, +Limits, +Packs, +Text, -Reply) is det.
%
%   A pack is `[Target, Size, Start, Lasts, Shift, Count]`, with flat
%   literals. For each, Text has Count characters that are the numbers of
%   examples less Shift, and then Count with a bit for each of Lasts that
%   is wanted there. Reply has the latter without the bits that are proved.
%   It may end early, once a moment has passed.

prove_packs(Module, Limits, Packs, Text, Reply) :-
    reply_deadline(Deadline),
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
    last_goals(Lasts, Variables, Terms),
    with_bits(Terms, 1, Ends),
    Job = job(Module, Limits, Deadline, Count, Shift, Examples, Wanted, bodies(Head, Goals, Ends)),
    conjunction(Goals, Plain),
    (   Goals = [_, _|_]
    ->  with_pack(Job, [Plain-Ends], quick_start(Job, From)),
        (   From > Count
        ->  Done = Count
        ;   From*3 < Count+3,
            planned_branches(Module, Head, Goals, Ends, Branches)
        ->  with_pack(Job, Branches, together(From, Job, Done))
        ;   with_pack(Job, [Plain-Ends], together(From, Job, Done))
        )
    ;   with_pack(Job, [Plain-Ends], together(1, Job, Done))
    ),
    report_faults(Job).

with_bits([], _, []).
with_bits([Goal|Goals], Bit, [Bit-Goal|Ends]) :-
    Next is Bit*2,
    with_bits(Goals, Next, Ends).

with_pack(job(Module, _, _, _, Shift, _, _, bodies(Head, _, _)), Branches, Goal) :-
    branch_goals(Branches, At, Wanted, Body),
    Clause = ( pylearners_packs:pack(From, To, Examples, Wanted, Place) :-
                   system:between(From, To, At),
                   system:nb_setarg(1, Place, At),
                   arg(At, Examples, Code),
                   Index is Code+Shift,
                   '$example'(Index, Head),
                   Body
             ),
    setup_call_cleanup(compiled(Module:Clause, Reference), once(Goal), erase(Reference)).

branch_goals([Only], At, Wanted, ( Search -> fail )) :-
    !,
    search(Only, At, Wanted, Search, _).
branch_goals(Branches, At, Wanted, Goal) :-
    each_branch(Branches, At, Wanted, Goal).

each_branch([], _, _, fail).
each_branch([Branch|Branches], At, Wanted,
            ( arg(At, Wanted, Bits), Bits /\ Mask > 0, ( Search -> fail ) ; Rest )) :-
    search(Branch, At, Wanted, Search, Mask),
    each_branch(Branches, At, Wanted, Rest).

search(Start-Ends, At, Wanted,
       ( Start,
         arg(At, Wanted, Before),
         Tries,
         After \== Before,
         system:nb_setarg(At, Wanted, After),
         After /\ Mask =:= 0
       ),
       Mask) :-
    tries(Ends, Before, After, Tries, Mask).

tries([], Wanted, Wanted, true, 0).
tries([Bit-End|Ends], Before, After,
      ( (   Before /\ Bit > 0,
            \+ \+ End
        ->  Left is Before-Bit
        ;   Left = Before
        ),
        Tries
      ),
      Mask) :-
    tries(Ends, Left, After, Tries, Others),
    Mask is Bit+Others.

%   With its arithmetic in line, unless that refuses a literal of the user's.

compiled(Clause, Reference) :-
    current_prolog_flag(optimise, Old),
    set_prolog_flag(optimise, true),
    (   catch(assertz(Clause, Reference), error(_, _), fail)
    ->  set_prolog_flag(optimise, Old)
    ;   set_prolog_flag(optimise, Old),
        assertz(Clause, Reference)
    ).

%   From is the first example that is not done within a few inferences.

quick_start(Job, From) :-
    Job = job(_, limits(Budget, _), _, Count, _, _, _, _),
    inferences_before_planning(Few),
    Least is min(Few, Budget),
    stint(1, Job, Least, Outcome, At),
    (   ( Outcome == false ; Outcome == true )
    ->  From is Count+1
    ;   From = At
    ).

together(From, Job, Done) :-
    Job = job(_, limits(Budget, _), _, Count, _, _, _, _),
    stint(From, Job, Budget, Outcome, At),
    (   ( Outcome == false ; Outcome == true )
    ->  Done = Count
    ;   Outcome == loop,
        At > From
    ->  go_on(together, At, Job, Done)
    ;   apart(At, Job, Done)
    ).

stint(From, job(_, limits(_, Depth), _, Count, _, Examples, Wanted, _), Budget, Outcome, At) :-
    Place = place(From),
    Levels is Depth+sign(Depth),        % the call of the head is not counted
    within_depth(Levels, pack(From, Count, Examples, Wanted, Place), Goal),
    attempt(Goal, Budget, Outcome),
    arg(1, Place, At).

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
    forall(( member(Bit-End, Ends),
             arg(At, Wanted, Bits),
             Bits /\ Bit > 0,
             (   planned_branches(Module, Head, Goals, [Bit-End], [Start-[_-Last]])
             ->  true
             ;   conjunction(Goals, Start),
                 Last = End
             ),
             Module:'$example'(Index, Head),
             within_depth(Levels, Module:(Start, Last, true), Bounded),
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

%   The first faulty proof of each body runs again, to see in which goal it ends.

report_faults(Job) :-
    body_fault(Bit, Index, Fault),
    !,
    findall(x, retract(body_fault(Bit, _, _)), Faults),
    length(Faults, Count),
    Job = job(Module, limits(Budget, _), _, _, _, _, _, bodies(Head, Goals, Ends)),
    \+ \+ ( memberchk(Bit-End, Ends),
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
