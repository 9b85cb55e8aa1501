% Joining two lists, with no background at all:
%   pylearners learn examples/append -l rlgg

:- mode(1, append(+list, +list, -list)).
