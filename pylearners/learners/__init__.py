"""One module for each learning method."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .base import Learner

# name on the command line: class in the module of that name
LEARNERS = {
    "topdown": "TopDown",
    "hull": "Hull",
    "rlgg": "RLGG",
    "genetic": "Genetic",
    "boost": "Boost",
    "sql": "SQL",
}


def learner_class(name: str) -> type[Learner]:
    found: type[Learner] = getattr(import_module(f".{name}", __name__), LEARNERS[name])
    return found
