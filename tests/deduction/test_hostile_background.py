"""Background that is wrong, throws, loops, halts or kills its worker."""

import json
import os
import signal
import subprocess
import time

import psutil
import pytest
from support import COMMAND, cli, rule_texts, with_warnings, write_problem

from pylearners import InputError, Problem, Theory, TopDown, WorkerError

MODES = ":- modeh(1, t(+x)). :- modeb(1, odd(+x)). :- modeb(1, f(+x)).\nf(1). f(2). f(3).\n"
POSITIVES, NEGATIVES = "t(1). t(2). t(3).", "t(4). t(5)."
RULE = "t(A) :- f(A)."


def learn(extra):
    problem = Problem.from_text(MODES + extra, POSITIVES, NEGATIVES)
    return rule_texts(TopDown().fit(problem).theory_)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("odd(1)\nodd(2).", r"<background>:3: syntax error: Operator expected"),
        ("odd('1).", r"<background>:3: syntax error"),
        ("odd(1),\nodd(2).", r":3: a fact ends with a comma"),
        ("\n:- modeb(many, odd(+x)).", r":4: bad mode: the recall must be \* or a whole number"),
        (":- modeb(1, odd(+X)).", r":3: bad mode: it holds a variable"),
        (":- determination(t, odd/1).", r":3: t is not a predicate such as"),
        (":- set(clauselenght, 5).", r":3: there is no setting .* did you mean clauselength"),
        (":- set(minacc, 70).", r":3: minacc must be a number from 0 to 1"),
        (":- [absent].", r":3: there is no file absent to consult"),
        ("42.", r":3: 42 is not a clause"),
        (":- repeat, fail.", r":3: this directive does not end"),
        (":- system:halt(7).", r"a worker died 3 times .*exit status 7"),
    ],
)
def test_bad_input_names_its_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        learn(text)
    assert learn("odd(0).") == [RULE]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "does not define odd/1"),
        ("odd(X) :- X > a.", "odd/1 went wrong in 1 proof, which counted as failed: "),
        ("odd(X) :- helper(X).", "Unknown procedure: helper/1"),
        ("odd(1). odd(X) :- odd(X).", "odd/1 went wrong in 2 proofs"),
        ("odd(X) :- catch(odd(X), _, odd(X)).", "it ran out of inferences"),
        ("odd(_) :- halt.", "it calls halt"),
        ("odd(_) :- throw(oops).", "uncaught exception: oops"),
        ("odd(0). :- halt(1).", ":3: this directive was skipped: it calls halt"),
        ("odd(0). :- initialization(halt).", "it calls halt"),
        ("odd(0). :- read(X), X == 1.", ":3: this directive failed"),
    ],
)
def test_the_run_goes_on_with_one_warning(text, message):
    rules, warnings = with_warnings(learn, text)
    assert rules == [RULE]
    assert warnings.count(message) == 1, warnings


def test_a_task_whose_worker_dies_runs_again(tmp_path):
    mark = tmp_path / "died"
    die_once = (
        f"odd(_) :- \\+ exists_file('{mark}'), open('{mark}', write, S), close(S), system:halt."
    )
    assert learn(die_once) == [RULE]
    assert mark.exists()


def test_a_task_that_keeps_killing_workers_is_an_error():
    with pytest.raises(WorkerError, match="died 3 times"):
        learn("odd(_) :- system:halt(1).")


def test_a_blocked_directive_is_given_up(tmp_path):
    stem = write_problem(tmp_path, MODES + ":- sleep(1000).", POSITIVES)
    result = cli("learn", stem, status=2, env={**os.environ, "PYLEARNERS_STALL_SECONDS": "1"})
    assert "did not come back from running the directive at" in result.stderr
    assert "p.b:3" in cli("learn", stem, "--timeout", 2, status=1).stderr


@pytest.fixture
def blocks_after_one_rule(tmp_path):
    """The second seed never comes back from Prolog, and leaves a file to say so."""
    block = f"odd(9) :- open('{tmp_path}/blocked', write, S), close(S), sleep(1000)."
    background = MODES + block
    return write_problem(tmp_path, background, POSITIVES + " t(9).", NEGATIVES)


def start_and_wait_for_block(stem):
    arguments = ["learn", stem, "--json", "-o", stem.with_name("rules.pl"), "--standalone"]
    process = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, text=True)
    while not stem.with_name("blocked").exists():
        assert process.poll() is None
        time.sleep(0.02)
    return process


def test_ctrl_c_keeps_the_theory_so_far(blocks_after_one_rule):
    process = start_and_wait_for_block(blocks_after_one_rule)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, result["stopped"], result["rules"]) == (130, "interrupted", [RULE])
    assert (result["tp"], result["fn"]) == (3, 1)
    assert rule_texts(Theory.load(blocks_after_one_rule.with_name("rules.pl"))) == [RULE]


def test_a_deadline_keeps_the_theory_so_far(blocks_after_one_rule):
    learner = TopDown(timeout=2).fit(Problem.load(blocks_after_one_rule))
    assert (learner.stopped_, rule_texts(learner.theory_)) == ("timeout", [RULE])


def test_no_worker_outlives_its_caller(blocks_after_one_rule):
    process = start_and_wait_for_block(blocks_after_one_rule)
    worker = psutil.Process(process.pid).children(recursive=True)[-1]
    process.kill()
    process.communicate()
    for _ in range(300):
        try:
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.1)
    pytest.fail("the worker is still running")
