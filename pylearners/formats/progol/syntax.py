"""Rewrite as Prolog Progol's queries, which end in a question mark, and its priorities."""

from __future__ import annotations

import itertools
import math
import re

_TOKEN = re.compile(
    r"""(?P<blank>\s+|%[^\n]*|/\*.*?\*/)
      | (?P<stop>\.(?=\s|%|\Z))
      | 0'(?:\\.|.) | '(?:[^'\\\n]|\\.)*' | "(?:[^"\\\n]|\\.)*" | \w+
      | [-+*/\\^<>=~:.?@\#&$]+ | .""",
    re.VERBOSE | re.DOTALL,
)
_OPERATOR = re.compile(
    r"""%[^\n]*|0'.|'(?:[^'\\\n]|\\.)*'|\bop\(\s*(?P<priority>\d{1,4})(?=\s*,\s*[xy]?f[xy]?\s*,)"""
)
# Progol's priorities map to Prolog's at ^, *, +, =, \+, the comma, ->, ; and :-.
_PRIORITIES = {0: 0, 10: 200, 21: 400, 31: 500, 40: 700, 60: 900}
_PRIORITIES |= {252: 1000, 253: 1050, 254: 1100, 255: 1200}
_NESTING = {**dict.fromkeys("([{", 1), **dict.fromkeys(")]}", -1)}
_END_OF_GOAL = re.compile(r"[\w)\]'!]\Z")
_AFTER_A_QUERY = re.compile(r"[ \t]*(?:\n|\Z|%|/\*|:-)")


def as_prolog(text: str) -> str:
    """Return the text with `?- goal.` for each `:- goal?`. Every line keeps its number."""
    if "?" not in text:
        return text
    pieces: list[str] = []
    start, depth, last = None, 0, ""
    for match in _TOKEN.finditer(text):
        pieces.append(token := match[0])
        if match["blank"]:
            continue
        start = len(pieces) - 1 if start is None else start
        depth += _NESTING.get(token, 0)
        is_query = token == "?" and depth <= 0 and _END_OF_GOAL.search(last)
        is_query = is_query and _AFTER_A_QUERY.match(text, match.end())
        if is_query:
            first = pieces[start]
            pieces[start], pieces[-1] = "?-" if first in (":-", "?-") else f"?- {first}", ". "
        if is_query or match["stop"]:
            start, depth = None, 0
        last = token
    return "".join(pieces)


def with_prologs_priorities(text: str) -> str:
    """Return the text with its operators' priorities on Prolog's scale, which goes up to 1200.

    A file with any priority above Progol's 255 is on that scale already.
    """
    matches = (
        [each for each in _OPERATOR.finditer(text) if each["priority"]] if "op(" in text else []
    )
    if not matches or any(int(each["priority"]) > max(_PRIORITIES) for each in matches):
        return text
    return _OPERATOR.sub(
        lambda x: f"op({_priority(int(x['priority']))}" if x["priority"] else x[0], text
    )


def _priority(progols: int) -> int:
    """Interpolate between the priorities of the operators that both languages have."""
    low, high = next(pair for pair in itertools.pairwise(_PRIORITIES) if progols <= pair[1])
    step = (_PRIORITIES[high] - _PRIORITIES[low]) / (high - low)
    between = math.ceil(_PRIORITIES[low] + (progols - low) * step)
    return _PRIORITIES[high] if progols == high else min(between, _PRIORITIES[high] - 1)
