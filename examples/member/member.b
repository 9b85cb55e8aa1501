% List membership, with no background at all:
%   pylearners learn examples/member -l rlgg

:- mode(*, member(+item, +list)).
