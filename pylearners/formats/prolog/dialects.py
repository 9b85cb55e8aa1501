"""Spot what other systems write in Prolog's syntax: modes as facts, and probabilities."""

from __future__ import annotations

import re

from ...core.errors import InputError
from ...core.settings import DECLARED
from ..files import without_comments

# This matches a comment, a blank, or else a whole clause.
_CLAUSE = re.compile(
    r"""%[^\n]* | /\*(?s:.*?)\*/ | \s+ | (?P<name>\w+)?
    (?: 0'. | '(?:[^'\\\n]|\\.)*' | "(?:[^"\\\n]|\\.)*" | %[^\n]* | [^.] | \.(?![\s%]|\Z) )* \.?""",
    re.VERBOSE,
)
_PROBABILISTIC_LIBRARY = re.compile(r"library\((?:pita|slipcover|mcintyre|liftcover|problog)\)")
_PROBABILITY = re.compile(r"^[ \t]*(?:[\d./e-]+|t\([^()]*\)|[A-Z]\w*)[ \t]*::", re.MULTILINE)


def with_modes_as_directives(text: str) -> str:
    """Return the text with `:-` before each mode that is written as a fact, as Andante has them.

    Determinations and our settings then get it too. Every line keeps its number.
    """
    starts = (each.start() for each in re.finditer(r"mode[hb]\(", text))
    if all(text[max(0, start - 80) : start].rstrip().endswith((":-", "?-")) for start in starts):
        return text
    code = without_comments(text)
    names = [
        x for x in ("modeh", "modeb", "determination") if not re.search(rf"[:?]-.*\b{x}\(", code)
    ]

    def declared(match: re.Match[str]) -> str:
        setting = re.match(r"set\(\s*(\w+)\s*,", match[0])
        is_declaration = match["name"] in names or (setting and setting[1] in DECLARED)
        return f":- {match[0]}" if is_declaration and ":-" not in match[0] else match[0]

    return _CLAUSE.sub(declared, text) if {"modeh", "modeb"} & {*names} else text


def check_no_probabilities(text: str, path: str) -> None:
    if "::" not in text and not _PROBABILISTIC_LIBRARY.search(text):
        return
    code = without_comments(text)
    match = _PROBABILITY.search(code) or _PROBABILISTIC_LIBRARY.search(code)
    if match and not re.search(r"\bop\([^()]*,[^,]*::", code):
        line = code.count("\n", 0, match.start()) + 1
        raise InputError(
            f"{path}:{line}: probabilistic facts, such as 0.9::fact in ProbLog, are not read; "
            "drop the probabilities, or make each an argument of its fact"
        )
