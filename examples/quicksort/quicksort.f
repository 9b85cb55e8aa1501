quicksort([], []).
quicksort([1], [1]).
quicksort([3], [3]).
quicksort([2, 1, 3], [1, 2, 3]).
quicksort([5], [5]).
quicksort([7], [7]).
quicksort([6, 7, 5], [5, 6, 7]).
quicksort([4, 6, 2, 7, 1, 3, 5], [1, 2, 3, 4, 5, 6, 7]).
quicksort([4], [4]).
quicksort([2, 4], [2, 4]).
quicksort([9], [9]).
quicksort([8, 9], [8, 9]).
quicksort([5, 8, 2, 9, 4], [2, 4, 5, 8, 9]).
quicksort([3, 5, 1], [1, 3, 5]).
quicksort([8], [8]).
quicksort([9, 8], [8, 9]).
quicksort([7, 3, 9, 5, 1, 8], [1, 3, 5, 7, 8, 9]).
quicksort([2], [2]).
quicksort([3, 2], [2, 3]).
quicksort([1, 3, 2], [1, 2, 3]).
quicksort([6], [6]).
quicksort([3, 1, 6, 3, 2], [1, 2, 3, 3, 6]).
