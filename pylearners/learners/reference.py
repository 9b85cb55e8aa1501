"""The table of settings, for the command line's help and for the docs."""

from __future__ import annotations

from typing import NamedTuple

from ..core.settings import DECLARED
from . import LEARNERS, learner_class


class SettingRow(NamedTuple):
    name: str
    values: str
    default: str
    learners: str
    meaning: str


def _value_text(value: object) -> str:
    return "unset" if value in (None, "") else str(value).lower()


def setting_rows(only: str | None = None) -> list[SettingRow]:
    classes = {name: learner_class(name) for name in LEARNERS}
    rows = []
    for name, (default, kind, _, meaning) in DECLARED.items():
        users = [learner for learner, cls in classes.items() if name in cls._parameter_names()]
        if only and only not in users:
            continue
        defaults = [_value_text(default)] + [
            f"{learner}: {_value_text(classes[learner]._defaults[name])}"
            for learner in users
            if name in classes[learner]._defaults
        ]
        learners = "all" if len(users) == len(classes) else ", ".join(users)
        rows.append(SettingRow(name, kind.description, "; ".join(defaults), learners, meaning))
    return rows
