"""Start-up, and how `topdown` grows with the examples."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from .measure import PYLEARNERS, measure, pylearners, table
from .trains import is_planted, train_tables, write_aleph_problem

ROOT = Path(__file__).parent.parent
STARTS = {
    "pylearners --help": [PYLEARNERS, "--help"],
    "./run --help": [ROOT / "run", "--help"],
    "pylearners learn examples/trains": [PYLEARNERS, "learn", ROOT / "examples" / "trains"],
}


def _growth_rows() -> list[list[str]]:
    figures = []
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            write_aleph_problem(train_tables(count), Path(folder, "trains"))
            ours = pylearners("learn", folder)
        if not is_planted(ours.json["rules"]):
            raise SystemExit(f"the planted rule was not found in {count} trains")
        figures.append([ours.json["seconds"]["learn"], ours.seconds, ours.megabytes])
    figures.append([large / small for small, large in zip(*figures, strict=True)])
    labels = ("10,000", "100,000", "ratio")
    return [[label, *(f"{x:.1f}" for x in row)] for label, row in zip(labels, figures, strict=True)]


def run(options: Namespace) -> str:
    starts = [
        [f"`{name}`", f"{median(measure(command).seconds for _ in range(9)):.3f}"]
        for name, command in STARTS.items()
    ]
    growth = table(["Trains", "Learning, s", "Process, s", "Peak MB"], _growth_rows())
    return f"{table(['Command', 'Median of 9, s'], starts)}\n\n{growth}"
