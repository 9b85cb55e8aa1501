"""Score a theory on the test set of one of Popper's problems, in plain swipl."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

# A pair counts if its first answer is right, and any other example if it is proved in time.
_SCORE = r"""
holds(Goal) :- catch(call_with_inference_limit(Goal, 10_000_000, Result), _, fail), !,
    Result \== inference_limit_exceeded.
right(pairs, pos(Pair)) :-
    Pair =.. [Name, In, Out], Goal =.. [Name, In, Got], holds(Goal), Got == Out.
right(labels, pos(Goal)) :- holds(Goal).
right(labels, neg(Goal)) :- \+ holds(Goal).
main :- current_prolog_flag(argv, [Kind, Background, Rules, File]),
    read_file_to_terms(File, Examples, []), read_file_to_terms(Rules, Clauses, []),
    load_files(Background, [silent(true)]),
    forall((member(Clause, Clauses), Clause \= (:- _)), assertz(Clause)),
    forall(member(Example, [pos(_), neg(_)]),
           ( aggregate_all(count, member(Example, Examples), All),
             aggregate_all(count, (member(Example, Examples), right(Kind, Example)), Right),
             format("~nright ~w ~w~n", [Right, All]) )).
"""


def score_on_test_set(folder: Path, rules: str, *, pairs: bool) -> float:
    """Balanced accuracy; for pairs, 1 if all are right and else 0."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "score.pl").write_text(_SCORE)
        Path(scratch, "rules.pl").write_text(rules)
        files = [folder / "test" / "bk.pl", Path(scratch, "rules.pl"), folder / "test" / "exs.pl"]
        command = ["swipl", "-q", "-g", "main", "-t", "halt", Path(scratch, "score.pl"), "--"]
        kind = "pairs" if pairs else "labels"
        output = subprocess.run([*command, kind, *files], capture_output=True, text=True).stdout
    counts = [line.split()[1:] for line in output.splitlines() if line.startswith("right ")]
    shares = [int(right) / int(every) for right, every in counts if int(every)]
    return float(shares[0] == 1) if pairs else sum(shares) / len(shares)
