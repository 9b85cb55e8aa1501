"""prolog/ as a pack: it installs, and docs/prolog.md shows what the toplevel answers."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT

from pylearners.learners import LEARNERS

BLOCKS = re.findall(r"(?ms)^```prolog\n(.*?)^```$", (ROOT / "docs/prolog.md").read_text())
QUERY = re.compile(r"(?ms)^\?- (.*?\.)$")


@pytest.fixture(scope="module")
def toplevel(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    shutil.copytree(ROOT / "prolog", home / "pylearners/prolog")
    shutil.copy(ROOT / "pack.pl", home / "pylearners")
    shutil.copytree(EXAMPLES, home / "examples")
    swipl = shutil.which("swipl")

    def run(queries, *, with_python=True):
        scripts = str(Path(sys.executable).parent) if with_python else ""
        environment = {**os.environ, "HOME": str(home), "XDG_DATA_HOME": str(home / "data")}
        environment["PATH"] = f"{scripts}{os.pathsep}{os.environ['PATH']}" if with_python else ""
        return subprocess.run(
            [swipl, "-q"],
            input=queries,
            capture_output=True,
            text=True,
            cwd=home,
            env=environment,
            timeout=200,
        )

    (packs := home / "data/swi-prolog/pack").mkdir(parents=True)
    # With no server, the installation tells nobody of itself.
    installed = run(
        "use_module(library(prolog_pack)), set_setting(prolog_pack:server, ''), "
        f"pack_install('file://{home}/pylearners', [interactive(false), "
        f"package_directory('{packs}')])."
    )
    assert (packs / "pylearners/prolog/pylearners.pl").exists(), installed.stderr
    return run


def words(answers):
    return re.sub(r"problem_\d+", "problem", answers).split()


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block[:30])
def test_the_page(toplevel, block):
    queries = "\n".join(["use_module(library(pylearners)).", *QUERY.findall(block)])
    result = toplevel(queries + "\n", with_python="induce" in block)
    assert result.stderr == ""
    assert words(result.stdout) == ["true.", *words(QUERY.sub("", block))]


def test_induce_runs_every_learner(toplevel):
    query = (
        f"load_problem('examples/trains', P), forall(member(L, [{','.join(LEARNERS)}]), "
        "(induce(P, Cs, [learner(L)]), coverage(P, Cs, [_,_,_,_,_], []), writeln(L)))."
    )
    result = toplevel(f"use_module(library(pylearners)).\n{query}\n")
    assert set(LEARNERS) <= set(result.stdout.split()), result.stderr


def test_induce_says_what_went_wrong(toplevel):
    query = "use_module(library(pylearners)).\ninduce('examples/trains', _, [noize(1)]).\n"
    assert "did you mean noise" in toplevel(query).stderr
    assert "install it with pip" in toplevel(query, with_python=False).stderr


def test_only_the_public_module_is_on_the_library_path(toplevel):
    names = [path.stem for path in (ROOT / "prolog").rglob("*.pl")]
    query = (
        f"forall((member(N, {names}), absolute_file_name(library(N), F, [file_type(prolog), "
        "access(read), file_errors(fail), solutions(all)]), sub_atom(F, _, _, _, '/pylearners/')), "
        "writeln(N))."
    )
    assert toplevel(query + "\n").stdout.split() == ["pylearners", "true."]
