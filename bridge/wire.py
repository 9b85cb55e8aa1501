"""The one encoding of terms that crosses to Prolog and back: Prolog text without operators.

Neither driver carries every kind of term, but both carry text.
"""

from __future__ import annotations

import json
import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .errors import PrologTypeError
from .terms import Compound, String, Term, Var, prepend


@dataclass(frozen=True, slots=True)
class Encoded:
    """A term that is already encoded. `encode` passes it through."""

    text: str


_PLAIN_ATOM = re.compile(r"[a-z]\w*", re.ASCII).fullmatch
_UNSAFE = "\\\\\x00-\x1f\x7f-\xa0\u2028\u2029\ufeff"
_NEEDS_ESCAPE = {quote: re.compile(f"[{quote}{_UNSAFE}]") for quote in "'\""}
_ESCAPES = {"\\": "\\\\", "'": "\\'", '"': '\\"', "\n": "\\n", "\t": "\\t"}
_CLOSE_LIST, _CLOSE, _COMMA = map(Encoded, "]),")
_ONLY_INTEGERS = {int}
_LONGEST_DECIMAL_BITS = 8000  # Python refuses to convert much longer integers to or from decimal


def _escape(match: re.Match[str]) -> str:
    return _ESCAPES.get(match[0]) or f"\\x{ord(match[0]):x}\\"


def _quote(text: str, quote: str) -> str:
    return quote + _NEEDS_ESCAPE[quote].sub(_escape, text) + quote


def _integer_text(value: int) -> str:
    return str(value if value.bit_length() < _LONGEST_DECIMAL_BITS else Decimal(value))


def _float_text(value: float) -> str:
    if math.isnan(value):
        return "1.5NaN"
    if math.isinf(value):
        return "1.0Inf" if value > 0 else "-1.0Inf"
    text = repr(value)
    return text if "." in text else text.replace("e", ".0e")


def encode_simple(term: object) -> str:
    """The text of a term that has no parts."""
    if isinstance(term, str):
        return term if _PLAIN_ATOM(term) else _quote(term, "'")
    if isinstance(term, bool):
        return "true" if term else "false"
    if isinstance(term, Var):
        return term.name
    if isinstance(term, String):
        return _quote(term.text, '"')
    if isinstance(term, int | numbers.Integral):
        return _integer_text(int(term))
    if isinstance(term, Fraction):
        whole = _integer_text(term.numerator)
        return whole if term.denominator == 1 else f"{whole}r{_integer_text(term.denominator)}"
    if isinstance(term, numbers.Real):
        return _float_text(float(term))
    raise TypeError(f"{term!r} ({type(term).__name__}) has no Prolog form")


def encode(term: object) -> str:
    """Encode a term. Python lists count as tuples."""
    pieces: list[str] = []
    pending: list[Any] = [term]
    while pending:
        current = pending.pop()
        if type(current) is Encoded:
            pieces.append(current.text)
            continue
        if isinstance(current, Compound):
            parts = current.args
            pieces.append(encode_simple(current.name) + "(")
            pending.append(_CLOSE)
        elif isinstance(current, tuple | list):
            parts = tuple(current)
            if set(map(type, parts)) == _ONLY_INTEGERS:
                pieces.append(_integer_list_text(current))
                continue
            pieces.append("[")
            pending.append(_CLOSE_LIST)
        else:
            pieces.append(encode_simple(current))
            continue
        separated: list[object] = [_COMMA] * (2 * len(parts) - 1)
        separated[::2] = parts[::-1]
        pending += separated
    return "".join(pieces)


def _integer_list_text(items: Any) -> str:
    try:
        return str(list(items))
    except ValueError:
        return f"[{','.join(map(_integer_text, items))}]"


def encode_integers(nested: list[Any]) -> Encoded:
    """A quick encoding for nested lists of machine-sized integers."""
    return Encoded(str(nested))


def encode_list(encoded_items: tuple[str, ...]) -> Encoded:
    """The list of terms that are already encoded."""
    return Encoded(f"[{','.join(encoded_items)}]")


_TOKEN = re.compile(
    r"""(?: '[^'\\]*(?:\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|.)[^'\\]*)*'
          | "[^"\\]*(?:\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|.)[^"\\]*)*"
          | <\w+>\([^()]*\)
          | \[\] | \{\} | [^][(){},|'"\ ]+
        ) \(? | [][(){},|]""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:x(\w+)\\|([0-7]+)\\|u(\w{4})|U(\w{8})|(.))", re.DOTALL)
_CONTROLS = dict(zip("abefnrstv", "\a\b\x1b\f\n\r \t\v", strict=True))
_SPECIAL_FLOATS = {"1.0Inf": math.inf, "-1.0Inf": -math.inf}


def _unescape(match: re.Match[str]) -> str:
    if match[5]:
        return _CONTROLS.get(match[5], match[5])
    return chr(int(match[2], 8) if match[2] else int(match[1] or match[3] or match[4], 16))


def _unquote(token: str) -> str:
    return _ESCAPE.sub(_unescape, token[1:-1]) if "\\" in token else token[1:-1]


def _number(token: str) -> Term:
    if "." in token or "e" in token:
        return math.nan if token.endswith("NaN") else _SPECIAL_FLOATS.get(token) or float(token)
    if "r" in token:
        return Fraction(*(int(Decimal(part)) for part in token.split("r")))
    return int(token) if len(token) < 2000 else int(Decimal(token))


def _simple(token: str) -> Term:
    first = token[0]
    if "a" <= first <= "z":
        return token
    if "0" <= first <= "9" or (first == "-" and token[1:2].isdigit()):
        return _number(token)
    if first == "'":
        return _unquote(token)
    if first == '"':
        return String(_unquote(token))
    if first == "_" or "A" <= first <= "Z":
        return Var(token)
    return () if token == "[]" else token


def decode(text: str) -> Any:
    """The term that `encode`, or Prolog's `write_term/2` without operators, wrote."""
    try:
        return _decode(text)
    except (ArithmeticError, IndexError, TypeError, ValueError):
        start = text[:200]
        raise PrologTypeError(f"this Prolog term has no Python form: {start}", start) from None


def _decode(text: str) -> Any:
    items: list[Any] = []
    unfinished: list[tuple[str, list[Any]]] = []
    for token in _TOKEN.findall(text):
        if token == ",":
            continue
        if token in ("[", "{", "|") or token[-1] == "(":
            unfinished.append((token, items))
            items = []
        elif token in (")", "]", "}"):
            opener, outer = unfinished.pop()
            if opener == "|":
                _, around = unfinished.pop()
                around.append(prepend(outer, items[0]))
                outer = around
            else:
                outer.append(_close(opener, items))
            items = outer
        else:
            items.append(_simple(token))
    if unfinished or len(items) != 1:
        raise ValueError("not one whole term")
    return items[0]


def _close(opener: str, items: list[Any]) -> Term:
    if opener == "[":
        return tuple(items)
    if opener == "{":
        return Compound("{}", *items)
    name = _unquote(opener[:-1]) if opener[0] == "'" else opener[:-1]
    if name == "[|]" and len(items) == 2:
        return prepend(items[:1], items[1])
    return Compound(name, *items)


def decode_integers(text: str) -> Any:
    """A quick decoding of nested lists of machine-sized integers, as Python lists."""
    return json.loads(text)
