"""One folder for each learning method, and the registry of them."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from typing import Any

from ..core.settings import DECLARED

# The name on the command line and of the folder, and the class in it. The first is the default.
LEARNERS = {
    "topdown": "TopDown",
    "hull": "Hull",
    "rlgg": "RLGG",
    "genetic": "Genetic",
    "boost": "Boost",
    "sql": "SQL",
    "synthesis": "Synthesis",
}


def learner_class(name: str | None) -> Any:
    """A subclass of `base.Learner`, imported on first use."""
    name = name or next(iter(LEARNERS))
    return getattr(import_module(f".{name}", __name__), LEARNERS[name])


def _settings_class(name: str) -> Any:
    return learner_class(name)._settings_class


DECLARED.extend(partial(_settings_class, name) for name in LEARNERS)
