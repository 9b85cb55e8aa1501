"""Time whole processes, and lay out tables."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

PYLEARNERS = str(Path(sys.executable).with_name("pylearners"))


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: float  # the peak of the process and its children together

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def pin_to_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def measure(
    command: Sequence[object],
    *,
    one_core: bool = True,
    cwd: Path | None = None,
    weigh: bool = False,
) -> Measured:
    """`weigh` watches the memory, which slows the run. A shared page counts once."""
    peak = 0

    def watch_memory() -> None:
        nonlocal peak
        with suppress(psutil.Error):
            top = psutil.Process(process.pid)
            while weigh and process.returncode is None:
                with suppress(psutil.Error):
                    family = [top, *top.children(recursive=True)]
                    peak = max(peak, sum(each.memory_full_info().pss for each in family))
                time.sleep(0.05)

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(part) for part in command],
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            preexec_fn=pin_to_one_core if one_core else None,
        )
        watcher = threading.Thread(target=watch_memory)
        watcher.start()
        status = process.wait()
        seconds = time.perf_counter() - started
        watcher.join()
        output.seek(0)
        errors.seek(0)
        if status:
            raise SystemExit(f"{command} ended with status {status}:\n{errors.read()}")
        return Measured(output.read(), seconds, peak / 2**20)


def pylearners(*arguments: object, one_core: bool = True, weigh: bool = False) -> Measured:
    return measure([PYLEARNERS, *arguments, "--json"], one_core=one_core, weigh=weigh)


def settings(**values: object) -> list[str]:
    return [f"--set={name}={value}" for name, value in values.items()]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])
