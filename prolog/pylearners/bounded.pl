:- module(pylearners_bounded,
          [ attempt/3,                  % :Goal, +Budget, -Outcome
            bounded_once/3,             % +Module, +Goal, +Limits
            bounded_answers/6,          % +Module, +Goal, +Template, +Recall, +Limits, -Answers
            within_depth/3,             % +Depth, +Goal, -Bounded
            report_fault/4,             % +Module, +Goal, +Fault, +Count
            report_limit/2,             % +Name, +Value
            take_limit/1,               % +Name
            take_reports/2              % +Module, -Reports
          ]).
:- set_module(base(system)).
:- use_module(modes).
:- meta_predicate attempt(0, +, -).
:- set_prolog_flag(optimise, true).

/** <module> Proofs that always end

A proof that throws, uses up its budget of inferences or gives a cyclic
term has a _fault_. It counts as failed, and is tallied under the predicate that was called.
Inferences are the same on every machine, where seconds are not.

A budget that ends while a predicate is autoloaded leaves it undefined for
good, so a module imports what it calls within a proof by use_module/2.

Limits is limits(Budget, Depth); a Depth of 0 sets no limit on depth.
*/

:- dynamic
    fault/4,                            % Module, Name/Arity, Fault, Count
    limit_met/2,                        % Name, Value
    depth_in_use/0.

%!  attempt(:Goal, +Budget, -Outcome) is det.
%
%   Outcome is `true`, `false`, `loop` or raised(Error).

attempt(Goal, Budget, Outcome) :-
    (   catch(with_budget(Goal, Budget, Result), Error, true)
    ->  (   nonvar(Error)
        ->  raised(Error, Fault),
            Outcome = Fault
        ;   Result == inference_limit_exceeded
        ->  Outcome = loop
        ;   Outcome = true
        )
    ;   Outcome = false
    ).

%   A budget that ends just as call_with_depth_limit/3 starts or returns
%   leaves that limit in force for good. An outer one takes it off again.

with_budget(Goal, Budget, Result) :-
    (   depth_in_use
    ->  call_with_depth_limit(call_with_inference_limit(Goal, Budget, Result), 0x3fffffff, Reached),
        Reached \== depth_limit_exceeded
    ;   call_with_inference_limit(Goal, Budget, Result)
    ).

raised(error(resource_error(_), _), loop) :- !.
raised(Error, cyclic) :- cyclic_term(Error), !.
raised(Error, raised(Error)).

%!  within_depth(+Depth, +Goal, -Bounded) is det.
%
%   Bounded is Goal, cut off below Depth levels of calls.

within_depth(0, Goal, Goal) :-
    !.
within_depth(Depth, Goal,
             ( call_with_depth_limit(Goal, Depth, Reached),
               Reached \== depth_limit_exceeded
             )) :-
    (   depth_in_use
    ->  true
    ;   assertz(depth_in_use)
    ).

%!  bounded_once(+Module, +Goal, +Limits) is semidet.
%
%   As once/1, but a fault is reported, and fails.

bounded_once(Module, Goal, limits(Budget, Depth)) :-
    within_depth(Depth, Goal, Bounded),
    attempt(Module:Bounded, Budget, Outcome),
    Outcome \== false,
    (   Outcome \== true
    ->  report_fault(Module, Goal, Outcome, 1),
        fail
    ;   acyclic_term(Goal)
    ->  true
    ;   report_fault(Module, Goal, cyclic, 1),
        fail
    ).

%!  bounded_answers(+Module, +Goal, +Template, +Recall, +Limits, -Answers) is det.
%
%   Answers holds Template for the first Recall (or `*`) answers to
%   Goal. After a fault it holds those found until then.

bounded_answers(Module, Goal, Template, Recall, limits(Budget, Depth), Answers) :-
    within_depth(Depth, Goal, Bounded),
    statistics(inferences, Start),
    Found = found(0),
    findall(Template,
            ( catch(with_budget(Module:Bounded, Budget, Result), Error, true),
              (   (   answer_fault(Error, Result, Start, Budget, Fault)
                  ;   cyclic_term(Goal),
                      Fault = cyclic
                  )
              ->  report_fault(Module, Goal, Fault, 1),
                  !,
                  fail
              ;   arg(1, Found, Before),
                  Count is Before+1,
                  nb_setarg(1, Found, Count),
                  (   Count == Recall
                  ->  !
                  ;   true
                  )
              )
            ),
            Answers).

answer_fault(Error, _, _, _, Fault) :-
    nonvar(Error),
    raised(Error, Fault).
answer_fault(_, Result, _, _, loop) :-
    Result == inference_limit_exceeded.
answer_fault(_, _, Start, Budget, loop) :-  % the limit starts afresh for each answer
    statistics(inferences, Now),
    Now-Start > 2*Budget.

%!  report_fault(+Module, +Goal, +Fault, +Count) is det.
%
%   Tally Count proofs that ended with Fault inside Goal.

report_fault(_, '$point'(_, _), _, _) :-  % the proof of coverage names the real culprit
    !.
report_fault(_, _, raised(error(Formal, _)), _) :-  % the variable of an example is no number
    subsumes_term(type_error(_, _), Formal),
    arg(2, Formal, Culprit),
    ( Culprit == '$any'/1 ; subsumes_term('$any'(_), Culprit) ),
    !.
report_fault(Module, ( _ -> _ ; Goal ), Fault, Count) :-
    !,
    report_fault(Module, Goal, Fault, Count).
report_fault(Module, (Goal, _), Fault, Count) :-
    !,
    report_fault(Module, Goal, Fault, Count).
report_fault(Module, Literal, Fault, Count) :-
    (   negated(Literal, Goal)
    ->  true
    ;   Goal = Literal
    ),
    functor(Goal, Name, Arity),
    (   retract(fault(Module, Name/Arity, First, Before))
    ->  Total is Before+Count,
        assertz(fault(Module, Name/Arity, First, Total))
    ;   assertz(fault(Module, Name/Arity, Fault, Count))
    ).

%!  report_limit(+Name, +Value) is det.
%
%   Note that something was cut off at a limit.

report_limit(Name, Value) :-
    (   limit_met(Name, Value)
    ->  true
    ;   assertz(limit_met(Name, Value))
    ).

%!  take_reports(+Module, -Reports) is det.
%
%   Reports is `[Faults, Limits]`: fault(Name/Arity, FirstFault, Count) for
%   each predicate, and `Name-Value` for each limit, that was reported
%   since the last call.

take_reports(Module, [Faults, Limits]) :-
    findall(fault(Indicator, Fault, Count),
            retract(fault(Module, Indicator, Fault, Count)),
            Faults),
    findall(Name-Value, retract(limit_met(Name, Value)), Limits).

%!  take_limit(+Name) is semidet.
%
%   The limit Name was reported since the last call. It is not told again.

take_limit(Name) :-
    \+ \+ limit_met(Name, _),
    retractall(limit_met(Name, _)).
