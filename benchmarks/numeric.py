"""`hull` on NumSynth's problems, each with its own test set."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import mean

from .measure import pylearners, table


def run(options: Namespace) -> str:
    rows, accuracies = [], []
    for folder in sorted((options.data / "numeric").iterdir()):
        with tempfile.TemporaryDirectory() as temporary:
            rules = Path(temporary, "rules.pl")
            ours = pylearners("learn", folder, "-l", "hull", "-o", rules)
            accuracies.append(100 * pylearners("evaluate", rules, folder / "test").json["accuracy"])
        rows.append([folder.name, f"{accuracies[-1]:.1f}", f"{ours.seconds:.1f}"])
    return table(
        ["Problem", "Test %", "Process, s"], [*rows, ["mean", f"**{mean(accuracies):.1f}**", ""]]
    )
