"""Infer the keys and links that a schema does not declare, from names and values."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

from .connection import Database
from .schema import ROW, Link, Schema, Table

_SHARE_FOUND = 0.9  # A column links to a key only if the key has this share of its distinct values.
_LEAST_ROWS_TO_TELL = 8
# Text keys with at most so many rows are indexed in memory. Each larger one is asked of the engine.
_MOST_KEYS_TO_FETCH = 2000
_ID_WORDS = ("id", "key", "uuid", "guid", "pk")
_REFERENCE_WORDS = (*_ID_WORDS, "no", "nr", "num", "number", "code")
_OWN_TABLE_WORDS = {"parent", "manager", "boss", "supervisor", "reports", "previous", "next"}


@lru_cache(10_000)
def _words(name: str) -> tuple[str, ...]:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W_A-Z]+", name)
    return tuple(_singular(word.lower()) for word in words)


def _singular(word: str) -> str:
    return re.sub(r"(?<=[sx])es$|(?<=[cs]h)es$|(?<!s)s$", "", re.sub(r"ies$", "y", word))


def looks_like_id(column: str, table: str) -> bool:
    words = _words(column)
    is_own = "".join(words) in ("".join(_words(table)) + word for word in _REFERENCE_WORDS)
    return is_own or (bool(words) and words[-1] in _ID_WORDS)


class _TablesByName:
    """This finds the tables that a column's name refers to.

    For example, `team`, `team_id`, `teamid` and `home_team_id` all refer to `teams`.
    """

    def __init__(self, schema: Schema) -> None:
        self._by_ending = defaultdict[str, set[str]](set)
        for name in schema:
            for word in ("", *_REFERENCE_WORDS):
                self._by_ending["".join(_words(name)) + word].add(name)

    def named_by(self, column: str) -> set[str]:
        words = _words(column)
        words = words[:-1] if words and words[-1].isdecimal() else words
        endings = ("".join(words[start:]) for start in range(len(words)))
        return {name for each in endings for name in self._by_ending.get(each, ())}


def orphans(database: Database, table: Table, link: Link, parent: Table) -> int:
    """Count the rows whose value in a link matches no row of the parent."""
    dialect, pairs = database.dialect, list(zip(link.columns, link.parent_columns, strict=True))
    own = [dialect.value("t", table.field(a, parent.kinds[b])) for a, b in pairs]
    keys = ", ".join(
        f"{dialect.value('p', parent.field(b))} AS k{n}" for n, (_, b) in enumerate(pairs)
    )
    equal = " AND ".join(f"p.k{n} = {value}" for n, value in enumerate(own))
    present = " AND ".join(f"{value} IS NOT NULL" for value in own)
    (count,) = database.row(
        f"SELECT COUNT(*) FROM {dialect.table(table.name)} t LEFT JOIN (SELECT DISTINCT {keys} "
        "FROM "
        f"{dialect.table(parent.name)} p) p ON {equal} WHERE {present} AND p.k0 IS NULL"
    )
    return int(count)


class KeyFinder:
    """A `KeyFinder` adds inferred keys and links to a schema. `found` has a line for each."""

    def __init__(self, database: Database, schema: Schema, label: tuple[str, str]) -> None:
        self.database, self.schema, self.label = database, schema, label
        self.found: list[str] = []
        self._counts: dict[str, int] = {}
        self._unique: dict[tuple[str, tuple[str, ...]], bool] = {}

    def _candidates(self, table: Table) -> list[str]:
        return [
            column
            for column, kind in table.kinds.items()
            if kind in ("integer", "text") and column != ROW and (table.name, column) != self.label
        ]

    def _select(self, table: Table, columns: tuple[str, ...]) -> str:
        dialect = self.database.dialect
        values = [dialect.value("t", table.field(column)) for column in columns]
        listing = ", ".join(f"{value} AS c{place}" for place, value in enumerate(values))
        present = " AND ".join(f"{value} IS NOT NULL" for value in values)
        return f"SELECT DISTINCT {listing} FROM {dialect.table(table.name)} t WHERE {present}"

    def row_count(self, table: Table) -> int:
        if table.name not in self._counts:
            query = f"SELECT COUNT(*) FROM {self.database.dialect.table(table.name)} t"
            self._counts[table.name] = int(self.database.row(query)[0])
        return self._counts[table.name]

    def is_unique(self, table: Table, columns: tuple[str, ...]) -> bool:
        if (table.name, columns) not in self._unique:
            (count,) = self.database.row(f"SELECT COUNT(*) FROM ({self._select(table, columns)}) d")
            self._unique[table.name, columns] = count == self.row_count(table) > 0
        return self._unique[table.name, columns]

    def _holds_values_of(self, table: Table, link: Link) -> bool:
        parent = self.schema[link.parent]
        pairs = zip(link.columns, link.parent_columns, strict=True)
        if any(table.kinds[own] != parent.kinds[other] for own, other in pairs):
            return False
        places = ", ".join(f"c{place}" for place in range(len(link.columns)))
        own, others = self._select(table, link.columns), self._select(parent, link.parent_columns)
        total, found = self.database.row(
            f"SELECT COUNT(*), SUM(seen % 2) FROM (SELECT SUM(side) AS seen FROM ("
            f"SELECT {places}, 2 AS side FROM ({own}) a UNION ALL SELECT {places}, 1 FROM "
            f"({others}) b"
            f") u GROUP BY {places}) g WHERE seen >= 2"
        )
        return bool(total and found >= _SHARE_FOUND * total)

    def infer(self) -> None:
        """Infer keys, and links unless any is declared. No step tries each pair of tables."""
        tables, by_name = list(self.schema.values()), _TablesByName(self.schema)
        # These give the tables that have a column of some name, and those that refer to a table.
        having, referring = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for table in tables:
            for column in table.kinds:
                having[column].add(table.name)
                for name in by_name.named_by(column) - {table.name}:
                    referring[name].add(table.name)
        for table in (each for each in tables if not each.key):
            if key := self._own_key(table, by_name, having, is_named=bool(referring[table.name])):
                self._set_key(table, key)
        if not any(table.links for table in tables):
            self._link_by_names(by_name)
            self._link_by_values()
        for table in tables:
            if not table.key and ROW in table.kinds:
                table.key = (ROW,)

    def _set_key(self, table: Table, key: tuple[str, ...]) -> None:
        table.key = key
        self.found.append(f"key {table.name}.{','.join(key)}")

    def _own_key(
        self, table: Table, by_name: _TablesByName, having: dict[str, set[str]], *, is_named: bool
    ) -> tuple[str, ...]:
        """Return a table's likely key. `is_named` says whether another table's column names it."""
        columns = self._candidates(table)
        own = [
            x
            for x in columns
            if table.name in by_name.named_by(x) or "".join(_words(x)) in _ID_WORDS
        ]
        unclaimed = [
            column
            for column in columns[:1]
            if not by_name.named_by(column) - {table.name}
            and (
                looks_like_id(column, table.name)
                or is_named
                or (table.kinds[column] == "text" and table.name != self.label[0])
                or self._counts_rows(table, column)
            )
        ]
        for column in (*own, *unclaimed):
            if self.is_unique(table, (column,)):
                return (column,)
        pair = tuple(columns[:2])
        is_shared = len(pair) == 2 and len(having[pair[0]] & having[pair[1]]) > 1
        return pair if is_shared and self.is_unique(table, pair) else ()

    def _counts_rows(self, table: Table, column: str) -> bool:
        """Return whether the column runs from 0 or 1 to the number of rows."""
        if table.kinds[column] != "integer":
            return False
        low, high = self.database.row(
            f"SELECT MIN(c0), MAX(c0) FROM ({self._select(table, (column,))}) d"
        )
        return low in (0, 1) and high - low + 1 == self.row_count(table) >= _LEAST_ROWS_TO_TELL

    def _add(self, table: Table, link: Link) -> bool:
        is_new = not any(set(link.columns) <= set(other.columns) for other in table.links)
        goes_back = (
            Link(link.parent_columns, table.name, link.columns) in self.schema[link.parent].links
        )
        is_itself = link.parent == table.name and link.columns == link.parent_columns
        if not is_new or goes_back or is_itself or not self._holds_values_of(table, link):
            return False
        table.links.append(link)
        self.found.append(
            "link "
            f"{table.name}.{','.join(link.columns)}={link.parent}.{','.join(link.parent_columns)}"
        )
        return True

    def _in_order(self, names: Iterable[str]) -> list[Table]:
        return [self.schema[name] for name in sorted(names, key=self._places.__getitem__)]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.schema)}

    def _link_by_names(self, by_name: _TablesByName) -> None:
        """Link a column to a table that it names, or to a key of its own name that is not `id`."""
        by_key = defaultdict[str, set[str]](set)
        for parent in (each for each in self.schema.values() if each.key):
            first = parent.key[0]
            is_generic = len(_words(first)) < 2 and parent.kinds[first] == "integer"
            if len(parent.key) > 1 or not is_generic:
                by_key[first.casefold()].add(parent.name)
        single = {name for name, each in self.schema.items() if len(each.key) == 1}
        for table in self.schema.values():
            columns = self._candidates(table)
            meant = {x: by_name.named_by(x) | by_key[x.casefold()] for x in columns}
            for column, names in meant.items():
                if len(names) > 1 and table.kinds[column] == "text":
                    names -= single - self._may_hold(table, column)
            for parent in self._in_order(set().union(*meant.values())):
                if len(parent.key) > 1 and set(parent.key) <= set(columns):
                    self._add(table, Link(parent.key, parent.name, parent.key))
                for column in columns if len(parent.key) == 1 else ():
                    if parent.name in meant[column]:
                        self._add(table, Link((column,), parent.name, parent.key))

    def _link_by_values(self) -> None:
        """Infer the links that a table's name does not suggest.

        A column such as `manager_id` may link to its own table, and a text column to any key that
        holds its values. Other integer columns are skipped, as small integers would fit any key.
        """
        for table in self.schema.values():
            for column in self._candidates(table):
                parents = set[str]()
                if _OWN_TABLE_WORDS.intersection(_words(column)):
                    parents = {table.name} if len(table.key) == 1 else set()
                elif table.kinds[column] == "text" and (column,) != table.key:
                    parents = self._may_hold(table, column)
                    parents -= set() if looks_like_id(column, table.name) else {table.name}
                for parent in self._in_order(parents):
                    self._add(table, Link((column,), parent.name, parent.key))

    @cached_property
    def _text_keys(self) -> tuple[set[str], dict[str, list[str]]]:
        """Return the large tables with a key of text, and the small ones by each of their keys."""
        keyed = [x for x in self.schema.values() if len(x.key) == 1 and x.kinds[x.key[0]] == "text"]
        large = {
            x.name for x in keyed if len(keyed) == 1 or self.row_count(x) > _MOST_KEYS_TO_FETCH
        }
        holders = defaultdict[str, list[str]](list)
        for parent in (each for each in keyed if each.name not in large):
            for value in self._values(parent, parent.key[0]):
                holders[value].append(parent.name)
        return large, holders

    def _may_hold(self, table: Table, column: str) -> set[str]:
        """Return the tables whose key may hold the values of a text column."""
        large, holders = self._text_keys
        values = self._values(table, column) if holders else []
        hits = Counter(name for each in values for name in holders.get(each, ()))
        return large | {name for name in hits if hits[name] >= _SHARE_FOUND * len(values)}

    def _values(self, table: Table, column: str) -> list[str]:
        """Return a column's distinct values, or enough to show that no small key holds them."""
        query = f"{self._select(table, (column,))} LIMIT {2 * _MOST_KEYS_TO_FETCH}"
        return [value for (value,) in self.database.rows(query)]

    def is_identifier(self, table: Table, column: str) -> bool:
        """Return whether a column that is not a key merely identifies its row."""
        if table.kinds[column] not in ("integer", "text"):
            return False
        if looks_like_id(column, table.name):
            return True
        is_text = table.kinds[column] == "text"
        return (
            is_text
            and self.row_count(table) >= _LEAST_ROWS_TO_TELL
            and self.is_unique(table, (column,))
        )
