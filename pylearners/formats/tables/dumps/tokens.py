"""Define the tokens of each engine's SQL, and read the values that constants stand for."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from .text import Engine

# A value in a dump. A number keeps all the digits that it was written with.
Value = str | Decimal | bool | bytes | None


class Syntax(NamedTuple):
    """A `Syntax` says how text is read. A script can change all but the engine as it goes."""

    engine: Engine
    backslash_escapes: bool = False
    quotes_hold_text: bool = False  # MySQL reads "..." as a string, unless it has ANSI_QUOTES.
    pipes_concatenate: bool = True


class Token(NamedTuple):
    """A `Token` is a word, a quoted name, a string, a number, a blob in hex, or a symbol.

    A bracketed list of plain constants after VALUES is one token, of the kind `row`, with `values`.
    """

    kind: str
    text: str
    values: list[Value] | None = None


_MOST_REMEMBERED = 100_000
_STRING = r"'[^']*(?:''[^']*)*'"
_ESCAPED_STRING = r"'[^'\\]*(?:(?:''|\\(?s:.))[^'\\]*)*'"
_CONTROLS = {"b": "\b", "n": "\n", "r": "\r", "t": "\t"}
_MYSQL_ESCAPES = {**_CONTROLS, "0": "\0", "Z": "\x1a", "%": "\\%", "_": "\\_"}
_POSTGRESQL_ESCAPES = {**_CONTROLS, "f": "\f", "v": "\v"}
_BYTES = r"(?P<bytes>(?:\\(?:[0-7]{1,3}|x[0-9A-Fa-f]{1,2}))+)"
_IN_COPY = re.compile(_BYTES + r"|\\(?P<other>.)", re.S)
_IN_POSTGRESQL_STRING = re.compile(
    _BYTES + r"|\\(?P<code>u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})|[\\'](?P<other>.)", re.S
)


@cache
def token_pattern(syntax: Syntax) -> re.Pattern[str]:
    """Return a pattern for the next token, which has one named group for each kind."""
    engine, is_mysql = syntax.engine, syntax.engine == "mysql"
    comment, escaped = r"--[^\n]*", f"[Ee]{_ESCAPED_STRING}"
    name = r"`[^`]*(?:``[^`]*)*`"
    if is_mysql:
        # MySQL runs what a comment with a version number holds, so only its two ends are skipped.
        comment = r"--(?!\d)[^\n]*|\#[^\n]*|/\*M?!(?!999999)\d*|\*/"
    if syntax.backslash_escapes:
        escaped = f"[EeNn]?{_ESCAPED_STRING}"
    if syntax.quotes_hold_text and syntax.backslash_escapes:
        escaped += "|" + _ESCAPED_STRING.replace("'", '"')
    if engine not in ("mysql", "postgresql"):
        name += r"|(?<![\w\])])\[[^\]\n]+(?:\]\][^\]\n]*)*\]"
    kinds = {
        "number": r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w$])",
        "comment": comment,
        "opening": r"/\*",
        "escaped": escaped,
        "string": f"[Nn]?{_STRING}",
        "blob": r"[Xx]'[0-9A-Fa-f]*'|0x[0-9A-Fa-f]*\b",
        "bits": r"[Bb]'[01]*'",
    }
    if engine == "postgresql":
        kinds["dollars"] = r"(?P<tag>\$(?:[^\W\d]\w*)?\$)(?s:.*?)(?P=tag)"
    if engine == "oracle":
        inside = r"\[.*?\]|\{.*?\}|\(.*?\)|<.*?>|(?P<mark>[^\s\[{(<]).*?(?P=mark)"
        kinds["marked"] = f"[Nn]?[Qq]'(?s:{inside})'"
    kinds |= {
        "word": r"\w[\w$]*" if is_mysql else r"\w[\w$#]*",
        "quoted": r'"[^"]*(?:""[^"]*)*"',
        "name": name,
        "symbol": r"::|:=|\|\||\S",
    }
    return re.compile(r"\s*(?:" + "|".join(f"(?P<{x}>{own})" for x, own in kinds.items()) + ")")


def token_of(kind: str, text: str, syntax: Syntax) -> Token:
    """Return the token for a quoted name or constant that `token_pattern` has matched."""
    if kind in ("name", "quoted"):
        return Token(kind, text[1:-1].replace(text[-1] * 2, text[-1]))
    if kind == "dollars":
        size = text.index("$", 1) + 1
        return Token("string", text[size:-size])
    if kind == "blob" and text[0] == "0":
        return Token("hex", text[2:])
    quote = text[-1]
    inner = text[text.index(quote) + 1 : -1]
    if kind == "marked":
        return Token("string", inner[1:-1])
    if kind == "bits":
        digits = f"{int(inner or '0', 2):0{max(1, (len(inner) + 7) // 8) * 2}x}"
        return Token("blob", digits) if syntax.engine == "mysql" else Token("string", inner)
    if kind == "escaped":
        return Token("string" if quote == "'" else "quoted", _unescaped(inner, quote, syntax))
    return Token(kind, inner.replace("''", "'"))


def _unescaped(text: str, quote: str, syntax: Syntax) -> str:
    if "\\" not in text:
        return text.replace(quote * 2, quote)
    if syntax.engine != "mysql":
        return _IN_POSTGRESQL_STRING.sub(_postgresql_escape, text)
    return re.sub(rf"(?s)[\\{quote}](.)", lambda x: _MYSQL_ESCAPES.get(x[1], x[1]), text)


def _postgresql_escape(match: re.Match[str]) -> str:
    if match.lastgroup == "bytes":
        codes = match[0].split("\\")[1:]
        data = bytes(int(x[1:], 16) if x[0] == "x" else int(x, 8) % 256 for x in codes)
        return data.decode(errors="surrogateescape")
    if match.lastgroup == "code":
        return chr(min(int(match[0][2:], 16), 0x10FFFF))
    return _POSTGRESQL_ESCAPES.get(match["other"], match["other"])


def copied_value(cell: str) -> str | None:
    """Return the value of a cell in the text format of COPY."""
    if "\\" not in cell:
        return cell
    return None if cell == "\\N" else _IN_COPY.sub(_postgresql_escape, cell)


class PlainRows(dict[str, Value]):
    """`PlainRows` reads rows that have only strings, numbers and NULL, as nearly all do.

    That is several times as fast as reading token by token. It maps the text of each recent
    constant to its value, so that a value which is repeated is made and kept only once.
    """

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        string = _ESCAPED_STRING if syntax.backslash_escapes else _STRING
        constant = rf"-?\d+(?:\.\d+)?(?:[eE][+-]?\d{{1,3}})?|N?{string}|NULL"
        row = rf"\s*\((\s*(?:{constant})\s*(?:,\s*(?:{constant})\s*)*)\)(?:\s*([,;]))?"
        # A match has the row's constants in group 1, and any comma or semicolon after it in 2.
        self.match = re.compile(row, re.ASCII).match
        self._constants = re.compile(constant, re.ASCII).findall

    def read(self, match: re.Match[str]) -> list[Value]:
        return list(map(self.__getitem__, self._constants(match[1])))

    def __missing__(self, text: str) -> Value:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value: Value
        if text[-1] != "'":
            value = None if text == "NULL" else Decimal(text)
        else:
            kind = "escaped" if self.syntax.backslash_escapes else "string"
            value = token_of(kind, text, self.syntax).text
        self[text] = value
        return value
