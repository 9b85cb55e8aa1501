"""Inductive logic programming: learn short, readable Prolog rules from examples.

The names here and in `pylearners.bridge` are the public API. All other modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .clause import Clause
    from .errors import InputError, PylearnersError, PylearnersWarning, WorkerError
    from .evaluation import Evaluation
    from .explanation import Explanation
    from .learners.boost import Boost
    from .learners.classifier import RuleClassifier
    from .learners.crossvalidation import CrossValidation, cross_validate
    from .learners.genetic import Genetic
    from .learners.hull import Hull
    from .learners.rlgg import RLGG
    from .learners.sql import SQL
    from .learners.topdown import TopDown
    from .problem import Problem
    from .theory import Rule, Theory

__version__ = "0.1.0"
__all__ = [
    "RLGG",
    "SQL",
    "Boost",
    "Clause",
    "CrossValidation",
    "Evaluation",
    "Explanation",
    "Genetic",
    "Hull",
    "InputError",
    "Problem",
    "PylearnersError",
    "PylearnersWarning",
    "Rule",
    "RuleClassifier",
    "Theory",
    "TopDown",
    "WorkerError",
    "cross_validate",
]

# Imported on first use, so that `--help` and each worker start quickly.
_HOMES = {
    "Boost": "learners.boost",
    "Genetic": "learners.genetic",
    "Clause": "clause",
    "CrossValidation": "learners.crossvalidation",
    "Evaluation": "evaluation",
    "Explanation": "explanation",
    "Hull": "learners.hull",
    "InputError": "errors",
    "Problem": "problem",
    "PylearnersError": "errors",
    "PylearnersWarning": "errors",
    "RLGG": "learners.rlgg",
    "Rule": "theory",
    "RuleClassifier": "learners.classifier",
    "SQL": "learners.sql",
    "Theory": "theory",
    "TopDown": "learners.topdown",
    "WorkerError": "errors",
    "cross_validate": "learners.crossvalidation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
