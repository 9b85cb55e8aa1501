:- module(pylearners_rlgg,
          [ relative_lgg/5              % +Module, +Bounds, +Clause, +Example, -Result
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(lgg).
:- use_module(model).
:- autoload(library(lists), [append/3, member/2]).
:- set_prolog_flag(optimise, true).

/** <module> Generalisation relative to a ground model

After Muggleton and Feng, "Efficient induction of logic programs" (1990).
A clause is `[HeadMode, Head|Body]`, frozen as in lgg.pl, with literals
`[Mode, Goal]`. It starts as one example's saturation. To generalise it
with another example, each literal is paired only with the facts whose
inputs the clause already links to its own.

A literal with one such fact is determinate, and those keep the clause
small. Literals with several, and all that hang on them, are _choices_.
They are limited in number, and share no output with one another.

The literal `[bounds, bounds(X, Low, High)]` widens to hold each number.
*/

most_choices_per_mode(40).
most_facts_per_choice(6).

%!  relative_lgg(+Module, +Bounds, +Clause, +Example, -Result) is semidet.
%
%   Result is whole(General), or cut(General) if a bound on size left
%   literals out. Fails if Example differs in a constant of the head.

relative_lgg(Module, Bounds, [HeadMode, Head|Body], Example, Result) :-
    numbervars(Example, 0, _, [functor_name('$any')]),
    model_context(Module, Bounds, HeadMode, Example, Slots, Context),
    once(Module:'$head_mode'(Head, HeadMode, _, OwnSlots)),
    slot_values(Slots, Inputs, _, Constants),
    slot_values(OwnSlots, OwnInputs, _, Constants),
    prepared(Body, Module, HeadMode, Prepared),
    Bounds = bounds(_, _, Layers, _),
    with_pairs(Pairs,
               with_pairs(Links,
                          ( State = state(Context, Pairs, Links, 0, false),
                            frozen_lgg(Head, Example, Pairs, new, General),
                            link_all([[]|OwnInputs], [[]|Inputs], 0, fixed, Links),
                            Last is Layers+1,
                            findall(Kind-Literal,
                                    ( between(1, Last, Layer),
                                      member(Own, Prepared),
                                      paired(Own, Layer, State, Kind, Literal)
                                    ),
                                    Found)
                          ))),
    without_redundant_choices(General, Found, Kept),
    (   arg(5, State, true)
    ->  Result = cut([HeadMode, General|Kept])
    ;   Result = whole([HeadMode, General|Kept])
    ).

%   literal(Mode, Goal, Inputs, Outputs, Other, OtherInputs, OtherOutputs):
%   Other is a call with the same constants as Goal.

prepared([], _, _, []).
prepared([[Mode, Goal]|Body], Module, HeadMode, [Literal|Literals]) :-
    (   Mode == bounds
    ->  Literal = Goal
    ;   once(Module:'$body_mode'(HeadMode, Mode, _, _, Goal, _, Slots)),
        once(Module:'$body_mode'(HeadMode, Mode, _, _, Other, _, OtherSlots)),
        slot_values(Slots, Inputs, Outputs, Constants),
        slot_values(OtherSlots, OtherInputs, OtherOutputs, Constants),
        Literal = literal(Mode, Goal, Inputs, Outputs, Other, OtherInputs, OtherOutputs)
    ),
    prepared(Body, Module, HeadMode, Literals).

%   Links maps each term of the clause to the values that stand for it in
%   the example, as a list of link(Value, Layer, Kind).

link_all([], [], _, _, _).
link_all([Term|Terms], [Value|Values], Layer, Kind, Links) :-
    link(Term, Value, Layer, Kind, Links),
    link_all(Terms, Values, Layer, Kind, Links).

link(Term, Value, Layer, Kind, Links) :-
    (   trie_lookup(Links, term(Term), Before)
    ->  true
    ;   Before = []
    ),
    (   memberchk(link(Value, _, _), Before)
    ->  true
    ;   trie_update(Links, term(Term), [link(Value, Layer, Kind)|Before]),
        (   compound(Term),
            compound(Value),
            compound_name_arguments(Term, Name, Terms),
            compound_name_arguments(Value, Name, Values),
            same_length(Terms, Values)
        ->  link_all(Terms, Values, Layer, Kind, Links)
        ;   true
        )
    ).

same_length([], []).
same_length([_|As], [_|Bs]) :-
    same_length(As, Bs).

%   Flags is flags(Fresh, Choice, Built); each is bound once it applies.

linked_values([], [], _, _, _).
linked_values([Term|Terms], [Value|Values], Layer, Links, Flags) :-
    (   linked_value(Term, Value, Layer, Links, Flags)
    ;   Term = [Item|List],
        Flags = flags(_, _, Built),
        var(Built),
        Built = true,
        Value = [ItemValue|ListValue],
        linked_value(Item, ItemValue, Layer, Links, Flags),
        linked_value(List, ListValue, Layer, Links, Flags),
        \+ linked_value(Term, Value, Layer, Links, _)
    ),
    linked_values(Terms, Values, Layer, Links, Flags).

linked_value(Term, Value, Layer, Links, flags(Fresh, Choice, _)) :-
    trie_lookup(Links, term(Term), Known),
    member(link(Value, Since, Kind), Known),
    Since < Layer,
    (   Since =:= Layer-1
    ->  Fresh = true
    ;   true
    ),
    (   Kind == choice
    ->  Choice = true
    ;   true
    ).

paired(bounds(Term, Low, High), Layer, State, Kind, [bounds, bounds(General, Least, Most)]) :-
    State = state(_, Pairs, Links, _, _),
    linked_value(Term, Value, Layer, Links, flags(Fresh, Choice, _)),
    Fresh == true,
    number(Value),
    frozen_lgg(Term, Value, Pairs, known, General),
    Least is min(Low, Value),
    Most is max(High, Value),
    kind(Choice, [_], Kind).
paired(literal(Mode, Goal, Inputs, Outputs, Fact, Values, Results), Layer, State, Kind,
       [Mode, General]) :-
    State = state(Context, Pairs, Links, _, _),
    linked_values(Inputs, Values, Layer, Links, flags(Fresh, Choice, Building)),
    (   Inputs == []
    ->  Layer =:= 1
    ;   Fresh == true
    ),
    model_answers(Context, Fact, Answers),
    kind(Choice, Answers, Kind),
    some_answer(Answers, Outputs, Results, Fact, State),
    (   Building == true
    ->  Built = true
    ;   Built = false
    ),
    admissible(Context, Fact, Values, Results, Built),
    Context = context(_, bounds(_, _, Layers, _), _, _, _),
    (   ( Layer > Layers ; Built == true )
    ->  frozen_lgg(Goal, Fact, Pairs, known, General),
        has_room(State, Kind, Mode)
    ;   has_room(State, Kind, Mode),
        frozen_lgg(Goal, Fact, Pairs, new, General)
    ),
    \+ joins_choices(Kind, Outputs, Results, Links),
    trie_insert(Links, literal(General), 0),
    take_room(State, Kind, Mode),
    link_all(Outputs, Results, Layer, Kind, Links).

kind(Choice, Answers, Kind) :-
    (   var(Choice),
        Answers = [_]
    ->  Kind = fixed
    ;   Kind = choice
    ).

%   Of several facts, those come first that agree with what is linked.

some_answer([Fact], _, _, Fact, _) :-
    !.
some_answer(Answers, Outputs, Results, Fact, State) :-
    arg(3, State, Links),
    findall(Rank-Fact,
            ( member(Fact, Answers),
              disagreements(Outputs, Results, Links, 0, Rank)
            ),
            Ranked),
    keysort(Ranked, Sorted),
    most_facts_per_choice(Most),
    length(Sorted, Count),
    (   Count > Most
    ->  cut_off(State, 'facts for one non-determinate literal', Most),
        length(Best, Most),
        append(Best, _, Sorted)
    ;   Best = Sorted
    ),
    member(_-Fact, Best).

disagreements([], [], _, Count, Count).
disagreements([Term|Terms], [Value|Values], Links, Before, Count) :-
    (   (   Term == Value
        ;   trie_lookup(Links, term(Term), Known),
            memberchk(link(Value, _, fixed), Known)
        )
    ->  After = Before
    ;   After is Before+1
    ),
    disagreements(Terms, Values, Links, After, Count).

joins_choices(choice, [Term|Terms], [Value|Values], Links) :-
    (   Term \== Value,
        trie_lookup(Links, term(Term), Known),
        memberchk(link(Value, _, choice), Known)
    ->  true
    ;   joins_choices(choice, Terms, Values, Links)
    ).

has_room(State, Kind, Mode) :-
    State = state(context(_, bounds(_, _, _, Most), _, _, _), _, Links, Count, _),
    (   Count >= Most
    ->  cut_off(State, max_literals, Most),
        fail
    ;   Kind == choice,
        trie_lookup(Links, choices(Mode), Choices),
        most_choices_per_mode(Limit),
        Choices >= Limit
    ->  cut_off(State, 'non-determinate literals of one mode', Limit),
        fail
    ;   true
    ).

cut_off(State, Name, Value) :-
    nb_setarg(5, State, true),
    report_limit(Name, Value).

take_room(State, Kind, Mode) :-
    State = state(_, _, Links, Before, _),
    Count is Before+1,
    nb_setarg(4, State, Count),
    (   Kind == fixed
    ->  true
    ;   trie_lookup(Links, choices(Mode), Choices)
    ->  More is Choices+1,
        trie_update(Links, choices(Mode), More)
    ;   trie_insert(Links, choices(Mode), 1)
    ).

without_redundant_choices(Head, Found, Body) :-
    by_kind(Found, Fixed, Choices),
    (   Choices == []
    ->  Body = Fixed
    ;   thawed(Head-Fixed-Choices, Anchor-Literals),
        reduced(Anchor, Literals, Kept),
        still_there(Literals, Choices, Kept, Needed),
        append(Fixed, Needed, Body)
    ).

by_kind([], [], []).
by_kind([Kind-Literal|Found], Fixed, Choices) :-
    (   Kind == fixed
    ->  Fixed = [Literal|More],
        by_kind(Found, More, Choices)
    ;   Choices = [Literal|More],
        by_kind(Found, Fixed, More)
    ).

still_there([], [], _, []).
still_there([Literal|Literals], [Frozen|Others], Kept, Needed) :-
    (   Kept = [First|Later],
        First == Literal
    ->  Needed = [Frozen|More],
        still_there(Literals, Others, Later, More)
    ;   still_there(Literals, Others, Kept, Needed)
    ).
