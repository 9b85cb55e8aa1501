append([], [c, d], [c, d]).
append([b], [c, d], [b, c, d]).
append([a, b], [c, d], [a, b, c, d]).
append([], [h], [h]).
append([g], [h], [g, h]).
append([f, g], [h], [f, g, h]).
append([e, f, g], [h], [e, f, g, h]).
append([], [], []).
append([i], [], [i]).
append([], [l, m, n], [l, m, n]).
append([k], [l, m, n], [k, l, m, n]).
append([j, k], [l, m, n], [j, k, l, m, n]).
