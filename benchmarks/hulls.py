"""Exact hulls of many points beside Qhull's inexact ones, and regions learned with negatives."""

from __future__ import annotations

import random
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from statistics import mean

from scipy.spatial import ConvexHull

from pylearners import Hull, TopDown

from .generated import in_triangle, in_two_boxes, plane_problem
from .measure import pylearners, table

SIZES = ((100_000, 2), (10_000, 3), (200, 4))


def _hull_row(count: int, width: int) -> list[object]:
    generator = random.Random(width)
    points = [tuple(generator.random() for _ in range(width)) for _ in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.b").write_text(f":- modeh(1, p({', '.join(['+x'] * width)})).")
        Path(folder, "p.f").write_text("".join(f"p{point}.\n" for point in points))
        ours = pylearners("learn", folder, "-l", "hull")
    started = time.perf_counter()
    peer = ConvexHull(points)
    peer_seconds = time.perf_counter() - started
    (rule,) = ours.json["rules"]
    return [
        f"{count:,} in {width}-D",
        f"{ours.json['seconds']['learn']:.2f}",
        f"{ours.seconds:.2f}",
        rule.count("=<") + rule.count(">="),
        f"{peer_seconds:.3f}",
        len(peer.equations),
    ]


def _region_rows() -> list[list[str]]:
    rows = []
    for name, label in (("slanted triangle", in_triangle), ("two boxes", in_two_boxes)):
        row = [name]
        for learner in (Hull, TopDown):
            theories = [learner().fit(plane_problem(label, 200, seed)).theory_ for seed in range(5)]
            fresh = plane_problem(label, 5000, 1000)
            accuracies = [100 * theory.evaluate(fresh).accuracy for theory in theories]
            row.append(f"{mean(accuracies):.1f} (least {min(accuracies):.1f})")
        rows.append(row)
    return rows


def run(options: Namespace) -> str:
    header = ["Random points", "Learning, s", "Process, s", "Facets", "Qhull, s", "Its facets"]
    hulls = table(header, [_hull_row(*size) for size in SIZES])
    return f"{hulls}\n\n{table(['Accuracy on fresh points, %', 'hull', 'topdown'], _region_rows())}"
