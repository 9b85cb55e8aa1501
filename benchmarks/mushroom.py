"""The boosting paper's experiment, at its own size and at others."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

from .measure import measure

SCRIPT = Path(__file__).parent.parent / "examples" / "mushroom_boosting.py"


def run(options: Namespace) -> str:
    data = options.data / "tables" / "mushroom" / "agaricus-lepiota.data"
    return measure([sys.executable, SCRIPT, data, "--per-class", 1000, 3500]).output.strip()
