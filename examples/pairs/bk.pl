head([H|_], H).
tail([_|T], T).
push(H, T, [H|T]).
sorted(L, S) :- msort(L, S).
reversed(L, R) :- reverse(L, R).
total(L, S) :- sum_list(L, S).
