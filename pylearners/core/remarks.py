"""What a run meets along the way, and the user is told of once at its end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from .clause import Predicate, predicate_text
from .errors import counted


@dataclass
class Remarks:
    # For each predicate in which proofs threw or looped: the first such fault, and how many.
    faults: dict[Predicate, tuple[str, int]] = field(default_factory=dict)
    # The limits that cut something short: settings by name, and fixed ones by what they count.
    limits: dict[str, float] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    def add_fault(self, predicate: Predicate, first: str, count: int) -> None:
        first, before = self.faults.get(predicate, (first, 0))
        self.faults[predicate] = (first, before + count)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def absorb(self, other: Remarks) -> None:
        for predicate, fault in other.faults.items():
            self.add_fault(predicate, *fault)
        self.limits |= other.limits
        self.notes |= other.notes

    def messages(self, inferences: int) -> Iterator[str]:
        for predicate, (first, count) in self.faults.items():
            hint = f"; if it does not loop, raise inferences from {inferences}"
            yield (
                f"{predicate_text(predicate)} went wrong in {counted(count, 'proof')}, which "
                f"counted as failed: {first}{hint if 'inferences' in first else ''}"
            )
        yield from self.notes
        if self.limits:
            named = [
                f"{value:,} {name} (a fixed limit)" if " " in name else f"{name}={value}"
                for name, value in sorted(self.limits.items())
            ]
            yield f"the search was cut short by {', '.join(named)}, so better rules may exist"
