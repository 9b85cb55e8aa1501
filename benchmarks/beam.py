"""Does a wider beam help `rlgg`? Golem's greedy search is k=1."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from statistics import mean

from pylearners import RLGG, Problem

from .measure import table
from .programs import is_right

WIDTHS = (1, 3, 6)
SEEDS = range(20)
EXAMPLES = Path(__file__).parent.parent / "examples"


def _program_cell(path: Path, width: int) -> str:
    problem = Problem.load(path)
    learners = [RLGG(k=width, random_state=seed).fit(problem) for seed in SEEDS]
    right = mean(is_right(path.name, map(str, each.theory_)) for each in learners)
    return f"{100 * right:.0f} ({mean(each.seconds_ for each in learners):.2f} s)"


def _accuracy_cell(stem: Path, width: int) -> str:
    """On the hold-out set; or, with folds, each seed is tested on one fold in turn."""
    whole = Problem.load(stem)
    files = sorted(stem.parent.glob("folds/*.f"), key=lambda path: (len(path.name), path.name))
    folds = [whole.with_examples(each, each.with_suffix(".n")) for each in files]
    accuracies, seconds = [], []
    for seed in SEEDS:
        if folds:
            test = folds[seed % len(folds)]
            others = [fold for fold in folds if fold is not test]
            train = whole.with_examples(
                [each for fold in others for each in fold.positives],
                [each for fold in others for each in fold.negatives],
            )
        else:
            train, test = whole, whole.with_examples(f"{stem}_test.f", f"{stem}_test.n")
        learner = RLGG(k=width, random_state=seed, n_jobs=2).fit(train)
        accuracies.append(learner.theory_.evaluate(test).accuracy)
        seconds.append(learner.seconds_)
    return f"{100 * mean(accuracies):.1f} ({mean(seconds):.2f} s)"


def run(options: Namespace) -> str:
    programs = [EXAMPLES / name for name in ("member", "append", "reverse", "quicksort")]
    programs += [options.data / "golem" / name for name in ("mem", "qsort")]
    rows = [
        [f"{path.name}: right programs, %", *(_program_cell(path, k) for k in WIDTHS)]
        for path in programs
    ]
    for name in ("pyrimidines", "amine"):
        stem = options.data / "aleph" / name / name
        rows.append([f"{name}: test accuracy, %", *(_accuracy_cell(stem, k) for k in WIDTHS)])
    return table(["Mean of 20 seeds", *(f"k={k}" for k in WIDTHS)], rows)
