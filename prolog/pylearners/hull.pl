:- module(pylearners_hull,
          [ convex_hull/4,              % +Variables, +First, +Second, -Hull
            points_hull/3,              % +Points, +Variables, -Hull
            entails/3,                  % +Variables, +Constraints, +Constraint
            rows_hull/2,                % +Points, -Rows
            rows_join/4,                % +Space, +First, +Second, -Rows
            rows_projection/3           % +Rows, +Kept, -Projection
          ]).
:- set_module(base(system)).
:- use_module(library(clpq), [{}/1, dump/3, entailed/1]).
:- use_module(linear).
:- autoload(library(error), [domain_error/2, must_be/2]).
:- autoload(library(apply), [convlist/3, foldl/4, maplist/2, maplist/3, maplist/4]).
:- autoload(library(lists), [append/3, member/2, same_length/2]).

/** <module> Exact convex hulls with clpq

The method is that of Benoy, King and Mesnard, "Computing convex hulls
with a linear solver" (2005). A point of the hull is the sum of a point
from each polyhedron, scaled by two weights that are not negative and
add up to 1. Projecting onto the sum gives the hull.

A polyhedron is a list of constraints with `=<`, `>=` or `=`, over a list
of variables. The variables are never bound.
*/

%!  convex_hull(+Variables, +First, +Second, -Hull) is det.
%
%   Hull is the smallest closed polyhedron that holds First and Second,
%   without redundant constraints. Either may be unbounded or empty.
%
%       ?- convex_hull([X,Y], [X=0, Y=1], [X>=0, Y=X], Hull).
%       Hull = [X>=0, X-Y>= -1, X-Y=<0].

convex_hull(Variables, First, Second, Hull) :-
    must_be(list(var), Variables),
    maplist(constraint_row(Variables), First, FirstRows),
    maplist(constraint_row(Variables), Second, SecondRows),
    (   \+ satisfiable(FirstRows, Variables),
        \+ satisfiable(SecondRows, Variables)
    ->  Hull = [1 =< 0]
    ;   rows_join(Variables, FirstRows, SecondRows, Rows),
        convlist(row_constraint(Variables), Rows, Hull)
    ).

%!  points_hull(+Points, +Variables, -Hull) is det.
%
%   Hull is the convex hull of one or more lists of numbers.

points_hull(Points, Variables, Hull) :-
    must_be(list(list(number)), Points),
    length(Variables, Dimensions),
    (   Points == []
    ->  domain_error(non_empty_list, Points)
    ;   member(Point, Points),
        \+ length(Point, Dimensions)
    ->  domain_error(point_in_dimensions(Dimensions), Point)
    ;   true
    ),
    rows_hull(Points, Rows),
    convlist(row_constraint(Variables), Rows, Hull).

%!  entails(+Variables, +Constraints, +Constraint) is semidet.
%
%   Every point that satisfies Constraints satisfies Constraint.

entails(Variables, Constraints, Constraint) :-
    maplist(constraint_row(Variables), [Constraint|Constraints], [Row|Rows]),
    implies(Variables, Rows, Row).

%!  rows_hull(+Points, -Rows) is det.
%
%   As points_hull/3, with the rows of linear.pl. The points are folded
%   in one at a time, and one that is already inside costs no projection.

rows_hull([Point|Points], Rows) :-
    point_rows(Point, Start),
    foldl(add_point, Points, Start, Rows).

add_point(Point, Before, After) :-
    point_rows(Point, Rows),
    (   forall(member(Row, Before), implies(Point, Rows, Row))
    ->  After = Before
    ;   rows_join(Point, Before, Rows, After)
    ).

point_rows(Point, Rows) :-
    must_be(list(number), Point),
    same_length(Point, Variables),
    maplist(coordinate_row(Variables), Variables, Point, Rows).

coordinate_row(Variables, Variable, Number, Row) :-
    constraint_row(Variables, Variable = Number, Row).

%!  rows_projection(+Rows, +Kept, -Projection) is det.
%
%   Projection is the shadow of Rows on the variables marked 1 in Kept,
%   or `empty`.

rows_projection(Rows, Kept, Projection) :-
    same_length(Kept, Variables),
    maplist(kept_variable, Kept, Variables, Shown),
    (   findall(Found, ( post(Rows, Variables, 1), project(Shown, Found) ), [Projected])
    ->  irredundant(Projected, [], Kept, Projection)
    ;   Projection = empty
    ).

kept_variable(1, Variable, Variable).
kept_variable(0, _, _).

%!  rows_join(+Space, +First, +Second, -Rows) is det.
%
%   As convex_hull/4, with rows. Space is any list with an element for
%   each dimension.

rows_join(Space, First, Second, Rows) :-
    (   \+ satisfiable(First, Space)
    ->  Joined = Second
    ;   \+ satisfiable(Second, Space)
    ->  Joined = First
    ;   findall(Found, project_sum(Space, First, Second, Found), [Joined]),
        check_holds(Space, Joined, [First, Second])
    ),
    irredundant(Joined, [], Space, Rows).

project_sum(Space, First, Second, Rows) :-
    maplist(same_length(Space), [Xs, Ys, Zs]),
    { S >= 0, T >= 0, S+T = 1 },
    post(First, Xs, S),
    post(Second, Ys, T),
    maplist(post_sum, Xs, Ys, Zs),
    project(Zs, Rows),
    !.

post_sum(X, Y, Z) :-
    { Z = X+Y }.

post([], _, _).
post([Row|Rows], Variables, Scale) :-
    scaled(Row, Variables, Scale, Constraint),
    { Constraint },
    post(Rows, Variables, Scale).

scaled([Coefficients, Relation, Bound], Variables, Scale, Constraint) :-
    dot(Coefficients, Variables, Sum),
    Constraint =.. [Relation, Sum, Bound*Scale].

%   dump/3 takes only distinct variables, but clpq binds those that have
%   one value, and may unify those that are equal.

project(Values, Rows) :-
    same_length(Values, Names),
    separate(Values, Names, [], Open, Equations),
    pairs(Open, Variables, Fresh),
    dump(Variables, Fresh, Dumped),
    append(Equations, Dumped, Constraints),
    maplist(constraint_row(Names), Constraints, Rows).

separate([], [], Open, Open, []).
separate([Value|Values], [Name|Names], Before, Open, Equations) :-
    (   number(Value)
    ->  Equations = [Name = Value|Rest],
        After = Before
    ;   member(Seen-Earlier, Before),
        Seen == Value
    ->  Equations = [Name = Earlier|Rest],
        After = Before
    ;   Equations = Rest,
        After = [Value-Name|Before]
    ),
    separate(Values, Names, After, Open, Rest).

pairs([], [], []).
pairs([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    pairs(Pairs, Keys, Values).

check_holds(Space, Hull, Polyhedra) :-
    forall(( member(Polyhedron, Polyhedra), member(Row, Hull) ),
           (   implies(Space, Polyhedron, Row)
           ->  true
           ;   throw(error(system_error('clpq gave a wrong projection'), _))
           )).

satisfiable(Rows, Space) :-
    same_length(Space, Variables),
    \+ \+ post(Rows, Variables, 1).

implies(Space, Rows, Row) :-
    same_length(Space, Variables),
    scaled(Row, Variables, 1, Constraint),
    \+ ( post(Rows, Variables, 1),
         \+ entailed(Constraint)
       ).

irredundant([], Kept, _, Rows) :-
    msort(Kept, Rows).
irredundant([Row|Rest], Kept, Space, Rows) :-
    append(Kept, Rest, Others),
    (   implies(Space, Others, Row)
    ->  irredundant(Rest, Kept, Space, Rows)
    ;   irredundant(Rest, [Row|Kept], Space, Rows)
    ).
