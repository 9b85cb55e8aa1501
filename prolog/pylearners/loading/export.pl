:- module(pylearners_export,
          [ background_text/2           % +Module, -Texts
          ]).
:- set_module(base(system)).
:- use_module('../program').
:- use_module('../settings').
:- use_module(aleph_library, []).
:- use_module(directives).
:- use_module(state).
:- autoload(library(apply), [maplist/2, partition/4]).
:- autoload(library(lists), [member/2]).
:- autoload(library(occurs), [sub_term/2]).

/** <module> A problem's background as text that plain SWI-Prolog consults

The text is written from what was loaded, so it has no mode declarations,
scattered clauses or singleton variables to draw a warning.
*/

%!  background_text(+Module, -Texts) is det.
%
%   Texts is texts(Before, After, Lost): what must stand before the learned
%   rules (directives, and clauses for the targets), the rest, and a list
%   of what cannot be written down. The two texts are marked as source for
%   the bridge.

background_text(Module,
                texts('$pylearners_source'(Before), '$pylearners_source'(After), Lost)) :-
    findall(Name/Arity, ( defines(Module, Head), functor(Head, Name, Arity) ), Unsorted),
    sort(Unsorted, Predicates),
    partition(is_target(Module), Predicates, Targets, Others),
    with_output_to(string(Before),
                   ( forall(preamble(Module, Predicates, Goal), write_clause((:- Goal))),
                     maplist(write_predicate(Module), Targets)
                   )),
    with_output_to(string(After),
                   ( maplist(write_predicate(Module), Others),
                     forall(borrowed(Module, Predicates, Clause), write_clause(Clause)),
                     forall(postamble(Module, Goal), write_clause((:- Goal)))
                   )),
    findall(Item, lost(Module, Predicates, Item), Repeated),
    sort(Repeated, Lost).

lost(Module, _, Item) :-
    state_goal(Module, lost(Item)).
lost(Module, Predicates, predicate(Name/Arity)) :-
    member(Name/Arity, Predicates),
    functor(Head, Name, Arity),
    \+ forall(clause(Module:Head, Body), is_writable(Head-Body)).

%   What the background calls of aleph_library.pl, with the settings as they stand.

borrowed(Module, Predicates, Clause) :-
    module_property(pylearners_aleph_library, exports(Offered)),
    findall(Name/Arity,
            ( member(Name/Arity, Offered),
              \+ memberchk(Name/Arity, Predicates),
              is_mentioned(Module, [Name/Arity])
            ),
            Called),
    with_callees(Called, Needed),
    member(Name/Arity, Needed),
    \+ memberchk(Name/Arity, Predicates),
    functor(Head, Name, Arity),
    (   memberchk(Name, [setting, aleph_setting])
    ->  Head =.. [_, Setting, Value],
        setting_value(Module, Setting, Value),
        Clause = Head
    ;   Clause = (Head :- Body),
        clause(pylearners_aleph_library:Head, Body)
    ).

with_callees(Known, All) :-
    (   member(Name/Arity, Known),
        functor(Head, Name, Arity),
        clause(pylearners_aleph_library:Head, Body),
        sub_term(Goal, Body),
        compound(Goal),
        functor(Goal, Callee, Count),
        \+ memberchk(Callee/Count, Known),
        current_predicate(Callee, pylearners_aleph_library:Goal),
        \+ predicate_property(pylearners_aleph_library:Goal, imported_from(_))
    ->  with_callees([Callee/Count|Known], All)
    ;   sort(Known, All)
    ).

%   These come last, since they change how the text would be read.

postamble(Module, Goal) :-
    state_goal(Module, Goal),
    Goal \= lost(_).
postamble(Module, Goal) :-
    noted(Module, needs(Goal), _, _),
    changes_syntax(Goal).

changes_syntax(op(_, _, _)).
changes_syntax(set_prolog_flag(Flag, _)) :-
    memberchk(Flag, [double_quotes, back_quotes]).

is_target(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    current_predicate(Module:'$target'/1),
    Module:'$target'(Head).

%   A library goes without the names that the background defines again.

preamble(_, _, style_check([-singleton, -discontiguous, -no_effect])).
preamble(Module, Predicates, Goal) :-
    noted(Module, needs(Needed), _, _),
    \+ changes_syntax(Needed),
    (   Needed = use_module(Library),
        overridden(Library, Predicates, Own),
        Own \== []
    ->  Goal = use_module(Library, except(Own))
    ;   Goal = Needed
    ).
preamble(_, Predicates, redefine_system_predicate(Head)) :-
    member(Name/Arity, Predicates),
    current_predicate(system:Name/Arity),
    functor(Head, Name, Arity).

overridden(Library, Predicates, Own) :-
    absolute_file_name(Library, File, [file_type(prolog), access(read)]),
    source_file_property(File, module(Exporter)),
    module_property(Exporter, exports(Exports)),
    findall(Predicate, ( member(Predicate, Predicates), memberchk(Predicate, Exports) ), Own).

%   The text is expanded already.

write_predicate(_, Name/_) :-
    memberchk(Name, [term_expansion, goal_expansion]),
    !.
write_predicate(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    nl,
    write_clause((:- dynamic(Name/Arity))),
    forall(( rule(Module:Head, Rule), is_writable(Rule) ), write_rule(Rule, Module)).

write_rule(Module:Rule, Module) :-
    !,
    write_rule(Rule, Module).
write_rule((Head :- Body), _) :-
    Body == true,
    !,
    write_clause(Head).
write_rule(Rule, _) :-
    write_clause(Rule).

write_clause(Clause) :-
    term_singletons(Clause, Singletons),
    term_variables(Clause, Variables),
    variable_names(Variables, Singletons, 0, Names),
    write_term(Clause, [ quoted(true), variable_names(Names), spacing(next_argument),
                         module(pylearners_export), fullstop(true), nl(true)
                       ]).

variable_names([], _, _, []).
variable_names([Variable|Variables], Singletons, Number, [Name=Variable|Names]) :-
    (   member(Singleton, Singletons),
        Singleton == Variable
    ->  Name = '_',
        Next = Number
    ;   format(atom(Name), '~W', ['$VAR'(Number), [numbervars(true)]]),
        Next is Number+1
    ),
    variable_names(Variables, Singletons, Next, Names).
