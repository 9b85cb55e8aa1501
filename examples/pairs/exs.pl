% The second largest item.
pos(f([3, 9, 4], 4)).
pos(f([8, 1, 5, 7], 7)).
pos(f([2, 6], 2)).
pos(f([5, 1, 3, 9, 2], 5)).
