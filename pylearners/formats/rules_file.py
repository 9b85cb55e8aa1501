"""The rules file: plain Prolog, with what else is known of the theory in comments."""

from __future__ import annotations

import json
import os
import re
from dataclasses import replace
from typing import Any, NamedTuple

from .. import prolog
from ..bridge import Compound, Term, Var, to_text
from ..bridge.limits import bracket_depth
from ..clause import Clause, conjunction, predicate_text
from ..clock import Clock
from ..errors import InputError
from ..problem import Problem
from ..regions import CLPQ, EXACT_DECIMAL, constraint_goal
from ..search.calls import call
from ..search.loading import read_terms
from ..search.session import Session
from ..search.workers import Workers
from ..theory import Rule, Theory
from ..vote import SCALE, Vote
from .files import check_depth, check_writable, read_bytes, write_atomically
from .reading import Reader, read_in_worker
from .table_names import DATABASES, FILES

FORMAT_VERSION = 1

_FORMAT = re.compile(r"^[^\S\n]*% pylearners rules, format (\d{1,99})\s*$", re.MULTILINE)
_PROPERTY = re.compile(
    r"^[^\S\n]*% (learner|targets|settings|vote|history|tables): (.*)$", re.MULTILINE
)
_COUNTS = re.compile(r"\s*% Rule \d+: covers (\d{1,99}) positive, (\d{1,99}) negative")
_AXES = re.compile(r'; axes (\["[^"\\]*"(?:, "[^"\\]*")*\])')
_BEGIN = "% ---- Rules"
_END = "% ---- End of rules"
_MAX_JSON_DEPTH = 100
_VOTES = ("two-valued", "three-valued")
_TALLY_COMMENT = "% Weights are in thousandths. Rules with the same number vote once between them."


class BackgroundText(NamedTuple):
    """A problem's background as it stands before and after the rules."""

    before: str = ""
    after: str = ""


def _export(session: Session) -> BackgroundText:
    return BackgroundText(
        *(each.text for each in call("export", "background_text", session.module))
    )


def background_text(problem: Problem, clock: Clock | None = None) -> BackgroundText:
    return Workers(problem, clock=clock).call(_export)


def theory_text(theory: Theory, background: BackgroundText | None = None) -> str:
    before, after = background or BackgroundText()
    clauses, tally = theory._rule_clauses, theory._tally_clauses
    defined = {clause._predicate for clause in (*clauses, *tally)}
    needed = [*theory._targets, *([(f"{theory._targets[0][0]}_rule", 2)] if tally else [])]
    directives = [
        *(Clause(goal)._laid_out() for goal in theory._directives),
        *(f"dynamic({predicate_text(each)})." for each in needed if each not in defined),
        *(["style_check(-discontiguous)."] if len(defined) > 1 else []),
    ]
    lines = [
        f"% pylearners rules, format {FORMAT_VERSION}",
        f"% learner: {json.dumps(theory.learner)}",
        f"% targets: {json.dumps(theory._targets)}",
        f"% settings: {json.dumps(dict(theory.settings))}",
        *([f"% vote: {json.dumps(_VOTES[theory._vote.abstains])}"] if theory._vote else []),
        *([f"% history: {json.dumps(theory._history)}"] if theory._history else []),
        *([f"% tables: {json.dumps(theory._tables)}"] if theory._tables else []),
        ":- encoding(utf8).",
        before,
        *_region_helpers(theory),
        *_decision_helper(theory),
        _BEGIN,
        *(f":- {goal}" for goal in directives),
        f"\n{theory._listing(clauses)}\n",
        *([_TALLY_COMMENT, *(clause._laid_out() for clause in tally), ""] if tally else []),
        _END,
        after,
    ]
    return "\n".join(lines)


def _region_helpers(theory: Theory) -> list[str]:
    """What clpq rules call, and a predicate that gives their regions without any example."""
    if CLPQ not in theory._directives:
        return []
    lines = [f":- {Clause(CLPQ)}", ""]
    if any(clause._calls([EXACT_DECIMAL]) for clause in theory._clauses):
        source = (prolog.FOLDER / "decimal.pl").read_text(encoding="utf-8")
        lines.append(source[source.index("%!  exact_decimal") :])
    by_target = sorted(enumerate(theory.rules, 1), key=lambda pair: pair[1].clause._predicate)
    for number, rule in by_target:
        if region := rule._region:
            pairs = zip(region.names, region.variables, strict=True)
            axes = tuple(Compound("=", name, variable) for name, variable in pairs)
            head = Compound(f"{rule.clause._predicate[0]}_region", number, axes)
            goal = constraint_goal(region.constraints, region.variables)
            lines += [Clause(head, (goal,))._laid_out(), ""]
    return lines


def _decision_helper(theory: Theory) -> list[str]:
    """For rules with several classes: a predicate that gives the one class that is predicted."""
    if not theory._tables or not (classes := tuple(theory._tables["classes"])):
        return []
    name, row, label = theory._targets[0][0], Var("Row"), Var("Class")
    if theory._vote:
        score = Compound(f"{name}_score", Compound(name, row, Var("Each")), Var("Score"))
        choices = conjunction([Compound("member", Var("Each"), classes), score])
        best = [
            Compound("max", Var("Score"), Var("Each")),
            choices,
            Compound("max", Var("Best"), label),
        ]
        goal = Compound("aggregate_all", *best)
    else:
        first = Compound(
            "->", Compound(name, row, Var("First")), Compound("=", label, Var("First"))
        )
        goal = Compound(";", first, Compound("=", label, classes[0]))
    return [Clause(Compound(f"{name}_predicted", row, label), (goal,))._laid_out(), ""]


def check_destination(path: str, problem: Problem | None = None) -> None:
    """Refuse, before learning, a path that cannot be written or that holds the user's problem."""
    check_writable(path)
    if (
        path.lower().endswith((*FILES, *DATABASES))
        and os.path.exists(path)
        and not _FORMAT.search(str(read_bytes(path)[:99], "latin-1"))
    ):
        raise InputError(f"{path} holds data; save the rules under another name, such as rules.pl")
    if problem and os.path.exists(path) and problem._dataset_for(None) is None:
        stems = [os.path.splitext(root)[0] for root in problem._background.roots]
        inputs = [
            *problem._background.texts,
            *(stem + end for stem in stems for end in (".f", ".n")),
        ]
        if any(os.path.exists(each) and os.path.samefile(each, path) for each in inputs):
            raise InputError(f"{path} is part of the problem; save the rules under another name")


def save_theory(theory: Theory, path: str, standalone: Problem | None) -> None:
    write_atomically(path, theory_text(theory, background_text(standalone) if standalone else None))


def read_theory(path: str) -> Theory:
    return read_in_worker(_read, path)


def _read(reader: Reader, path: str) -> Theory:
    text = reader.text_of(path)
    lines = text.split("\n")
    properties: dict[str, Any] = {}
    if version := _FORMAT.search(text):
        if int(version[1]) > FORMAT_VERSION:
            raise InputError(f"{path} has format {version[1]}, which needs a newer pylearners")
        marks = [line.strip() for line in lines]
        if _BEGIN not in marks or _END not in marks:
            raise InputError(f"{path} is incomplete: the line '{_END}' or '{_BEGIN}' is missing")
        begin, end = marks.index(_BEGIN), marks.index(_END)
        properties = _properties("\n".join(lines[:begin]), path)
        _warn_of_rules_outside(reader, path, lines[end:])
        text = "\n" * begin + "\n".join(lines[begin:end])

    check_depth(text, path)
    rules, directives = [], []
    for term, line in read_terms(path, text):
        match term:
            case Compound(":-", (Compound("use_module" | "redefine_system_predicate") as goal,)):
                directives.append(Clause(goal).head)
            case Compound(":-", (_,)):
                pass
            case _:
                rules.append(_rule(term, lines[line - 2] if line > 1 else "", f"{path}:{line}"))
    if not version and not rules:
        raise InputError(f"{path} holds no rules")
    vote = None
    if properties.get("vote"):
        rules, vote = _votes(rules, properties, path)
    targets = [*properties.get("targets", ()), *(rule.clause._predicate for rule in rules)]
    return Theory(
        tuple(rules),
        properties.get("learner", ""),
        properties.get("settings", {}),
        tuple(dict.fromkeys(targets)),
        tuple(directives),
        vote,
        properties.get("history", {}),
        properties.get("tables"),
    )


def _votes(entries: list[Rule], properties: dict[str, Any], path: str) -> tuple[list[Rule], Vote]:
    """The reverse of writing a vote: its rules and weights, from the clauses that count it."""
    name = properties["targets"][0][0] if properties["targets"] else ""
    weights: dict[Term, int] = {}
    numbered: list[tuple[Term, Rule]] = []
    for entry in entries:
        match entry.clause.head:
            case Compound(own, (ballot, int(weight))) if own == f"{name}_weight":
                if abs(weight) >= 2**63:
                    raise InputError(f"{path}: {name}_weight({to_text(ballot)}, _) is too large")
                weights[ballot] = weight
            case Compound(own, (ballot, str() | Compound() as head)) if own == f"{name}_rule":
                numbered.append((ballot, replace(entry, clause=Clause(head, entry.clause.body))))
    for ballot in ("default", *(ballot for ballot, _ in numbered)):
        if ballot not in weights:
            raise InputError(f"{path} has no whole number in {name}_weight({to_text(ballot)}, _)")
    default = weights.pop("default")
    places = {ballot: place for place, ballot in enumerate(weights)}
    rules = [
        replace(rule, weight=weights[ballot] / SCALE, _ballot=places[ballot])
        for ballot, rule in numbered
        if ballot in places
    ]
    return rules, Vote(default, tuple(weights.values()), properties["vote"] == _VOTES[True])


def _warn_of_rules_outside(reader: Reader, path: str, lines: list[str]) -> None:
    """A background starts with a directive, so anything else there was added by hand."""
    first = next((line for line in map(str.strip, lines) if line and line[0] != "%"), ":-")
    if not first.startswith(":-"):
        reader.notices.append(f"{path}: what follows '{_END}' is not read; move it above")


def _json_value(text: str) -> Any:
    # Python's JSON reader recurses, and so does sending the value back from the worker.
    if bracket_depth(re.sub(r'"(?:[^"\\]|\\.)*"', "", text)) > _MAX_JSON_DEPTH:
        raise ValueError(f"a value is nested more than {_MAX_JSON_DEPTH} levels deep")
    return json.loads(text)


def _properties(header: str, path: str) -> dict[str, Any]:
    try:
        found = {name: _json_value(value) for name, value in _PROPERTY.findall(header)}
        return {
            "learner": str(found.get("learner", "")),
            "targets": [(str(name), int(arity)) for name, arity in found.get("targets", ())],
            "settings": dict(found.get("settings", {})),
            "vote": found.get("vote"),
            "tables": dict(found["tables"]) if "tables" in found else None,
            "history": {
                name: [[float(value) for value in curve] for curve in curves]
                for name, curves in dict(found.get("history", {})).items()
            },
        }
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the comments at the top of {path} are damaged: {error}") from None


def _rule(term: Term, comment: str, place: str) -> Rule:
    clause = Clause._from_term(term)
    if not all(isinstance(goal, str | Compound) for goal in (clause.head, *clause.body)):
        raise InputError(f"{place}: {to_text(term)} is not a rule")
    counts = _COUNTS.match(comment)
    if not counts:
        return Rule(clause)
    axes = _AXES.search(comment)
    names = tuple(re.findall('"(.*?)"', axes[1])) if axes else ()
    return Rule(clause, int(counts[1]), int(counts[2]), _axes=names)
