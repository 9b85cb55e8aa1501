"""The kernel's containers in Python's own types. `containers.pyx` has them in machine words."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from hashlib import blake2b

from ..core.bitsets import first_members, from_members, members

IS_COMPILED = False
# Numbers below this travel to the oracle as the characters from it on.
LIFT = 1 << 19


class Ints(list[int]):
    """A row of integers."""

    get: Callable[[int], int] = list.__getitem__  # type: ignore[assignment]
    set: Callable[[int, int], None] = list.__setitem__  # type: ignore[assignment]
    push: Callable[[int], None] = list.append  # type: ignore[assignment]
    size: Callable[[], int] = list.__len__  # type: ignore[assignment]

    def cut(self, size: int) -> None:
        del self[size:]

    def fill_to(self, size: int, value: int) -> None:
        self.extend([value] * (size - len(self)))

    def sort_from(self, start: int) -> None:
        self[start:] = sorted(self[start:])


class Interner:
    """Numbers rows of integers from 0. A row is pushed, integer by integer, and then finished."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int, ...], int] = {}
        self._rows: list[tuple[int, ...]] = []
        self._row: list[int] = []
        self.push = self._row.append

    def finish(self) -> int:
        """The row's number, which is `size()` of before if it is new."""
        row = tuple(self._row)
        self._row.clear()
        number = self._numbers.setdefault(row, len(self._rows))
        if number == len(self._rows):
            self._rows.append(row)
        return number

    def find(self) -> int:
        """As `finish`, but -1 for a new row, which is not kept."""
        row = tuple(self._row)
        self._row.clear()
        return self._numbers.get(row, -1)

    def mixed(self, seed: int, value: int) -> int:
        """A hash of 62 bits."""
        product = (seed ^ value) * 0x9E3779B97F4A7C15 + 1 & (1 << 64) - 1
        return (product ^ product >> 29) & (1 << 62) - 1

    def size(self) -> int:
        return len(self._rows)

    def length(self, number: int) -> int:
        return len(self._rows[number])

    def item(self, number: int, place: int) -> int:
        return self._rows[number][place]


class Heap:
    """Items in the order of two keys, and then of themselves."""

    def __init__(self) -> None:
        self._entries: list[tuple[float, float, int]] = []

    def size(self) -> int:
        return len(self._entries)

    def push(self, first: float, second: float, item: int) -> None:
        heapq.heappush(self._entries, (first, second, item))

    def pop(self) -> int:
        return heapq.heappop(self._entries)[2]

    def keep(self, count: int) -> None:
        """Drop all but the first so many."""
        self._entries = heapq.nsmallest(count, self._entries)


class Sets:
    """Sets of examples, each in a numbered slot. A slot is kept until it is freed, or borrowed
    until a `release` of an earlier `mark`. It starts out empty."""

    def __init__(self, examples: int) -> None:
        self.examples = examples
        self.bytes_each = examples // 8 + 24
        self._sets: list[int] = []
        self._free: list[int] = []
        self._borrowed: list[int] = []

    def keep(self) -> int:
        if self._free:
            return self._free.pop()
        self._sets.append(0)
        return len(self._sets) - 1

    def free(self, slot: int) -> None:
        self._sets[slot] = 0
        self._free.append(slot)

    def borrow(self) -> int:
        self._borrowed.append(self.keep())
        return self._borrowed[-1]

    def mark(self) -> int:
        return len(self._borrowed)

    def release(self, mark: int) -> None:
        while len(self._borrowed) > mark:
            self.free(self._borrowed.pop())

    def load(self, slot: int, value: int) -> None:
        self._sets[slot] = value & (1 << self.examples) - 1

    def value(self, slot: int) -> int:
        return self._sets[slot]

    def intersect(self, slot: int, a: int, b: int) -> None:
        self._sets[slot] = self._sets[a] & self._sets[b]

    def add_outside(self, slot: int, a: int, b: int, excluded: int) -> None:
        """Add what `a` and `b` have, and `excluded` has not."""
        sets = self._sets
        sets[slot] |= sets[a] & sets[b] & ~sets[excluded]

    def has_outside(self, a: int, b: int, excluded: int) -> bool:
        sets = self._sets
        return bool(sets[a] & sets[b] & ~sets[excluded])

    def drop_failed(self, slot: int, tried: int, covered: int) -> None:
        self._sets[slot] &= self._sets[covered] | ~self._sets[tried]

    def count(self, a: int, b: int, among: int) -> int:
        sets = self._sets
        return (sets[a] & sets[b] & sets[among]).bit_count()

    def first_members(self, slot: int, a: int, b: int, count: int) -> bool:
        """Take the first so many that `a` and `b` have. Returns whether that is all."""
        both = self._sets[a] & self._sets[b]
        self._sets[slot] = first_members(both, count)
        return self._sets[slot] == both

    def fingerprint(self, slot: int) -> int:
        data = self._sets[slot].to_bytes(self.examples // 8 + 1, "little")
        return int.from_bytes(blake2b(data, digest_size=7).digest(), "little")

    def spread(self, slot: int, leaders: Ints) -> None:
        """Give each example the bit of its leader; with the leader -1, none."""
        held = set(members(self._sets[slot]))
        self._sets[slot] = from_members(x for x, leader in enumerate(leaders) if leader in held)

    def gather(self, slots: Ints, first: int) -> tuple[str, str]:
        """The examples in any of the slots, among the LIFT from `first` on and less `first`; and
        for each, which of the slots have it."""
        masks: dict[int, int] = {}
        for place, slot in enumerate(slots):
            for example in members(self._sets[slot] >> first & (1 << LIFT) - 1):
                masks[example] = masks.get(example, LIFT) | 1 << place
        examples = sorted(masks)
        return "".join([chr(LIFT + x) for x in examples]), "".join(
            [chr(masks[x]) for x in examples]
        )

    def scatter(self, slots: Ints, first: int, examples: str, before: str, after: str) -> None:
        """The reverse of `gather`, for the bits that `before` has and `after` has not."""
        cleared = [
            (first + ord(example) - LIFT, ord(old) ^ ord(new))
            for example, old, new in zip(examples, before, after, strict=True)
            if old != new
        ]
        for place, slot in enumerate(slots):
            self._sets[slot] |= from_members([x for x, mask in cleared if mask >> place & 1])
