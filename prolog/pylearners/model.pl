:- module(pylearners_model,
          [ model_answers/3,            % +Context, +Goal, -Answers
            admissible/5,               % +Context, +Goal, +Inputs, +Outputs, +Built
            model_context/6,            % +Module, +Bounds, ?HeadMode, +Example, -Slots, -Context
            slot_values/4,              % +Slots, -Inputs, -Outputs, -Constants
            saturation/4                % +Module, +Bounds, +Example, -Result
          ]).
:- set_module(base(system)).
:- use_module(bounded).
:- use_module(lgg).
:- autoload(library(lists), [append/3, member/2]).
:- set_prolog_flag(optimise, true).

/** <module> The ground model that examples are generalised against

The model is what the background proves within a depth h ("h-easy" facts),
with the known positives. It is never built whole: only the part that the
modes reach from an example is asked for.

Bounds is bounds(Budget, H, Layers, Most): inferences and depth for one call,
layers of new terms, and literals in a clause.
*/

most_answers(50).
most_calls(60000).

%!  model_context(+Module, +Bounds, ?HeadMode, +Example, -Slots, -Context) is semidet.
%
%   Context is what the predicates here need to know of Example, and
%   Slots are its slots under the first head mode that fits.

model_context(Module, Bounds, HeadMode, Example, Slots,
              context(Module, Bounds, Name/Arity, Inputs, Wanted)) :-
    once(Module:'$head_mode'(Example, HeadMode, _, Slots)),
    functor(Example, Name, Arity),
    slot_values(Slots, Inputs, Outputs, _),
    findall(Part, ( member(Output, Outputs), part(Output, 2, Part) ), Wanted).

%!  slot_values(+Slots, -Inputs, -Outputs, -Constants) is det.

slot_values([], [], [], []).
slot_values([Slot|Slots], Inputs, Outputs, Constants) :-
    slot_value(Slot, Inputs, Outputs, Constants, MoreInputs, MoreOutputs, MoreConstants),
    slot_values(Slots, MoreInputs, MoreOutputs, MoreConstants).

slot_value(in(_, Value, _),    [Value|Is], Os, Cs, Is, Os, Cs).
slot_value(out(_, Value, _),   Is, [Value|Os], Cs, Is, Os, Cs).
slot_value(constant(_, Value), Is, Os, [Value|Cs], Is, Os, Cs).

part(Term, _, Term).
part(Term, Depth, Part) :-
    Depth > 0,
    compound(Term),
    Next is Depth-1,
    arg(_, Term, Argument),
    part(Argument, Next, Part).

%!  model_answers(+Context, +Goal, -Answers) is det.
%
%   Answers are the distinct ground instances of Goal in the model. A
%   call that throws or loops has none: without types, many calls make
%   no sense.

model_answers(context(Module, bounds(Budget, H, _, _), _, _, _), Goal, Answers) :-
    (   Goal = (\+ _)
    ->  Bounded = Goal
    ;   within_depth(H, Goal, Bounded)
    ),
    most_answers(Most),
    (   ground(Goal)
    ->  attempt(Module:Bounded, Budget, Outcome),
        (   Outcome == true
        ->  Answers = [Goal]
        ;   Answers = []
        )
    ;   attempt(findnsols(Most, Goal, ( Module:Bounded, is_fact(Module, Goal) ), All), Budget, Outcome),
        Outcome == true
    ->  (   length(All, Most)
        ->  report_limit('answers to one call in the ground model', Most)
        ;   true
        ),
        sort(All, Answers)
    ;   Answers = []
    ).

is_fact(Module, Goal) :-
    ground(Goal),
    (   acyclic_term(Goal)
    ->  true
    ;   report_fault(Module, Goal, cyclic, 1),
        fail
    ).

%!  admissible(+Context, +Goal, +Inputs, +Outputs, +Built) is semidet.
%
%   The fact Goal may be a literal. A recursive call must be on something
%   smaller, or on other atoms. A literal that builds a larger term, or
%   whose input was Built, must give a part of the head's output.

admissible(context(_, _, Name/Arity, HeadInputs, Wanted), Goal, Inputs, Outputs, Built) :-
    (   functor(Goal, Name, Arity)
    ->  Built == false,
        descends(HeadInputs, Inputs)
    ;   true
    ),
    (   Built == false,
        \+ grows(Inputs, Outputs)
    ->  true
    ;   member(Output, Outputs),
        compound(Output),
        memberchk(Output, Wanted)
    ->  true
    ).

descends(Before, After) :-
    weight(Before, 0, Heavy),
    weight(After, 0, Light),
    (   Light =:= Heavy
    ->  Before \== After,
        \+ ( member(Term, Before), compound(Term) )
    ;   Light < Heavy
    ).

grows(Inputs, Outputs) :-
    member(Output, Outputs),
    compound(Output),
    weight(Output, 0, Size),
    \+ \+ ( member(Input, Inputs), compound(Input) ),
    forall(member(Input, Inputs), ( weight(Input, 0, Smaller), Smaller < Size )),
    !.

weight(Term, Before, After) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        Own is Before+1,
        weights(Arguments, Own, After)
    ;   After = Before
    ).

weights([], Weight, Weight).
weights([Term|Terms], Before, After) :-
    weight(Term, Before, Middle),
    weights(Terms, Middle, After).

%!  saturation(+Module, +Bounds, +Example, -Result) is semidet.
%
%   Result is whole(Clause), or cut(Clause) if it grew too large. Clause
%   is `[HeadMode, Example|Body]`, and Body has `[Mode, Fact]` for the facts
%   of the model that the modes reach from Example. One layer more than
%   Bounds gives is open to facts that bring no new term. Fails if no
%   head mode fits.

saturation(Module, Bounds, Example, Result) :-
    numbervars(Example, 0, _, [functor_name('$any')]),
    model_context(Module, Bounds, HeadMode, Example, Slots, Context),
    State = state(0, 0),
    with_pairs(Seen,
               ( findall(Typed, new_term(Slots, in, 2, Seen, Typed), New),
                 findall([bounds, Fact], bounds_fact(Module, New, Fact), Bounded),
                 append(Bounded, Later, Body),
                 layers(1, HeadMode, Context, Seen, State, [], New, Later)
               )),
    (   exhausted(Context, State)
    ->  Result = cut([HeadMode, Example|Body])
    ;   Result = whole([HeadMode, Example|Body])
    ).

exhausted(context(_, bounds(_, _, _, Most), _, _, _), state(Literals, Calls)) :-
    (   Literals >= Most
    ->  report_limit(max_literals, Most)
    ;   most_calls(Limit),
        Calls >= Limit,
        report_limit('calls for one saturation', Limit)
    ).

count(Place, State) :-
    arg(Place, State, Before),
    After is Before+1,
    nb_setarg(Place, State, After).

%   The tail of a list has the list's type. Any other part is of the type
%   part(Type), which fits every slot but one of Type.

new_term(Slots, Kind, Depth, Seen, Typed) :-
    member(Slot, Slots),
    Slot =.. [Kind, Type, Value, _],
    typed_part(Type, Value, Depth, Typed),
    trie_insert(Seen, Typed, 0).

typed_part(Type, Term, _, Type-Term).
typed_part(Type, [_|_], _, Type-[]).
typed_part(Type, Term, Depth, Typed) :-
    Depth > 0,
    compound(Term),
    Next is Depth-1,
    arg(Position, Term, Argument),
    (   (   Type == any
        ;   Term = [_|_], Position =:= 2
        ;   compound(Argument), \+ is_list(Term), functor(Term, Name, _), functor(Argument, Name, _)
        )
    ->  typed_part(Type, Argument, Next, Typed)
    ;   typed_part(part(Type), Argument, Next, Typed)
    ).

of_type(Type, Value, Pool) :-
    member(Own-Value, Pool),
    (   Own = part(Whole)
    ->  Whole \== Type
    ;   Own == Type
    ).

bounds_fact(Module, Terms, bounds(Value, Value, Value)) :-
    member(Type-Value, Terms),
    number(Value),
    Module:'$numeric'(Type).

layers(Layer, HeadMode, Context, Seen, State, Old, New, Body) :-
    Context = context(Module, bounds(_, _, Layers, _), _, _, _),
    (   Layer =< Layers+1,
        ( New \== [] ; Layer =:= 1 )
    ->  append(Old, New, Pool),
        findall([Mode, Fact]-Slots,
                layer_fact(Layer, HeadMode, Context, Seen, State, Pool, New, Mode, Fact, Slots),
                Found),
        findall(Literal, member(Literal-_, Found), Literals),
        findall(Typed, ( member(_-Slots, Found), new_term(Slots, out, 0, Seen, Typed) ), Newer),
        findall([bounds, Fact], bounds_fact(Module, Newer, Fact), Bounded),
        append(Literals, Rest, Body),
        append(Bounded, Later, Rest),
        Next is Layer+1,
        layers(Next, HeadMode, Context, Seen, State, Pool, Newer, Later)
    ;   Body = []
    ).

layer_fact(Layer, HeadMode, Context, Seen, State, Pool, New, Mode, Fact, Slots) :-
    Context = context(Module, bounds(_, _, Layers, _), _, _, Wanted),
    Module:'$body_mode'(HeadMode, Mode, _, Typed, Fact, _, Slots),
    \+ ( Fact = (_ = Right), compound(Right) ),     % generalising takes terms apart by itself
    slot_values(Slots, Inputs, Outputs, _),
    (   Wanted \== [],
        Outputs \== []
    ->  Building = allowed
    ;   Building = spent
    ),
    inputs(Typed, Pool, New, Building, Built, Freshness),
    (   Typed == []
    ->  Layer =:= 1
    ;   Freshness == new
    ),
    (   exhausted(Context, State)
    ->  !,
        fail
    ;   count(2, State)
    ),
    model_answers(Context, Fact, Answers),
    member(Fact, Answers),
    admissible(Context, Fact, Inputs, Outputs, Built),
    (   Layer > Layers
    ->  brings_nothing_new(Slots, Wanted, Pool)
    ;   true
    ),
    trie_insert(Seen, fact(Mode, Fact), 0),
    count(1, State).

brings_nothing_new(Slots, Wanted, Pool) :-
    forall(member(out(Type, Value, _), Slots),
           (   Wanted == []
           ->  memberchk(Type-Value, Pool)
           ;   memberchk(Value, Wanted)
           )).

%   At most one input is a list that is built from a known item and a
%   known list, as [Pivot|Larger] in quicksort.

inputs([], _, _, _, false, _).
inputs([Type-Value|Typed], Pool, New, Building, Built, Freshness) :-
    (   of_type(Type, Value, Pool),
        note_freshness(Value, New, Freshness),
        inputs(Typed, Pool, New, Building, Built, Freshness)
    ;   Building == allowed,
        Value = [Item|List],
        member(Type-List, Pool),
        is_list(List),
        member(Own-Item, Pool),
        ( Own == part(Type) ; Own == any, \+ is_list(Item) ),
        \+ memberchk(Type-Value, Pool),
        note_freshness(List, New, Freshness),
        inputs(Typed, Pool, New, spent, _, Freshness),
        Built = true
    ).

note_freshness(Value, New, Freshness) :-
    (   memberchk(_-Value, New)
    ->  Freshness = new
    ;   true
    ).
