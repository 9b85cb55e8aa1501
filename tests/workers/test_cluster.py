"""A real Dask scheduler and real worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client
from support import EXAMPLES, cli

from pylearners import RLGG, Problem, TopDown, WorkerError


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        details = folder / "scheduler.json"
        self.start(
            "scheduler",
            "--port",
            "0",
            "--scheduler-file",
            details,
            "--dashboard-address",
            "127.0.0.1:0",
        )
        while not details.exists() or not details.read_text().endswith("}"):
            assert self.processes[0].poll() is None
            time.sleep(0.05)
        self.address = json.loads(details.read_text())["address"]

    def start(self, role, *arguments):
        home = self.folder / f"{role}{len(self.processes)}"
        home.mkdir()
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        quiet = subprocess.DEVNULL
        self.processes.append(subprocess.Popen([*command, *arguments], cwd=home, stderr=quiet))

    def add_workers(self, count):
        for _ in range(count):
            self.start(
                "worker",
                self.address,
                "--no-nanny",
                "--nthreads",
                "2",
                "--dashboard-address",
                "127.0.0.1:0",
            )
        with Client(self.address) as client:
            client.wait_for_workers(count, timeout=60)


@pytest.fixture
def cluster(tmp_path):
    running = Cluster(tmp_path)
    yield running
    for process in running.processes:
        process.kill()
        process.wait()


def test_killing_a_worker_mid_run_changes_nothing(cluster, tmp_path):
    folder = EXAMPLES / "quicksort"
    background, *examples = ((folder / f"quicksort.{end}").read_text() for end in "bfn")
    local = RLGG().fit(Problem.from_text(background, *examples)).theory_

    # On the cluster, the first worker to prove part/4 says so and waits there to be killed.
    trap = f"""part(_, _, _, _) :- catch(make_directory('{tmp_path}/held'), _, fail),
        current_prolog_flag(pid, Pid), atom_concat('{tmp_path}/held/', Pid, Mark),
        make_directory(Mark), sleep(600), fail.\n"""
    problem = Problem.from_text(trap + background, *examples)
    cluster.add_workers(2)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(RLGG(scheduler=cluster.address, timeout=100).fit, problem)
        while not (marks := list(tmp_path.glob("held/*"))):
            assert not running.done(), running.result()
            time.sleep(0.02)
        above = {each.pid for each in psutil.Process(int(marks[0].name)).parents()}
        (victim,) = [each for each in cluster.processes if each.pid in above]
        victim.kill()
        assert running.result().theory_ == local
    trains = cli("learn", EXAMPLES / "trains", "--scheduler", cluster.address).stdout
    assert "has_car(A, B), short(B), closed(B)" in trains


def test_a_task_that_keeps_killing_workers_ends_with_an_error(cluster):
    problem = Problem.from_text(
        ":- modeh(1, t(+x)). :- modeb(1, f(+x)). f(_) :- system:halt(1).",
        "t(1). t(2).",
        "t(3).",
    )
    cluster.add_workers(1)
    with pytest.raises(WorkerError, match="died 3 times"):
        TopDown(scheduler=cluster.address, n_jobs=1).fit(problem)


def test_a_stuck_task_is_ended_and_the_worker_goes_on(cluster, monkeypatch, trains):
    monkeypatch.setenv("PYLEARNERS_STALL_SECONDS", "2")
    cluster.add_workers(1)
    stuck = Problem.from_text(
        ":- modeh(1, t(+x)). :- modeb(1, f(+x)). f(_) :- sleep(600).", "t(1).", "t(2)."
    )
    with pytest.raises(WorkerError, match="did not come back"):
        TopDown(scheduler=cluster.address).fit(stuck)
    assert TopDown(scheduler=cluster.address).fit(trains).evaluation_.accuracy == 1


def test_no_scheduler_at_the_address():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = cli("learn", EXAMPLES / "trains", "--scheduler", address, status=2)
    assert f"no Dask scheduler answers at {address}" in result.stderr
