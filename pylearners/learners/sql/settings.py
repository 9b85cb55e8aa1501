"""The settings that only sql uses."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.settings import TRUTH, Settings, setting, whole


@dataclass(frozen=True)
class SQLSettings(Settings):
    refinements: int = setting(
        12, whole(1), "Clauses that one search may refine, each with a grouped query."
    )
    sample_rows: int = setting(
        2000,
        whole(10),
        "Rows of each class that score the refinements. A rule is counted on all.",
    )
    tolerant: bool = setting(
        True,
        TRUTH,
        "If noise is unset and no exact rules are found, learn rules that make errors, and keep "
        "those that chance does not explain.",
    )
    sampled: bool = setting(
        False, TRUTH, "Learn from a sample in memory, where a database has over fetch_rows."
    )
