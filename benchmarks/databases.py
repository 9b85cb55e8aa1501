"""`sql` on generated trains of growing size, beside Aleph on the same trains."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from pathlib import Path

from .measure import pylearners, table
from .peers import run_aleph
from .servers import running
from .trains import DEFINITIONS, TARGET, is_planted, train_tables, write_aleph_problem

SIZES = (100, 1_000, 10_000, 100_000, 1_000_000)
ALEPH_SIZE = 100_000
LARGEST = {"duckdb": 1_000_000, "postgresql": 1_000_000, "sqlite": 100_000, "mysql": 100_000}


def run(options: Namespace) -> str:
    with tempfile.TemporaryDirectory() as folder:
        write_aleph_problem(train_tables(ALEPH_SIZE), Path(folder, "trains"))
        aleph = run_aleph(options.aleph, Path(folder, "trains"))
    rows = []
    for name, largest in LARGEST.items():
        cells, ratio = [], ""
        with running(name) as engine:
            for size in (each for each in SIZES if each <= largest):
                database = engine.create(DEFINITIONS, train_tables(size))
                ours = pylearners(
                    "learn", engine.url(database), *TARGET, one_core=False, weigh=True
                )
                wrong = "" if is_planted(ours.json["rules"]) else ", another rule"
                cells.append(f"{ours.seconds:.1f} s, {ours.megabytes:.0f} MB{wrong}")
                if size == ALEPH_SIZE:
                    ratio = f"{aleph.process.seconds / ours.seconds:.0f}"
        rows.append([name, *cells, *[""] * (len(SIZES) - len(cells)), ratio])
    header = [
        "Trains",
        *(f"{size:,}" for size in SIZES),
        f"Times faster than Aleph at {ALEPH_SIZE:,}",
    ]
    peer = f"Aleph took {aleph.process.seconds:.0f} s."
    return f"{table(header, rows)}\n\n{peer}"
