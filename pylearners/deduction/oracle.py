"""Prolog as the kernel's oracle."""

from __future__ import annotations

from collections.abc import Sequence

from ..bridge import Term
from ..bridge.encoding import Encoded, encode, encode_integers
from ..core.bitsets import from_words, to_words
from ..kernel.interface import FlatLiteral
from .calls import call_for_integers, holds

_MODULE = "protocol/coverage"


class PrologOracle:
    def __init__(self, module: str, limits: Term) -> None:
        self._module = Encoded(module)
        self._limits = Encoded(encode(limits))

    def prove(
        self, target: int, size: int, literals: list[FlatLiteral], wanted: int, most: int
    ) -> tuple[int, int]:
        covered = 0
        for first, asked in to_words(wanted):
            request = encode_integers([size, target, literals, most, first, asked])
            words = call_for_integers(
                _MODULE, "component_covers", self._module, self._limits, request
            )
            found = from_words(first, words)
            covered |= found
            most -= found.bit_count()
            if most < 0:
                return covered, wanted & (1 << (first + 32 * len(words))) - 1
        return covered, wanted

    def is_determinate(self, shape: int, bound: Sequence[int]) -> bool:
        return holds("protocol/shapes", "determinate", self._module, shape, bound)

    def argument_groups(self, target: int, argument: int, most: int) -> list[int]:
        return _sets_by_number(
            call_for_integers(_MODULE, "argument_groups", self._module, target, argument, most)
        )


def _sets_by_number(numbers: list[int]) -> list[int]:
    """For each number from 1, the set of the positions that hold it."""
    rows = [bytearray(len(numbers) // 8 + 1) for _ in range(max(numbers, default=0) + 1)]
    for position, number in enumerate(numbers):
        rows[number][position >> 3] |= 1 << (position & 7)
    return [int.from_bytes(row, "little") for row in rows[1:]]
