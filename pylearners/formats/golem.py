"""Golem's problems: NAME.b, NAME.f and NAME.n, with `!-` directives and modes without types."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ..bridge import Compound, Term
from ..clause import Predicate
from ..errors import InputError
from ..problem import Mode, Problem
from ..search.calls import call
from .aleph import assemble, read_declarations, read_examples_beside
from .files import without_comments
from .reading import Declaration, Reader

_DIRECTIVE = re.compile(r"(^|\.[ \t]+)([ \t]*)!-", re.MULTILINE)
_RENAMED_SETTINGS: dict[Term, Term] = {"rlggsample": "s"}
_UNUSED_SETTINGS = ("j", "testsample", "reduction", "verbose")


def is_golem(text: str) -> bool:
    return "!-" in text and bool(_DIRECTIVE.search(without_comments(text)))


def _as_prolog(text: str) -> str:
    return _DIRECTIVE.sub(r"\1\2:-", text)


def _untyped(name: str, markers: str) -> Term:
    return Compound(name, *(Compound(marker, "any") for marker in markers)) if markers else name


def _translated(declarations: list[Declaration], notices: list[str]) -> Iterator[Declaration]:
    for term, place in declarations:
        match term:
            case Compound("mode", (Compound(name, markers),)):
                if not all(marker in ("+", "-") for marker in markers):
                    raise InputError(f"{place}: bad mode: each argument must be + or -")
                literal = _untyped(name, "".join(map(str, markers)))
                yield Declaration(Compound("mode", "mode", "*", literal), place)
            case Compound("set", (str(name), _)) if name in _UNUSED_SETTINGS:
                notices.append(f"{place}: the setting {name} does not apply here")
            case Compound("set", (name, value)):
                yield Declaration(Compound("set", _RENAMED_SETTINGS.get(name, name), value), place)
            case _:
                yield Declaration(term, place)


def _default_modes(predicate: Predicate, *, is_target: bool) -> list[Mode]:
    """A test on known terms; and for the background, a lookup by its first argument."""
    name, arity = predicate
    patterns = ["+" * arity] + (["+" + "-" * (arity - 1)] if arity > 1 and not is_target else [])
    return [Mode(_untyped(name, pattern)) for pattern in patterns]


def read_golem(reader: Reader, path: str, text: str) -> Problem:
    reader.rewrite = _as_prolog
    reader.load_background(path, _as_prolog(text))
    declared = read_declarations(reader, _translated(reader.declarations(), reader.notices))
    name, positives, negatives, test_set = read_examples_beside(reader, declared, path)
    with_modes = {mode.predicate for mode in declared.bodies}
    allowed = [body for _, body in declared.determinations] or call(
        "program", "defined_predicates", reader.program.module
    )
    for predicate in dict.fromkeys((*positives.predicates, *allowed)):
        if predicate not in with_modes:
            is_target = predicate in positives.predicates
            modes = dict.fromkeys(_default_modes(predicate, is_target=is_target), path)
            declared.heads |= modes if is_target else {}
            declared.bodies |= modes if predicate in allowed else {}
    problem = assemble(reader, declared, name, positives, negatives, test_set)
    return replace(problem, _learner="rlgg")
