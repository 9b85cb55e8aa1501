"""Split a dump into statements, as each engine's own client does."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from . import harmless
from .cursor import Place
from .tokens import PlainRows, Syntax, Token, Value, token_of, token_pattern

# These lines are commands for the client, if they stand where a statement could start.
_CLIENT_LINE = re.compile(
    r"(?:\\.*|[.@]\S.*|/|go(?: +\d+)?(?:\s*--.*)?|delimiter +\S+.*|(?:conn|connect|disconnect|exit"
    r"|quit|prompt|rem|remark|spool|source|whenever)\b.*|show\b[^;\n]*|set +(?:define|echo|feedback"
    r"|verify|serveroutput|termout|scan|sqlblanklines|linesize|pagesize|numwidth|trimspool|tab)\b.*)"
    r"[ \t\r]*$",
    re.I | re.M,
)
# Most statements of a large dump start with one of a few such texts, whose tokens are remembered.
_INSERT = re.compile(r"INSERT\b[^;'()]{1,200}(?:\([^;'()]*\)\s*)?(?<![\w$#])VALUES(?=\s*\()", re.I)
_MOST_REPEATS = 5000  # The clock is checked between statements.
_ENDED_ROW = re.compile(r"\bVALUES\b.*\);\s*\Z", re.I)
_END_OF_COPY = re.compile(r"^\\\.[ \t\r]*$", re.M)
_END_OF_BATCH = {
    "sqlserver": re.compile(r"^[ \t]*GO[ \t\r]*$", re.I | re.M),
    "oracle": re.compile(r"^[ \t]*/[ \t\r]*$", re.M),
}
_KINDS = {
    *"TABLE VIEW INDEX SEQUENCE TYPE DOMAIN SCHEMA DATABASE RULE COLLATION EXTENSION".split(),
    *harmless.ROUTINES,
    *harmless.OBJECTS,
}
# SQL Server needs no semicolon before these words.
_STARTS = frozenset(
    """INSERT UPDATE DELETE MERGE TRUNCATE BULK CREATE ALTER DROP SET SELECT DECLARE EXEC EXECUTE IF
    ELSE WHILE BEGIN END GOTO RETURN COMMIT ROLLBACK USE PRINT RAISERROR DBCC GRANT DENY
    REVOKE""".split()
)
_BEFORE_A_COLUMN = frozenset(". , = @ SELECT SET WHERE AND OR BY OF IF WHEN".split())


class Statement(NamedTuple):
    """A `Statement` has its tokens and its first line. `data` has the lines that follow a COPY.

    `repeats` has the rows of the next statements, if those are the same INSERT with another row.
    """

    tokens: list[Token]
    place: Place
    data: str = ""
    repeats: Sequence[tuple[list[Value], Place]] = ()


def kind_of_object(tokens: Sequence[Token]) -> tuple[str, int]:
    """Return what a CREATE, ALTER or DROP is of, such as TABLE, and the place of that word."""
    for place, token in enumerate(tokens[:24]):
        is_a_users_name = tokens[place - 1].text in ("=", "@")  # It stands in DEFINER=user@host.
        if token.kind == "word" and token.text.upper() in _KINDS and not is_a_users_name:
            return token.text.upper(), place
    return "", 0


def _word(token: Token) -> str:
    return token.text.upper() if token.kind in ("word", "symbol") else ""


class Splitter:
    """A `Splitter` yields the statements of a file. It asks for the syntax before each."""

    def __init__(self, text: str, path: str, syntax: Callable[[], Syntax]) -> None:
        self._text, self._path, self._current_syntax = text, path, syntax
        self._syntax = syntax()
        self._engine, self._rows = self._syntax.engine, PlainRows(self._syntax)
        self._at, self._line, self._counted, self._delimiter = 0, 1, 0, ";"
        self._inserts: dict[str, list[Token]] = {}

    def __iter__(self) -> Iterator[Statement]:
        while match := self._next_match():
            start = self._at = match.start(match.lastgroup or "")
            if self._text.startswith(self._delimiter, start) or self._text[start] == ";":
                self._at += len(self._delimiter) if self._text[start] != ";" else 1
                continue
            place = self._place(start)
            if command := _CLIENT_LINE.match(self._text, start):
                self._at = command.end()
                if command[0].strip() == "/" and _ENDED_ROW.search(self._text, start - 2000, start):
                    place.refuse("this / runs the INSERT before it again")
                name, *rest = command[0].split(None, 1)
                if name.lower() == "delimiter":
                    self._delimiter = rest[0].split()[0]
                else:
                    words = [Token("client", name.lower().rstrip(";"))]
                    yield Statement(words + [Token("string", x.strip()) for x in rest], place)
            else:
                yield self._insert(place) or self._other(place)
            self._syntax = self._current_syntax()
            if self._rows.syntax != self._syntax:
                self._rows = PlainRows(self._syntax)

    def _other(self, place: Place) -> Statement:
        tokens = self._statement([], place)
        is_copy = _word(tokens[0]) == "COPY" and any(_word(x) == "STDIN" for x in tokens)
        return Statement(tokens, place, self._copied(place) if is_copy else "")

    def _place(self, at: int) -> Place:
        self._line += self._text.count("\n", self._counted, at)
        self._counted = at
        return Place(self._path, self._line)

    def _next_match(self) -> re.Match[str] | None:
        """Return the next token after any comments, without consuming it."""
        pattern = token_pattern(self._syntax)
        while match := pattern.match(self._text, self._at):
            if match.lastgroup == "opening":
                self._at = self._end_of_comment(match.end())
            elif match.lastgroup == "comment":
                self._at = match.end()
            else:
                break
        return match

    def _end_of_comment(self, start: int) -> int:
        nests, depth = self._engine in ("postgresql", "sqlserver"), 1
        for mark in re.compile(r"\*/|/\*" if nests else r"\*/").finditer(self._text, start):
            if not (depth := depth + (1 if mark[0] == "/*" else -1)):
                return mark.end()
        return self._place(start).fail("a comment is opened here and not closed")

    def _take(self, match: re.Match[str]) -> Token:
        kind = match.lastgroup or ""
        text, self._at = match[kind], match.end()
        if kind == "word" and self._delimiter in text[1:]:  # The delimiter ends a word in END$$.
            text = text[: text.index(self._delimiter, 1)]
            self._at = match.start(kind) + len(text)
        elif kind == "symbol" and text in "'\"`":
            self._place(self._at).fail("a quote is opened here and not closed")
        is_bare = kind in ("word", "symbol", "number")
        return Token(kind, text) if is_bare else token_of(kind, text, self._syntax)

    def _insert(self, place: Place) -> Statement | None:
        """Consume a plain INSERT ... VALUES with its repeats, if one comes next."""
        start = _INSERT.match(self._text, self._at)
        if not start or self._delimiter != ";":
            return None
        if start[0] not in self._inserts:
            tokens, first = [], self._at
            while self._at < start.end() and (match := self._next_match()):
                tokens.append(self._take(match))
            is_plain = self._at == start.end() and _STARTS.isdisjoint(map(_word, tokens[1:]))
            self._inserts[start[0]], self._at = tokens if is_plain else [], first
        if not (tokens := list(self._inserts[start[0]])):
            return None
        self._at = start.end()
        if not self._take_rows(tokens):
            return Statement(self._statement(tokens, place), place)
        # Only the first of several statements of SQL Server may depend on an IF.
        is_guarded = self._engine == "sqlserver"
        return Statement(tokens, place, repeats=() if is_guarded else self._repeats(start[0]))

    def _repeats(self, start: str) -> list[tuple[list[Value], Place]]:
        """Consume the next lines, while each is an INSERT of one row with the same start."""
        text, rows, found = self._text, self._rows, list[tuple[list[Value], Place]]()
        line = (";\r\n" if text.startswith(";\r", self._at) else ";\n") + start
        while len(found) < _MOST_REPEATS and text.startswith(line, self._at):
            row = rows.match(text, self._at + len(line))
            if not row or row[2] != ";":
                break
            found.append((rows.read(row), self._place(row.start())))
            self._at = row.start(2)
        return found

    def _take_rows(self, tokens: list[Token]) -> bool:
        """Consume the plain rows that come next, and return whether a semicolon follows them."""
        while row := self._rows.match(self._text, self._at):
            tokens.append(Token("row", "(...)", self._rows.read(row)))
            self._at = row.end() - (row[2] == ";")
            if row[2] != ",":
                return row[2] == self._delimiter
            tokens.append(Token("symbol", ","))
        return False

    def _statement(self, tokens: list[Token], place: Place) -> list[Token]:
        """Consume the rest of a statement that starts with some tokens, and return them all."""
        brackets, has_rows = 0, bool(tokens)
        while match := self._next_match():
            start = match.start(match.lastgroup or "")
            if self._text.startswith(self._delimiter, start):
                if not self._goes_on(tokens, brackets):
                    return tokens
            elif tokens and self._starts_another(match, tokens, brackets):
                return tokens
            tokens.append(token := self._take(match))
            word = _word(token)
            brackets += (word == "(") - (word == ")")
            has_rows |= word == "VALUES" and _word(tokens[0]) in ("INSERT", "REPLACE")
            if has_rows and not brackets and word in ("VALUES", ","):
                self._take_rows(tokens)
            elif token.kind == "word" and (end := self._end_of_batch(tokens)):
                return self._batch(tokens, end, place)
        if self._goes_on(tokens, brackets):
            place.refuse("the end of this routine or rule cannot be found")
        return tokens

    def _goes_on(self, tokens: list[Token], brackets: int) -> bool:
        """Return whether a semicolon after these tokens lies within a routine or a rule."""
        if self._delimiter != ";" or _word(tokens[0]) != "CREATE":
            return False
        kind, _ = kind_of_object(tokens)
        if kind in harmless.ROUTINES:
            return _open_blocks([*map(_word, tokens), ";"], self._engine) > 0
        return kind == "RULE" and brackets > 0

    def _end_of_batch(self, tokens: list[Token]) -> int:
        """Return where a routine ends that runs to a line with GO or /, if one has just begun."""
        if self._engine not in _END_OF_BATCH or len(tokens) > 8:
            return 0
        first, (kind, place) = _word(tokens[0]), kind_of_object(tokens)
        is_block = self._engine == "oracle" and first in ("BEGIN", "DECLARE") and len(tokens) == 1
        is_named = place == len(tokens) - 1 and first in ("CREATE", "ALTER")
        if self._engine == "oracle":
            is_routine = first == "CREATE" and (kind in harmless.ROUTINES or kind == "TYPE")
        else:
            is_routine = kind in harmless.ROUTINES and first != "DROP"
        if not (is_block or (is_named and is_routine)):
            return 0
        end = _END_OF_BATCH[self._engine].search(self._text, self._at)
        return end.start() if end else len(self._text) if self._engine == "sqlserver" else 0

    def _batch(self, tokens: list[Token], end: int, place: Place) -> list[Token]:
        start = len(tokens)
        while (match := self._next_match()) and match.start(match.lastgroup or "") < end:
            tokens.append(self._take(match))
        if self._engine == "oracle":
            words = [_word(each) for each in tokens[start:]]
            is_ended = "END" in words[-3:] or "BEGIN" not in words
            if "CREATE" in words or not is_ended:
                place.refuse("a line with / is missing after this routine")
        return tokens

    def _starts_another(self, match: re.Match[str], tokens: list[Token], brackets: int) -> bool:
        """Return whether a statement ends before a token, though there is no semicolon."""
        if self._engine not in _END_OF_BATCH:
            return False
        kind = match.lastgroup or ""
        word, start = match[kind].upper(), match.start(kind)
        if word in ("GO", "/"):
            line = self._text.rfind("\n", 0, start) + 1
            is_first = not self._text[line:start].strip()
            return is_first and bool(_CLIENT_LINE.match(self._text, start))
        if self._engine != "sqlserver" or kind != "word" or brackets or word not in _STARTS:
            return False
        after = re.compile(r"\s*(\w*|.)").match(self._text, match.end())
        return not _continues([*map(_word, tokens)], word, after[1].upper() if after else "")

    def _copied(self, place: Place) -> str:
        start = self._text.find("\n", self._at) + 1
        if not start or not (end := _END_OF_COPY.search(self._text, start)):
            place.fail("the rows of this COPY do not end with \\.; the file may be cut short")
        if self._text[self._at : start].partition("--")[0].strip("; \t\r\n"):
            place.refuse("a statement follows this COPY on its line")
        self._at = end.end()
        return self._text[start : end.start()]


def _continues(before: list[str], word: str, after: str) -> bool:
    """Return whether a word that can start a statement of SQL Server is here a part of one."""
    first, last = before[0], before[-1]
    if first in ("GRANT", "DENY", "REVOKE"):
        return last == "WITH" or not {"TO", "FROM"} & set(before)
    if word in ("ELSE", "END") and before.count("CASE") > before.count("END"):
        return True
    if word == "SET":
        is_its_own = first == "UPDATE" or before[:2] == ["ALTER", "DATABASE"]
        return last in ("DELETE", "UPDATE") or (is_its_own and "SET" not in before) or not after
    if before[:2] == ["ALTER", "TABLE"] and word in ("ALTER", "DROP"):
        return not {"ADD", "ALTER", "DROP", "CONSTRAINT"} & set(before[2:])
    if word in ("DELETE", "UPDATE") and first == "ALTER":
        return last == "ON"
    if word == "IF":
        return "DROP" in before[-2:-1] and after == "EXISTS"
    return last in (".", "@", "OR", "WITH") or (word == "SELECT" and last in ("AS", "UNION", "ALL"))


def _open_blocks(words: list[str], engine: str) -> int:
    """Count the blocks in a routine whose BEGIN has not met its END.

    BEGIN and END may also name columns, so each counts only where a statement can stand.
    """
    depth = brackets = 0
    for before, word, after in zip(["", *words], words, words[1:], strict=False):
        brackets += (word == "(") - (word == ")")
        if word == "BEGIN" and not brackets and before not in _BEFORE_A_COLUMN:
            depth += after == "ATOMIC" if engine == "postgresql" else after.isidentifier()
        elif word == "END" and before in (";", "BEGIN", "ATOMIC"):
            depth -= after not in ("IF", "LOOP", "WHILE", "REPEAT", "CASE", "FOR")
    return depth
