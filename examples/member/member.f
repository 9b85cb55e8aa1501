member(a, [a]).
member(b, [b, c]).
member(c, [c]).
member(c, [b, c]).
member(c, [a, b, c]).
member(b, [a, b, c]).
member(d, [d, e, f]).
member(d, [g, d, e, f]).
member(d, [h, g, d, e, f]).
member(e, [e, f]).
member(e, [d, e, f]).
member(f, [f]).
member(f, [e, f]).
