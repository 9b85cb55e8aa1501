"""Two workers beside one."""

from __future__ import annotations

from argparse import Namespace

from .measure import pylearners, settings, table

RUNS = (
    ("learn", "pyrimidines", ["-l", "rlgg", *settings(k=10, s=40)]),
    ("cv", "pyrimidines", []),
    ("learn", "carcinogenesis", settings(nodes=100000, clauselength=6)),
    ("learn", "proteins", []),
    ("learn", "carcinogenesis", settings(samplesize=8)),
)


def run(options: Namespace) -> str:
    rows = []
    for command, name, arguments in RUNS:
        stem = next(options.data.glob(f"aleph*/{name}"))
        one, two = (
            pylearners(command, stem, *arguments, "--jobs", jobs, one_core=False) for jobs in (1, 2)
        )
        same = {**one.json, "seconds": 0} == {**two.json, "seconds": 0}
        rows.append(
            [
                f"`{' '.join([command, name, *arguments])}`",
                f"{one.seconds:.1f}",
                f"{two.seconds:.1f}",
                f"{one.seconds / two.seconds:.2f}",
                "yes" if same else "no",
            ]
        )
    return table(["Whole process", "1 worker, s", "2 workers, s", "Ratio", "Same result"], rows)
