"""How well a theory classifies examples."""

from __future__ import annotations

from dataclasses import dataclass


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


@dataclass(frozen=True)
class Evaluation:
    """A confusion matrix: true and false positives, true and false negatives."""

    tp: int = 0
    fp: int = 0
    tn: int = 0
    fn: int = 0

    @classmethod
    def _of_sets(cls, covered: int, positives: int, negatives: int) -> Evaluation:
        tp, fp = (covered & positives).bit_count(), (covered & negatives).bit_count()
        return cls(tp, fp, negatives.bit_count() - fp, positives.bit_count() - tp)

    @property
    def accuracy(self) -> float:
        """The share of examples that are classified correctly, from 0 to 1."""
        return _share(self.tp + self.tn, self.tp + self.fp + self.tn + self.fn) or 0.0

    @property
    def precision(self) -> float | None:
        """The share of positives among the covered examples, if any is covered."""
        return _share(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float | None:
        """The share of the positives that is covered, if there are any."""
        return _share(self.tp, self.tp + self.fn)

    def __add__(self, other: Evaluation) -> Evaluation:
        return Evaluation(
            self.tp + other.tp, self.fp + other.fp, self.tn + other.tn, self.fn + other.fn
        )

    def _as_json(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("tp", "fp", "tn", "fn", "accuracy")}

    def __str__(self) -> str:
        shares = {"accuracy": self.accuracy, "precision": self.precision, "recall": self.recall}
        return "\n".join(
            [
                f"{'':<12}{'positive':>10}{'negative':>10}",
                f"{'covered':<12}{self.tp:>10}{self.fp:>10}",
                f"{'not covered':<12}{self.fn:>10}{self.tn:>10}",
                ", ".join(f"{name} {x:.1%}" for name, x in shares.items() if x is not None),
            ]
        )
