:- module(pylearners_aleph_library,
          [ hypothesis/3,               % ?Head, ?Body, ?Label
            example_saturated/1,        % -Example
            bottom/1,                   % -Clause
            covers/1,                   % -Positives
            coversn/1,                  % -Negatives
            setting/2,                  % :Name, ?Value
            aleph_setting/2,            % :Name, ?Value
            in/2,                       % +Clause, ?Literal
            in/3,                       % +Goals, ?Goal, -Rest
            goals_to_list/2,            % +Goals, -List
            list_to_goals/2,            % +List, -Goals
            clause_to_list/2,           % +Clause, -List
            list_to_clause/2,           % +List, -Clause
            split_clause/3,             % +Clause, -Head, -Body
            nlits/2,                    % +Clause, -Count
            aleph_subsumes/2,           % +General, +Specific
            aleph_member/2,             % ?Item, ?List
            aleph_member1/2,            % ?Item, ?List
            aleph_delete/3,             % ?Item, ?List, ?Rest
            aleph_append/3,             % ?Back, ?Front, ?List
            aleph_reverse/2,            % +List, -Reversed
            aleph_random/1,             % -Number
            random/2                    % ?Value, +Distribution
          ]).
:- set_module(base(system)).
:- use_module('../settings').
:- meta_predicate setting(:, ?), aleph_setting(:, ?).

/** <module> What Aleph offers to a background and its hooks

A problem's module falls back on these, unless it defines them itself.
A saved background carries copies of those that it calls, so each names
the module of a library predicate.
*/

%!  hypothesis(?Head, ?Body, ?Label) is semidet.
%
%   The clause that is being checked. Label is `[Positives, Negatives,
%   Literals]`: the new positives and the negatives that it covers, and its size.

hypothesis(Head, Body, Label) :-
    nb_current(pylearners_hypothesis, (Head :- Body)-Label).

%!  covers(-Positives) is semidet.
%!  coversn(-Negatives) is semidet.

covers(Positives) :-
    hypothesis(_, _, [Positives|_]).

coversn(Negatives) :-
    hypothesis(_, _, [_, Negatives|_]).

%!  example_saturated(-Example) is semidet.
%!  bottom(-Clause) is semidet.
%
%   The seed of the search, and its bottom clause.

example_saturated(Example) :-
    nb_current(pylearners_seed, seed(Example, _)).

bottom(Clause) :-
    nb_current(pylearners_seed, seed(_, Bottoms)),
    lists:member(Stored, Bottoms),
    copy_term(Stored, Clause).

%!  setting(:Name, ?Value) is nondet.
%!  aleph_setting(:Name, ?Value) is nondet.
%
%   The value in force.

setting(Module:Name, Value) :-
    setting_value(Module, Name, Value).

aleph_setting(Module:Name, Value) :-
    setting_value(Module, Name, Value).

%!  in(+Clause, ?Literal) is nondet.
%
%   Literal is in Clause, in a conjunction, or in the `bottom` clause.

in(Clause, Literal) :-
    (   Clause == bottom
    ->  bottom(Whole)
    ;   Clause \== false,
        Whole = Clause
    ),
    clause_to_list(Whole, Literals),
    lists:member(Literal, Literals).

%!  in(+Goals, ?Goal, -Rest) is nondet.
%
%   Goal is in the conjunction Goals, and Rest is what remains without it.

in(Goals, Goal, Rest) :-
    goals_to_list(Goals, All),
    lists:select(Goal, All, Others),
    list_to_goals(Others, Rest).

%!  goals_to_list(+Goals, -List) is det.
%!  list_to_goals(+List, -Goals) is det.

goals_to_list(Goals, List) :-
    (   Goals == true
    ->  List = []
    ;   nonvar(Goals),
        Goals = (First, Second)
    ->  goals_to_list(First, Front),
        goals_to_list(Second, Back),
        lists:append(Front, Back, List)
    ;   List = [Goals]
    ).

list_to_goals(List, Goals) :-
    (   List = [First, Second|More]
    ->  Goals = (First, Rest),
        list_to_goals([Second|More], Rest)
    ;   List = [Only]
    ->  Goals = Only
    ;   Goals = true
    ).

%!  clause_to_list(+Clause, -List) is det.
%!  list_to_clause(+List, -Clause) is semidet.
%!  split_clause(+Clause, -Head, -Body) is det.
%!  nlits(+Clause, -Count) is det.

clause_to_list(Clause, List) :-
    split_clause(Clause, Head, Body),
    goals_to_list((Head, Body), List).

list_to_clause([Head|Goals], (Head :- Body)) :-
    list_to_goals(Goals, Body).

split_clause(Clause, Head, Body) :-
    (   Clause = (Left :- Right)
    ->  Head-Body = Left-Right
    ;   Head-Body = Clause-true
    ).

nlits(Clause, Count) :-
    clause_to_list(Clause, Literals),
    system:length(Literals, Count).

%!  aleph_subsumes(+General, +Specific) is semidet.
%
%   An instance of the list of literals General is a subset of Specific.

aleph_subsumes(General, Specific) :-
    \+ \+ ( copy_term(Specific, Ground),
            numbervars(Ground, 0, _),
            all_among(General, Ground)
          ).

all_among([], _).
all_among([Item|Items], List) :-
    lists:member(Item, List),
    all_among(Items, List).

%!  aleph_member(?Item, ?List) is nondet.
%!  aleph_member1(?Item, ?List) is semidet.
%!  aleph_delete(?Item, ?List, ?Rest) is nondet.
%!  aleph_append(?Back, ?Front, ?List) is nondet.
%!  aleph_reverse(+List, -Reversed) is det.

aleph_member(Item, List) :-
    lists:member(Item, List).

aleph_member1(Item, List) :-
    system:memberchk(Item, List).

aleph_delete(Item, List, Rest) :-
    lists:select(Item, List, Rest).

aleph_append(Back, Front, List) :-
    lists:append(Front, Back, List).

aleph_reverse(List, Reversed) :-
    lists:reverse(List, Reversed).

%!  aleph_random(-Number) is det.

aleph_random(Number) :-
    Number is random_float.

%!  random(?Value, +Distribution) is semidet.
%
%   Draw Value from normal(Mean, Deviation), or from a list of
%   `Probability-Value`. A Value that is given must be possible.

random(Value, normal(Mean, Deviation)) :-
    !,
    (   var(Value)
    ->  Value is Mean + Deviation*sqrt(-2*log(random_float))*cos(2*pi*random_float)
    ;   number(Value)
    ).
random(Value, Chances) :-
    (   var(Value)
    ->  findall(Wait-Each,              % the first of exponential clocks to ring
                ( lists:member(Chance-Each, Chances),
                  Chance > 0,
                  Wait is -log(random_float)/Chance
                ),
                Waits),
        keysort(Waits, [_-Value|_])
    ;   once(( lists:member(Chance-Value, Chances), Chance > 0 ))
    ).
