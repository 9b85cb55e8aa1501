"""The public tables as they are, with `sql` and its defaults."""

from __future__ import annotations

from argparse import Namespace

from .measure import pylearners, table

PROBLEMS = {
    "mushroom": ["--target", "1", "--positive", "p"],
    "financial": ["--target", "loan.status", "--positive", "B,D"],
    "mutagenesis.mysql.sql": ["--target", "Mole.label", "--positive", "1"],
}


def run(options: Namespace) -> str:
    rows = []
    for name, target in PROBLEMS.items():
        path = options.data / "tables" / name
        fit = pylearners("learn", path, *target, one_core=False)
        folds = pylearners("cv", path, *target, "--folds=5", one_core=False)
        shares = (fit.json["accuracy"], folds.json["accuracy"], folds.json["baseline"])
        rows.append(
            [
                name,
                len(fit.json["rules"]),
                *(f"{100 * x:.1f}" for x in shares),
                f"{fit.seconds:.1f}",
            ]
        )
    return table(["Tables", "Rules", "Training %", "Five-fold %", "Majority %", "Process, s"], rows)
