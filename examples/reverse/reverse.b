% Reversing a list, given how to join two:
%   pylearners learn examples/reverse -l rlgg

:- mode(1, reverse(+list, -list)).
:- modeb(1, app(+list, +list, -list)).

app([], List, List).
app([Item|Rest], List, [Item|Joined]) :- app(Rest, List, Joined).
