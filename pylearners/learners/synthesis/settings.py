"""The settings that only synthesis uses."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.settings import TRUTH, Settings, setting


@dataclass(frozen=True)
class SynthesisSettings(Settings):
    overrun: bool = setting(
        True,
        TRUTH,
        "Whether a function may go beyond the problem's clauselength, max_vars and datalog, if "
        "none within them is found. It is off where the learner is given one of those.",
    )
