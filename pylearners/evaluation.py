"""How well a theory classifies examples."""

from __future__ import annotations

from dataclasses import dataclass, field


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def _sum(first: tuple[int, int] | None, second: tuple[int, int] | None) -> tuple[int, int] | None:
    return (first[0] + second[0], first[1] + second[1]) if first and second else first or second


@dataclass(frozen=True)
class Evaluation:
    """A confusion matrix: true and false positives, true and false negatives."""

    tp: int = 0
    fp: int = 0
    tn: int = 0
    fn: int = 0
    # Pairs of a positive and a negative that a vote ranks rightly, and all such pairs; doubled.
    _ranking: tuple[int, int] | None = field(default=None, repr=False)
    # The positives and the negatives on which a vote abstains. They count as not covered.
    _unknown: tuple[int, int] | None = field(default=None, repr=False)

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

    @property
    def auc(self) -> float | None:
        """The area under the ROC curve, for a theory that votes."""
        return _share(*self._ranking) if self._ranking else None

    @property
    def unknown(self) -> int:
        """The examples on which a three-valued vote abstains."""
        return sum(self._unknown or ())

    @property
    def accuracy_over_all(self) -> float:
        """As `accuracy`, but an unknown is wrong for a negative too."""
        return _share(self._classified_rightly, self.tp + self.fp + self.tn + self.fn) or 0.0

    @property
    def accuracy_over_classified(self) -> float | None:
        """The share of right answers among those that are not unknown."""
        classified = self.tp + self.fp + self.tn + self.fn - self.unknown
        return _share(self._classified_rightly, classified)

    @property
    def _classified_rightly(self) -> int:
        return self.tp + self.tn - (self._unknown[1] if self._unknown else 0)

    def __add__(self, other: Evaluation) -> Evaluation:
        return Evaluation(
            self.tp + other.tp,
            self.fp + other.fp,
            self.tn + other.tn,
            self.fn + other.fn,
            _sum(self._ranking, other._ranking),
            _sum(self._unknown, other._unknown),
        )

    def _as_json(self) -> dict[str, object]:
        names = ["tp", "fp", "tn", "fn", "accuracy"]
        names += ["auc"] if self._ranking else []
        names += (
            ["unknown", "accuracy_over_all", "accuracy_over_classified"] if self._unknown else []
        )
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        rows = [
            ("", "positive", "negative"),
            ("covered", self.tp, self.fp),
            ("not covered", self.fn, self.tn),
        ]
        shares = {"accuracy": self.accuracy, "precision": self.precision, "recall": self.recall}
        if self._unknown:
            rows.append(("  unknown", *self._unknown))
            shares["right over all"] = self.accuracy_over_all
            shares["over classified"] = self.accuracy_over_classified
        figures = [f"{name} {share:.1%}" for name, share in shares.items() if share is not None]
        figures += [] if self.auc is None else [f"AUC {self.auc:.3f}"]
        lines = [f"{label:<12}{positive:>10}{negative:>10}" for label, positive, negative in rows]
        return "\n".join([*lines, ", ".join(figures)])
