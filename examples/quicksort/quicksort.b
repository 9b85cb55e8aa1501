% Sorting, given how to partition and join lists. The positives are the calls that quicksort
% makes on four lists, so that each recursive call can be found among them.
%   pylearners learn examples/quicksort -l rlgg

:- mode(1, quicksort(+list, -list)).
:- modeb(1, part(+item, +list, -list, -list)).
:- modeb(1, app(+list, +list, -list)).

part(_, [], [], []).
part(Pivot, [Item|Rest], [Item|Low], High) :- Item =< Pivot, part(Pivot, Rest, Low, High).
part(Pivot, [Item|Rest], Low, [Item|High]) :- Item > Pivot, part(Pivot, Rest, Low, High).

app([], List, List).
app([Item|Rest], List, [Item|Joined]) :- app(Rest, List, Joined).
