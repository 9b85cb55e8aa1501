"""Fill the kernel's store of relations from Prolog, through protocol/relations.pl."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

from ..bridge.encoding import Encoded, encode_integers
from ..core.clock import Clock
from ..kernel.interface import BY_ORDER
from .calls import call_for_integers, exchange, run

_MODULE = "protocol/relations"


class PrologSource:
    """This is the kernel's `Source`. A new one numbers the values anew."""

    def __init__(self, module: str, inferences: int) -> None:
        self._module, self._inferences = module, inferences
        self.clock = Clock()
        run(_MODULE, "forget_values")

    def check_clock(self) -> None:
        self.clock.check()

    def shape_kinds(self, shapes: list[int]) -> list[list[Any]]:
        kinds = call_for_integers(
            _MODULE, "shape_kinds", Encoded(self._module), encode_integers(shapes)
        )
        return [[BY_ORDER, *map(_rank, x[1:])] if x[0] == BY_ORDER else x for x in kinds]

    def table_rows(self, shape: int) -> str:
        return exchange(_MODULE, "table_rows", f"{self._module},{shape}", "")

    def example_rows(self, target: int) -> str:
        return exchange(_MODULE, "example_rows", f"{self._module},{target}", "")

    def call_answers(self, lookups: Sequence[Sequence[Any]], inputs: str) -> str:
        self.clock.check()
        request = f"{self._module},{self._inferences},{lookups}"
        return exchange(_MODULE, "call_answers", request, inputs)

    def numbers(self, start: int, end: int) -> list[tuple[int, int, int]]:
        found = call_for_integers(_MODULE, "numbers_among", start, end)
        return [(value, 1 if type(x) is int else 2, _rank(x)) for value, x in found]


def _rank(number: float) -> int:
    """Return an integer that orders as the number does. A positive double's bits do."""
    bits: int = struct.unpack("q", struct.pack("d", abs(number)))[0]
    return -bits if number < 0 else bits
