:- module(pylearners_points,
          [ example_points/4            % +Module, +Limits, +Request, -Rows
          ]).
:- set_module(base(system)).
:- use_module('../bounded').
:- use_module('../clauses').
:- use_module('../program').
:- use_module(shapes).
:- set_prolog_flag(optimise, true).

/** <module> The numbers that a clause reaches from each example */

most_points(500).

%!  example_points(+Module, +Limits, +Request, -Rows) is det.
%
%   Request is `[Size, Target, Literals, Optional, Numbers, Examples]`.
%   Rows has `[Example|Values]` for each distinct answer of the flat
%   clause, with the values of the variables in Numbers. Where one of
%   the Optional literals fails, its values are missing.
%
%   Rows can be read as JSON: a rational is `[Numerator, Denominator]`.
%   A missing value is `null`, or `false` if a fact marks it as missing.
%
%   @throws bad_number(Example, Value) for text, NaN or infinity.

example_points(Module, Limits, [Size, Target, Literals, Optional, Numbers, Examples], Rows) :-
    functor(Variables, v, Size, compound),
    target_head(Target, Variables, Head),
    literal_goals(Literals, Variables, Goals),
    literal_goals(Optional, Variables, Getters),
    optional_goals(Getters, Head-Goals, Tolerant),
    conjunction(Goals, Required),
    conjunction(Tolerant, Others),
    values(Numbers, Variables, Values),
    (   Goals-Getters == []-[]
    ->  findall(Row, head_row(Module, Examples, Head, Values, Row), Rows)
    ;   with_clauses(Module, [('$point'(Head, Values) :- Required, Others)],
                     findall(Row, row(Module, Limits, Examples, Row), Rows))
    ).

optional_goals([], _, []).
optional_goals([Getter|Getters], Known, [(Getter *-> true ; Absent)|Goals]) :-
    term_variables(Known, Before),
    term_variables(Known-Getter, After),
    new_variables(Before, After, New),
    absent(New, Absent),
    optional_goals(Getters, Known, Goals).

new_variables([], New, New).
new_variables([_|Before], [_|After], New) :-
    new_variables(Before, After, New).

absent([], true).
absent([Variable|Variables], (Variable = '$absent', Rest)) :-
    absent(Variables, Rest).

values([], _, []).
values([Number|Numbers], Variables, [Value|Values]) :-
    Position is Number+1,
    arg(Position, Variables, Value),
    values(Numbers, Variables, Values).

element([First|Rest], Element) :-
    (   Element = First
    ;   element(Rest, Element)
    ).

head_row(Module, Examples, Head, Values, [Index|Row]) :-
    element(Examples, Index),
    Module:'$example'(Index, Head),
    portable(Values, Head, Row).

row(Module, Limits, Examples, [Index|Row]) :-
    element(Examples, Index),
    Module:'$example'(Index, Example),
    most_points(Most),
    bounded_answers(Module, '$point'(Example, Values), Values, Most, Limits, Answers),
    (   length(Answers, Most)
    ->  report_limit('points from one example', Most)
    ;   true
    ),
    sort(Answers, Distinct),
    element(Distinct, Answer),
    portable(Answer, Example, Row).

portable([], _, []).
portable([Value|Values], Example, [Portable|Row]) :-
    (   portable_value(Value, Portable)
    ->  portable(Values, Example, Row)
    ;   throw(bad_number(Example, Value))
    ).

portable_value(Value, Portable) :-
    (   number(Value)
    ->  abs(Value) < 1.0e150,
        (   rational(Value, Numerator, Denominator),
            Denominator > 1
        ->  Portable = [Numerator, Denominator]
        ;   Portable = Value
        )
    ;   Value == '$absent'
    ->  Portable = null
    ;   var(Value)
    ->  Portable = false
    ;   atom(Value),
        downcase_atom(Value, Lower),
        memberchk(Lower, [?, '', missing, na, 'n/a', nil, none, null, unknown]),
        Portable = false
    ).
