"""Walk through the tokens of one statement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, NoReturn

from ....core.errors import InputError
from .tokens import Syntax, Token

_END = Token("end", "the end of the statement")
_DEEPEST = 100
_ADVICE = "load the script into its engine and learn from that, or export the tables as CSV"


class Place(NamedTuple):
    path: str
    line: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}"

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self}: {cause}")

    def refuse(self, cause: str) -> NoReturn:
        """Raise the error for SQL that an engine may well run, but that is not read here."""
        self.fail(f"{cause}; {_ADVICE}")


@cache
def _patterns(clauses: str) -> dict[str, list[list[str]]]:
    """Return the words of each clause in a list, by its first word and with the longest first."""
    found: dict[str, list[list[str]]] = {}
    for words in sorted((each.split() for each in clauses.split(",")), key=len, reverse=True):
        found.setdefault(words[0], []).append(words)
    return found


class Cursor:
    """A `Cursor` reads a statement's tokens in order."""

    def __init__(self, tokens: Sequence[Token], place: Place, syntax: Syntax) -> None:
        self.tokens, self.place, self.syntax, self.at = tokens, place, syntax, 0
        self.fail, self.refuse = place.fail, place.refuse

    def __bool__(self) -> bool:
        return self.at < len(self.tokens)

    def since(self, start: int) -> Cursor:
        """Return a cursor over the tokens that were consumed since `at` was `start`."""
        return Cursor(self.tokens[start : self.at], self.place, self.syntax)

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead] if self.at + ahead < len(self.tokens) else _END

    def word(self, ahead: int = 0) -> str:
        """Return an upcoming bare word in capitals, or a symbol, or "" for any other token."""
        token = self.peek(ahead)
        return token.text.upper() if token.kind in ("word", "symbol") else ""

    def next(self) -> Token:
        token = self.peek()
        self.at += 1
        return token

    def take(self, *words: str) -> bool:
        """Consume these words if they all come next, and return whether they did."""
        for ahead, each in enumerate(words):
            if self.word(ahead) != each:
                return False
        self.at += len(words)
        return True

    def skip(self, *words: str) -> set[str]:
        """Consume any run of these words, and return those that came."""
        found = set()
        while (word := self.word()) in words:
            found.add(word)
            self.at += 1
        return found

    def take_clause(self, clauses: str) -> bool:
        """Consume one of some comma-separated clauses if it comes next, and return whether it did.

        In a clause, `?` stands for any name or constant, with or without `=` before it, and `()`
        for anything in brackets. So `COMMENT ?, WITH ()` matches `COMMENT = 'x'` and `WITH (a, b)`.
        """
        start = self.at
        for words in _patterns(clauses).get(self.word(), ()):
            if all(map(self._take_part, words)):
                return True
            self.at = start
        return False

    def _take_part(self, part: str) -> bool:
        if part == "()":
            return self.word() == "(" and self.parts() is not None
        if part != "?":
            return self.take(part)
        self.take("=")
        self.take("-")
        while self.word(1) == ".":
            self.at += 2
        return self.next().kind not in ("symbol", "end")

    def sees_clause(self, clauses: str) -> bool:
        start = self.at
        is_next, self.at = self.take_clause(clauses), start
        return is_next

    def words(self) -> Iterator[str]:
        """Yield the bare words that are still to come, in capitals."""
        return (each.text.upper() for each in self.tokens[self.at :] if each.kind == "word")

    def has(self, *words: str) -> bool:
        return any(each in words for each in self.words())

    def expect(self, *words: str) -> None:
        if not self.take(*words):
            self._lacks(" ".join(words))

    def _lacks(self, what: str) -> NoReturn:
        self.place.refuse(
            f"this cannot be read as SQL: {what} is expected before {self.peek().text[:40]}"
        )

    def finish(self, statement: str) -> None:
        """Refuse whatever is left, since it might change what the statement does."""
        if self:
            self.place.refuse(f"{self.peek().text[:40]} is not read in {statement}")

    def name(self) -> Token:
        if self.peek().kind not in ("word", "name", "quoted", "string"):
            self._lacks("a name")
        return self.next()

    def qualified_name(self) -> list[Token]:
        """Consume a name, and return its parts from the database or schema to its own."""
        parts = [self.name()]
        while self.take("."):
            parts.append(Token("name", "") if self.word() == "." else self.name())
        return parts

    def whole_number(self) -> int:
        self.take("=")
        sign = -1 if self.take("-") else 1
        if not (text := self.peek().text).isdecimal() or len(text) > 40:
            self._lacks("a whole number")
        return sign * int(self.next().text)

    def step(self) -> None:
        """Consume the next token, or all that is in the brackets which it opens."""
        if self.word() == "(":
            self.parts()
        else:
            self.at += 1

    def parts(self) -> list[Cursor]:
        """Consume a comma-separated list, and return a cursor for each item.

        The list is in the brackets that come next, or else runs to the end.
        """
        is_bracketed, depth, start = self.take("("), 0, self.at
        found = []
        while True:
            word = self.word()
            if not self and is_bracketed:
                self.expect(")")
            is_end = not self or (word == ")" and not depth and is_bracketed)
            if is_end or (word == "," and not depth):
                found.append(self.since(start))
                start = self.at + 1
            depth += (word in ("(", "[")) - (word in (")", "]"))
            if depth > _DEEPEST:
                self.fail(f"this cannot be read as SQL: it is nested over {_DEEPEST} deep")
            self.at += 1
            if is_end:
                return [each for each in found if each]

    def names(self) -> list[Token]:
        """Consume a list of names in brackets, if one comes next."""
        found = []
        for each in self.parts() if self.word() == "(" else ():
            found.append(each.name())
            each.finish("a list of columns")
        return found
