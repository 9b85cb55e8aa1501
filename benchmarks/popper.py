"""Popper's problems, with default settings, beside Popper."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import geometric_mean

from .measure import pylearners, table
from .peers import run_popper
from .programs import is_right


def _recursive_row(folder: Path) -> list[object]:
    ours = pylearners("learn", folder, one_core=False)
    task, background = folder.name.removeprefix("synthesis-"), (folder / "bk.pl").read_text()
    verdict = "right" if is_right(task, ours.json["rules"], background) else "wrong"
    return [folder.name, f"{verdict} on 200 fresh inputs", ours.json["size"], f"{ours.seconds:.2f}"]


def _noisy_row(folder: Path, clean: Path) -> list[object]:
    with tempfile.TemporaryDirectory() as temporary:
        rules = Path(temporary, "rules.pl")
        ours = pylearners("learn", folder, "--set=noise=inf", "-o", rules, one_core=False)
        accuracy = pylearners("evaluate", rules, clean).json["accuracy"]
    result = f"{100 * accuracy:.1f}% on {clean.name}"
    return [f"{folder.name}, noise=inf", result, ours.json["size"], f"{ours.seconds:.2f}"]


def run(options: Namespace) -> str:
    home, rows, ratios = options.data / "popper", [], []
    for folder in sorted(home.iterdir()):
        if folder.name.startswith(("noisy", "synthesis")):
            continue
        peer, ours = run_popper(options.popper, folder), pylearners("learn", folder, one_core=False)
        ratios.append(ours.seconds / peer.seconds)
        sizes, times = (
            f"{peer.size} / {ours.json['size']}",
            f"{peer.seconds:.2f} / {ours.seconds:.2f}",
        )
        rows.append(
            [folder.name, ours.json["fp"] + ours.json["fn"], sizes, times, f"{ratios[-1]:.2f}"]
        )
    rows.append(["geometric mean", "", "", "", f"**{geometric_mean(ratios):.2f}**"])
    rest = geometric_mean(sorted(ratios)[1:])
    rows.append([f"without {rows[ratios.index(min(ratios))][0]}", "", "", "", f"**{rest:.2f}**"])
    others = [_recursive_row(folder) for folder in sorted(home.glob("synthesis-*"))]
    others.append(_noisy_row(home / "noisy-zendo2-10", home / "zendo2"))
    exact = table(["Problem", "Our errors", "Size", "Seconds", "Share of Popper's time"], rows)
    return f"{exact}\n\n{table(['Problem', 'Result', 'Size', 'Process, s'], others)}"
