"""The settings that only boost uses."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.settings import Settings, one_of, setting, whole
from .. import LEARNERS


@dataclass(frozen=True)
class BoostSettings(Settings):
    variant: str = setting("confidence", one_of("confidence", "adaboost"), "The kind of boosting.")
    rounds: int | None = setting(
        None, whole(1), "Rounds of boosting. Unset, 100; for adaboost, 10."
    )
    sample: int | None = setting(
        None, whole(2), "Examples drawn in a round. Unset, 300; for adaboost, 100."
    )
    round_nodes: int = setting(
        2000, whole(1), "Clauses that a round of confidence-rated boosting may try."
    )
    base: str = setting(
        "topdown",
        one_of(*(name for name in LEARNERS if name != "boost")),
        "The learner that adaboost runs. It takes that learner's settings too.",
    )

    of_base: Settings | None = None  # for adaboost
