"""The public tables, with their folds, and as the flat matrix that the peers need."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pylearners import Problem

FOLDS = 5
# name: (path, target, positive, further options)
TABLES: dict[str, tuple[str, str, str, dict[str, Any]]] = {
    "titanic": ("titanic.csv", "Survived", "1", {}),
    "german": ("german.csv", "21", "2", {"header": False}),
    "pima": ("pima.csv", "9", "1", {"header": False}),
    "telco": ("telco.csv", "Churn", "Yes", {}),
    "adult": ("adult/adult-train.csv", "15", ">50K", {"header": False}),
    "hepatitis": ("hepatitis", "dispat.Type", "1", {}),
    "mutagenesis": ("mutagenesis.mysql.sql", "Mole.label", "1", {}),
    "financial": ("financial", "loan.status", "B,D", {}),
}


def load(data: Path, name: str) -> Problem:
    path, target, positive, options = TABLES[name]
    return Problem.load(data / "tables" / path, target=target, positive=positive, **options)
