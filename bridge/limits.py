"""Limit how deeply terms nest.

Prolog reads and writes terms on the C stack, and crashes when that overflows.
"""

from __future__ import annotations

import re
from itertools import accumulate

MAX_DEPTH = (
    5000  # prolog/pylearners/loading/load.pl has the same limit, for nesting through operators.
)

_NOT_CODE = re.compile(
    r"""0'(?:\\.|''|.)
      | '[^'\\]*(?:\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|.)[^'\\]*)*'
      | "[^"\\]*(?:\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|.)[^"\\]*)*"
      | `[^`\n]*` | %[^\n]* | /\*.*?(?:\*/|\Z)""",
    re.VERBOSE | re.DOTALL,
)
_STEPS = bytes.maketrans(b"([{)]}", b"\x01\x01\x01\xff\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"([{)]}"))


def bracket_depth(code: str) -> int:
    """Return the most brackets that are open at once. `code` must have no quotes or comments."""
    steps = code.encode("ascii", "ignore").translate(_STEPS, _NOT_BRACKETS)
    return max(accumulate(memoryview(steps).cast("b")), default=0)


def too_deep_at(text: str) -> int | None:
    """Return the line of the first term whose brackets nest deeper than `MAX_DEPTH`, or None."""
    if len(text) <= MAX_DEPTH:
        return None
    is_all_code = not any(start in text for start in ("'", '"', "`", "%", "/*"))
    if bracket_depth(text if is_all_code else _NOT_CODE.sub("", text)) <= MAX_DEPTH:
        return None
    # Each term is checked alone, so that brackets left open in many terms stay syntax errors.
    code = _NOT_CODE.sub(lambda match: " " + "\n" * match[0].count("\n"), text)
    line = 1
    for term in re.split(r"\.(?=\s)", code):
        if bracket_depth(term) > MAX_DEPTH:
            return line + term.count("\n", 0, len(term) - len(term.lstrip()))
        line += term.count("\n")
    return None
