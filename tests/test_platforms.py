"""It runs with a damaged cache, on other builds of Python, and at the kernel's limits."""

import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, cli, rule_texts, write_problem

from pylearners import InputError, Problem, Theory, TopDown
from pylearners.learners import learner_class, settings_class
from pylearners.learners.choose import learner_of

pytestmark = pytest.mark.filterwarnings("ignore::pylearners.PylearnersWarning")

RULE = "eastbound(A) :- has_car(A, B), short(B), closed(B)."


def overwrite(path, change):
    before = path.stat()
    path.write_bytes(change(path.read_bytes()))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


DAMAGE = {
    "a source is gone": lambda copy: (copy / "protocol/bottoms.pl").unlink(),
    "a folder is gone": lambda copy: shutil.rmtree(copy / "loading"),
    "a compiled file is cut": lambda copy: overwrite(copy / "bottom.qlf", lambda x: x[:2000]),
    "one is zeros": lambda copy: overwrite(copy / "bounded.qlf", lambda x: bytes(len(x))),
    "one is stray": lambda copy: (copy / "protocol/bottoms.qlf").write_bytes(b"SWI"),
    "it is a file": lambda copy: (shutil.rmtree(copy), copy.write_text("x")),
}


def test_a_damaged_cache_is_made_anew(tmp_path):
    options = {"env": {**os.environ, "XDG_CACHE_HOME": str(tmp_path)}}
    cli("learn", EXAMPLES / "trains", **options)
    (copy,) = (each for each in (tmp_path / "pylearners").iterdir() if each.is_dir())
    for name, damage in DAMAGE.items():
        damage(copy)
        assert RULE in cli("learn", EXAMPLES / "trains", "--timeout", 30, **options).stdout, name


def run_python(code, tmp_path, *, at_start=""):
    (tmp_path / "sitecustomize.py").write_text(at_start)
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": path}
    code = f"import os, shutil; from pylearners import *; os.chdir({str(EXAMPLES)!r})\n{code}"
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    return (done.stdout + done.stderr).decode()


def test_the_cache_may_be_deleted_while_a_worker_lives(tmp_path):
    code = "p = Problem.load('trains'); shutil.rmtree(os.environ['XDG_CACHE_HOME'])\n"
    assert RULE in run_python(f"{code}print(TopDown().fit(p).theory_)", tmp_path)


def test_workers_start_where_posix_spawn_has_no_setsid(tmp_path):
    at_start = """import os
def posix_spawn(*arguments, real=os.posix_spawn, setsid=False, **options):
    if setsid:
        raise NotImplementedError
    return real(*arguments, **options)
os.posix_spawn = posix_spawn"""
    code = "print(TopDown().fit(Problem.load('trains')).theory_)"
    assert RULE in run_python(code, tmp_path, at_start=at_start)


def test_tables_need_nothing_that_only_unix_has(tmp_path):
    at_start = """import os, select, signal, subprocess, sys, threading, concurrent.futures.thread
import logging, random
for name in "fcntl resource pwd grp termios tty pty".split():
    sys.modules[name] = None
for name in '''fork register_at_fork posix_spawn setsid killpg sysconf sched_getaffinity WNOHANG
        writev fchmod fchown chown getuid'''.split():
    delattr(os, name)
del select.poll, signal.SIGKILL, signal.SIGURG, signal.pthread_kill"""
    rules = str(tmp_path / "rules.pl")
    code = f"""from pylearners.cli import main
for command in ("learn plants.csv --target outcome -o {rules}", "learn trains",
        "cv plants.csv --target outcome -l boost --folds 2"):
    try: main(command.split())
    except SystemExit: pass"""
    printed = run_python(code, tmp_path, at_start=at_start)
    assert "Traceback" not in printed
    assert printed.count("accuracy") >= 2
    assert "needs Linux or WSL" in printed


@pytest.mark.parametrize("arity", [62, 63, 130])
@pytest.mark.parametrize("is_in_the_head", [True, False])
def test_more_variables_than_a_machine_word_has_bits(tmp_path, arity, is_in_the_head):
    def atom(name, first):
        return f"{name}({', '.join([*(f'c{n}' for n in range(arity - 1)), first])}).\n"

    if is_in_the_head:
        modes = f":- modeh(1, p({'+u, ' * (arity - 1)}+t)).\n:- modeb(1, q(+t)).\nq(a). q(b).\n"
        files = modes, atom("p", "a") + atom("p", "b"), atom("p", "c")
    else:
        modes = f":- modeh(1, p(+t)).\n:- modeb(1, q({'-u, ' * (arity - 1)}+t)).\n"
        files = modes + atom("q", "a") + atom("q", "b"), "p(a). p(b).", "p(c)."
    problem = Problem.load(write_problem(tmp_path, *files))
    learner = TopDown(search="join", nodes=300).fit(problem)
    assert learner.evaluation_.accuracy == 1
    if arity > 62:
        assert len(learner.theory_) == 1
        with pytest.raises(InputError, match="at most 62 variables"):
            TopDown(method="join").fit(problem)


@pytest.mark.parametrize("method", ["progol", "join", "rlgg", "slipper"])
def test_limits_beyond_any_machine_word(trains, method):
    names = "clauselength nodes inferences cache_mb memory_mb max_vars openlist depth round_nodes"
    huge = dict.fromkeys({*names.split()} & {*settings_class(method).names()}, 10**400)
    learner = learner_class(learner_of(method))(method=method, timeout=3, **huge)
    assert learner.fit(trains).evaluation_.tp


@pytest.mark.parametrize("head", ["a ; b", "(a, b)", "\\+ a", "m:a", "(a :- b)", "true", "[a]"])
def test_a_rule_for_prologs_own_syntax_is_refused_by_line(tmp_path, head):
    (tmp_path / "r.pl").write_text(f"p(A) :- q(A).\n{head} :- q(_).\n")
    with pytest.raises(InputError, match=r"r\.pl:2: "):
        rule_texts(Theory.load(tmp_path / "r.pl"))
