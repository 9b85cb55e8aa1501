"""Long searches, beside an earlier release, in turn on one core."""

from __future__ import annotations

from argparse import Namespace
from statistics import geometric_mean, median

from .measure import pylearners, settings, table
from .peers import run_release

LIMIT = ["--timeout", "400"]
RUNS = (
    ("aleph-deep/proteins", []),
    ("aleph/carcinogenesis", settings(clauselength=6, nodes=50000)),
    ("popper/noisy-wn18rr3", settings(noise="inf")),
    ("suites/games/breakthrough_goal", settings(nodes=5000)),
    ("suites/games/leafy_terminal", settings(nodes=5000)),
)


def run(options: Namespace) -> str:
    rows, ratios = [], []
    for path, arguments in RUNS:
        command = ["learn", options.data / path, *arguments, *LIMIT]
        old, new = run_release(options.release, *command).json, pylearners(*command).json
        ratios.append(old["seconds"]["learn"] / new["seconds"]["learn"])
        over = "over " if old["stopped"] == "timeout" else ""
        rows.append(
            [
                f"`{' '.join([path.rpartition('/')[2], *arguments])}`",
                f"{over}{old['seconds']['learn']:.1f} / {new['seconds']['learn']:.2f}",
                f"{over}{ratios[-1]:.1f}",
                f"{100 * old['accuracy']:.1f} / {100 * new['accuracy']:.1f}",
            ]
        )
    rows.append(["geometric mean", "", f"**{geometric_mean(ratios):.1f}**", ""])
    rows.append(["median", "", f"**{median(ratios):.1f}**", ""])
    return table(["Search", "Learning, s", "Ratio", "Training %"], rows)
