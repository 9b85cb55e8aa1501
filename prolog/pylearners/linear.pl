:- module(pylearners_linear,
          [ constraint_row/3,           % +Variables, +Constraint, -Row
            row_constraint/3,           % +Variables, +Row, -Constraint
            dot/3                       % +Coefficients, +Terms, -Sum
          ]).
:- set_module(base(system)).
:- use_module(decimal).
:- autoload(library(apply), [foldl/5, maplist/2, maplist/3, maplist/4]).
:- autoload(library(error), [domain_error/2, type_error/2]).
:- autoload(library(lists), [member/2]).

/** <module> Linear constraints as rows of exact numbers

A _row_ is `[Coefficients, Relation, Bound]`, with a coefficient for each
of a list of variables. Relation is `=<` or `=`.
*/

%!  constraint_row(+Variables, +Constraint, -Row) is det.
%
%   Floats count as they are written: 0.1 is 1/10.
%
%   @error domain_error(closed_constraint, _) unless the relation is
%   `=<`, `>=`, `=` or `=:=`.
%   @error type_error(linear_expression, _) if a side is not linear in
%   Variables.

constraint_row(Variables, Constraint, [Coefficients, Relation, Bound]) :-
    (   nonvar(Constraint),
        difference(Constraint, Difference, Relation)
    ->  linear(Difference, Variables, [Constant|Coefficients]),
        Bound is -Constant
    ;   domain_error(closed_constraint, Constraint)
    ).

difference(Left =< Right,  Left-Right, =<).
difference(Left >= Right,  Right-Left, =<).
difference(Left = Right,   Left-Right, =).
difference(Left =:= Right, Left-Right, =).

linear(Expression, Variables, Vector) :-
    (   vector(Expression, Variables, Vector)
    ->  true
    ;   type_error(linear_expression, Expression)
    ).

vector(Variable, Variables, [0|Unit]) :-
    var(Variable),
    !,
    maplist(indicator(Variable), Variables, Unit),
    memberchk(1, Unit).
vector(Number, Variables, [Exact|Zeros]) :-
    number(Number),
    !,
    exact_decimal(Number, Exact),
    maplist(indicator(_), Variables, Zeros).
vector(-A, Variables, Vector) :-
    vector(-1*A, Variables, Vector).
vector(+A, Variables, Vector) :-
    vector(A, Variables, Vector).
vector(A-B, Variables, Vector) :-
    vector(A+(-B), Variables, Vector).
vector(A+B, Variables, Vector) :-
    linear(A, Variables, Left),
    linear(B, Variables, Right),
    maplist(sum, Left, Right, Vector).
vector(A*B, Variables, Vector) :-
    linear(A, Variables, Left),
    linear(B, Variables, Right),
    (   constant(Left, Factor)
    ->  maplist(times(Factor), Right, Vector)
    ;   constant(Right, Factor),
        maplist(times(Factor), Left, Vector)
    ).
vector(A/B, Variables, Vector) :-
    linear(B, Variables, Right),
    constant(Right, Divisor),
    Factor is 1 rdiv Divisor,
    vector(Factor*A, Variables, Vector).
vector(A rdiv B, Variables, Vector) :-
    vector(A/B, Variables, Vector).

indicator(Variable, Other, Flag) :-
    (   Variable == Other
    ->  Flag = 1
    ;   Flag = 0
    ).

constant([Constant|Coefficients], Constant) :-
    maplist(==(0), Coefficients).

sum(A, B, Sum) :-
    Sum is A+B.

times(Factor, A, Product) :-
    Product is Factor*A.

%!  row_constraint(+Variables, +Row, -Constraint) is semidet.
%
%   Constraint is Row with 1 as its first coefficient. Fails if Row has
%   only zeros.

row_constraint(Variables, [Coefficients, Relation, Bound], Constraint) :-
    once(( member(First, Coefficients), First =\= 0 )),
    Factor is 1 rdiv First,
    maplist(times(Factor), [Bound|Coefficients], [Right|Scaled]),
    dot(Scaled, Variables, Left),
    (   Relation == (=<),
        First < 0
    ->  Constraint = (Left >= Right)
    ;   Constraint =.. [Relation, Left, Right]
    ).

%!  dot(+Coefficients, +Terms, -Sum) is det.
%
%   Sum is the expression that adds each term times its coefficient.

dot(Coefficients, Terms, Sum) :-
    foldl(add_term, Coefficients, Terms, 0, Sum).

add_term(Coefficient, Term, Before, Sum) :-
    (   Coefficient =:= 0
    ->  Sum = Before
    ;   Before == 0
    ->  product(Coefficient, Term, Sum)
    ;   Size is abs(Coefficient),
        product(Size, Term, Product),
        (   Coefficient > 0
        ->  Sum = Before+Product
        ;   Sum = Before-Product
        )
    ).

product(1, Term, Term) :- !.
product(Coefficient, Term, Coefficient*Term).
