"""`sql` on generated trains of growing size, beside Aleph on the same trains."""

from __future__ import annotations

from argparse import Namespace

from .measure import pylearners, table
from .peers import run_release
from .servers import running
from .trains import DEFINITIONS, TARGET, is_planted, train_tables

SIZES = (100, 1_000, 10_000, 100_000, 1_000_000)
LARGEST = {"duckdb": 1_000_000, "postgresql": 1_000_000, "sqlite": 100_000, "mysql": 100_000}


def run(options: Namespace) -> str:
    rows = []
    for name, largest in LARGEST.items():
        cells = []
        with running(name) as engine:
            for size in (each for each in SIZES if each <= largest):
                command = [
                    "learn",
                    engine.url(engine.create(DEFINITIONS, train_tables(size))),
                    *TARGET,
                ]
                old = run_release(options.release, *command, one_core=False, weigh=True)
                new = pylearners(*command, one_core=False, weigh=True)
                wrong = "" if is_planted(new.json["rules"]) else ", another rule"
                cells.append(
                    f"{old.seconds:.1f} / {new.seconds:.1f} s, {new.megabytes:.0f} MB{wrong}"
                )
        rows.append([name, *cells, *[""] * (len(SIZES) - len(cells))])
    return table(["Trains", *(f"{size:,}" for size in SIZES)], rows)
