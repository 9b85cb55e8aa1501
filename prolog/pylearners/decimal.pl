:- module(pylearners_decimal,
          [ exact_decimal/2             % +Number, -Exact
          ]).
:- set_module(base(system)).

/** <module> Floats as they are written

A rules file that needs exact_decimal/2 carries a copy of the rest of
this file, so it may call only built-in predicates.
*/

%!  exact_decimal(?Number, -Exact) is semidet.
%
%   Exact is the rational for the shortest decimal that reads as the
%   float Number. Anything else stays as it is.

exact_decimal(Number, Exact) :-
    float(Number),
    !,
    format(atom(Text), '~w', [Number]),
    (   atomic_list_concat([Mantissa, Exponent], e, Text)
    ->  atom_number(Exponent, Power)
    ;   Mantissa = Text,
        Power = 0
    ),
    atomic_list_concat([Whole, Fraction], '.', Mantissa),
    atom_concat(Whole, Fraction, Digits),
    atom_number(Digits, Integer),
    atom_length(Fraction, Places),
    Shift is Power-Places,
    Exact is Integer * 10^max(Shift, 0) rdiv 10^max(-Shift, 0).
exact_decimal(Number, Number).
