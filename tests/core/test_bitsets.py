import pytest

from pylearners.core.bitsets import from_members, from_words, members, to_words


@pytest.mark.parametrize("numbers", [[], [0], [31, 32], [70, 5000, 9000], list(range(0, 999, 7))])
def test_sets_survive_the_trip_through_words(numbers):
    bits = from_members(numbers)
    assert members(bits) == numbers
    assert sum(from_words(first, words) for first, words in to_words(bits)) == bits
