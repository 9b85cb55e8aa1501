:- module(pylearners_generalisations,
          [ seed_clause/5,              % +Module, +Bounds, +Model, +Seed, -Result
            relative_lggs/6,            % +Module, +Bounds, +Model, +Text, +Examples, -Results
            text_flat/3                 % +Module, +Text, -FlatText
          ]).
:- set_module(base(system)).
:- use_module('../examples').
:- use_module('../lgg').
:- use_module('../model').
:- use_module('../rlgg').
:- use_module(shapes).
:- autoload(library(lists), [member/2]).
:- set_prolog_flag(optimise, true).

/** <module> Relative generalisations as text and as flat literals

Python only carries a clause to the next worker, and text spares it
building the terms. The Text in a result is marked as source for the
bridge. Model is as with_model/3 takes it.
*/

%!  seed_clause(+Module, +Bounds, +Model, +Seed, -Result) is det.
%
%   Result is `[Text]` for the saturation/4 of example number
%   Seed; or `[]` if it has none.

seed_clause(Module, Bounds, Model, Seed, Result) :-
    example(Module, Seed, Example),
    (   with_model(Module, Model, saturation(Module, Bounds, Example, Found))
    ->  arg(1, Found, Clause),
        clause_text(Clause, Text),
        Result = ['$pylearners_source'(Text)]
    ;   Result = []
    ).

clause_text(Clause, Text) :-
    format(string(Text), '~k', [Clause]).

%!  relative_lggs(+Module, +Bounds, +Model, +Text, +Examples, -Results) is det.
%
%   Results has `[Example, Text, FlatText]` for each of the
%   numbered Examples that the clause in Text can be generalised with.

relative_lggs(Module, Bounds, Model, Text, Examples, Results) :-
    term_string(Clause, Text, [module(pylearners_generalisations)]),
    with_model(Module, Model,
               findall([Index, '$pylearners_source'(GeneralText), FlatText],
                       ( member(Index, Examples),
                         example(Module, Index, Example),
                         relative_lgg(Module, Bounds, Clause, Example, Found),
                         arg(1, Found, General),
                         clause_text(General, GeneralText),
                         flat_rlgg(Module, General, Flat),
                         clause_text(Flat, FlatText)
                       ),
                       Results)).

%!  text_flat(+Module, +Text, -FlatText) is det.
%
%   FlatText is `[Target, Arity, Size, Unifications, Inputs, Outputs, Entries]`
%   for the clause in Text, without the literals that have no variable.
%   An entry is `[Mode, Inputs, Literal]`, with -1 as the mode of a bound.

text_flat(Module, Text, FlatText) :-
    term_string(Clause, Text, [module(pylearners_generalisations)]),
    flat_rlgg(Module, Clause, Flat),
    clause_text(Flat, FlatText).

flat_rlgg(Module, Frozen, [Target, Arity, Size, Unifications, Inputs, Outputs, Entries]) :-
    thawed(Frozen, [HeadMode, Head|Body]),
    once(Module:'$head_mode'(Head, HeadMode, _, Slots)),
    slot_values(Slots, HeadInputs, HeadOutputs, _),
    term_variables(HeadInputs, Inputs),
    term_variables(HeadOutputs, Outputs),
    entries(Body, Module, HeadMode, Goals, Entries, Literals),
    term_variables(Head-Goals, Variables),
    length(Variables, Count),
    flat_clause(Module, Head, Goals, [Target, Arity, Unifications, Literals]),
    Size is Arity+Count.

entries([], _, _, [], [], []).
entries([[Mode, Goal]|Body], Module, HeadMode, Goals, Entries, Literals) :-
    (   ground(Goal)
    ->  entries(Body, Module, HeadMode, Goals, Entries, Literals)
    ;   Goal = bounds(Number, Low, High),
        Mode == bounds
    ->  Goals = [(number(Number), Number >= Low), (number(Number), Number =< High)|MoreGoals],
        Entries = [[-1, [Number], Lower], [-1, [Number], Upper]|MoreEntries],
        Literals = [Lower, Upper|MoreLiterals],
        entries(Body, Module, HeadMode, MoreGoals, MoreEntries, MoreLiterals)
    ;   once(Module:'$body_mode'(HeadMode, Mode, _, Typed, Goal, _, _)),
        term_variables(Typed, Inputs),
        Goals = [Goal|MoreGoals],
        Entries = [[Mode, Inputs, Literal]|MoreEntries],
        Literals = [Literal|MoreLiterals],
        entries(Body, Module, HeadMode, MoreGoals, MoreEntries, MoreLiterals)
    ).
