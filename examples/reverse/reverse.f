reverse([], []).
reverse([d], [d]).
reverse([c, d], [d, c]).
reverse([b, c, d], [d, c, b]).
reverse([a, b, c, d], [d, c, b, a]).
reverse([g], [g]).
reverse([f, g], [g, f]).
reverse([e, f, g], [g, f, e]).
reverse([l], [l]).
reverse([k, l], [l, k]).
reverse([j, k, l], [l, k, j]).
reverse([i, j, k, l], [l, k, j, i]).
reverse([h, i, j, k, l], [l, k, j, i, h]).
