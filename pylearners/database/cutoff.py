"""Work out what --as-of hides: the column that dates each table, and what it must lie before."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, time, timezone

from ..bridge import Compound
from ..bridge.terms import arguments, indicator, subterms
from ..core.clause import Clause
from ..core.errors import InputError, listed, warn
from .connection import Database
from .dialects import PARTS, Field
from .schema import Schema, Table, find_column, spelled
from .vocabulary import Vocabulary

_YEARS = range(1000, 10_000)


def _fixed_time(text: str, schema: Schema) -> datetime | int | None:
    """Return the time that a text gives, in UTC, or None if the text names a column."""
    if any(text in table.kinds for table in schema.values()):
        return None
    if re.fullmatch(r"-?\d{1,18}", text) and len(schema) > 1:
        return int(text)
    if not re.match(r"\d+[-/.]\d+[-/.]\d", text):
        return None
    try:
        moment = datetime.fromisoformat(re.sub("Z$", "+00:00", text))
        return moment.astimezone(timezone.utc).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        raise InputError(f"--as-of takes a date written as 2025-01-31, not {text}") from None


def _dates(table: Table) -> list[str]:
    return [each for each in table.kinds if table.stored_kind(each) in PARTS]


class CutOff:
    """A `CutOff` lets an example see only the linked rows that are dated before its time.

    That time is `fixed`, or else is in the target table's entry of `columns`, which has the column
    that dates each table.
    """

    def __init__(self, schema: Schema, target: Table, as_of: Sequence[str]) -> None:
        self.schema, self.target = schema, target
        self.columns: dict[str, str] = {}
        self.fixed: datetime | int | None = None
        for text in as_of:
            if (fixed := _fixed_time(text, schema)) is None:
                self._name(*find_column(schema, text))
            elif self.fixed is None:
                self.fixed = fixed
            else:
                raise InputError("--as-of takes only one fixed time")
        if self.fixed is None and target.name not in self.columns:
            raise InputError(
                f"--as-of must name the column of {target.name} with each example's time, or "
                "give one date for all"
            )
        for table in schema.values():
            if table.name not in self.columns and (column := self._only_time_of(table)):
                self.columns[table.name] = column
        for name in self.columns:
            self.limit_on(name)

    def _name(self, table: Table, column: str) -> None:
        if table.stored_kind(column) not in (*PARTS, "integer"):
            raise InputError(
                f"--as-of needs dates or whole numbers, but {table.name}.{column} holds neither"
            )
        if self.columns.setdefault(table.name, column) != column:
            raise InputError(f"--as-of names two columns of {table.name}")

    def _only_time_of(self, table: Table) -> str | None:
        """Return a table's only date, or its whole number that is named as the example's time."""
        own = self.columns.get(self.target.name, "")
        if self.fixed is None and self.target.kinds[own] == "integer":
            namesake = spelled(own, [x for x, kind in table.kinds.items() if kind == "integer"])
            if namesake and (namesake,) != table.key:
                return namesake
        dates = _dates(table)
        if len(dates) > 1 and table is not self.target:
            raise InputError(
                f"{table.name} has the dates {listed(dates)}; say which tells when a row became "
                f"known, with another --as-of {table.name}.COLUMN"
            )
        return dates[0] if len(dates) == 1 else None

    def limit_on(self, name: str) -> tuple[Field, Field | int]:
        """Return a table's time, and the example's field or the number that it must be below."""
        table, column = self.schema[name], self.columns[name]
        kind, fixed = table.stored_kind(column), self.fixed
        if isinstance(fixed, int) and kind == "integer":
            return table.field(column), fixed
        if isinstance(fixed, int) and fixed in _YEARS:
            fixed = datetime(fixed, 1, 1)
        if isinstance(fixed, datetime) and kind == "timestamp" and fixed.time() != time():
            return table.field(column, kind), int(f"{fixed:%Y%m%d%H%M%S}")
        if isinstance(fixed, datetime) and kind in PARTS:
            return table.field(column, "date"), int(f"{fixed:%Y%m%d}")
        other = self.columns[self.target.name] if fixed is None else ""
        kinds = {kind, self.target.stored_kind(other) if other else None}
        if len(kinds) > 1 and not kinds <= set(PARTS):
            raise InputError(
                f"--as-of cannot compare {name}.{column} with "
                f"{f'{self.target.name}.{other}' if other else fixed}, as only one is a date; name "
                f"another column of {name} with --as-of, or leave that one out with --exclude"
            )
        common = kind if len(kinds) == 1 else "date"
        return table.field(column, common), self.target.field(other, common)

    @property
    def later_dates(self) -> set[tuple[str, str]]:
        """Return the other dates of linked rows, which may lie in an example's future."""
        return {
            (table.name, each)
            for table in self.schema.values()
            for each in _dates(table)
            if table is not self.target and each != self.columns.get(table.name)
        }

    def report(self, database: Database) -> None:
        """Warn of what is hidden beside the future, and of what cannot be hidden."""
        if later := self.later_dates:
            names = listed(sorted(map(".".join, later)), 12)
            warn(f"left out, since they may lie after an example's time: {names}")
        if len(self.schema) == 1:
            warn(f"--as-of hides nothing, since no table is linked to {self.target.name}")
        dated = set(self.columns) - {self.target.name}
        undated = [
            name
            for name, table in self.schema.items()
            if name not in self.columns
            and dated.isdisjoint(link.parent for link in table.links)
            and (table is not self.target or table.links)
        ]
        if undated:
            warn(f"--as-of hides no row of the tables with no date: {listed(sorted(undated), 12)}")
        plain = [
            f"{name}.{column}"
            for name, column in self.columns.items()
            if (name, column) not in database.zoned
            and "zoned" not in self.schema[name].forms.get(column, ())
        ]
        if 0 < len(plain) < len(self.columns):
            warn(f"--as-of takes these to be in UTC, as they have no time zone: {listed(plain)}")


def check_rules_obey(
    as_of: Sequence[str], clauses: Sequence[Clause], vocabulary: Vocabulary, schema: Schema
) -> None:
    """Raise an error unless saved rules hold each dated row that they use to the cut-off."""
    named = [find_column(schema, x)[0].name for x in as_of if _fixed_time(x, schema) is None]
    linked = {name: schema[name] for name in (*vocabulary.tables, *named)}
    cut_off = CutOff(linked, schema[vocabulary.examples.table], as_of)
    for clause in clauses:
        goals = [each for each in subterms(clause.body) if isinstance(each, Compound)]
        facts = [
            (x, vocabulary.relations[indicator(x)])
            for x in goals
            if indicator(x) in vocabulary.relations
        ]
        example = arguments(clause.head)[0]
        sources = {x.args[1]: (x.args[0], own.arguments[1][0][:2]) for x, own in facts}
        limits = {
            (sources[x.args[0]], sources.get(x.args[1], x.args[1]))
            for x in goals
            if indicator(x) == ("<", 2) and x.args[0] in sources
        }
        for goal, relation in facts:
            if goal.args[0] == example or relation.table not in cut_off.columns:
                continue
            field, limit = cut_off.limit_on(relation.table)
            bounds = [bound for time_, bound in limits if time_ == (goal.args[0], field[:2])]
            if isinstance(limit, Field):
                obeys = (example, limit[:2]) in bounds
            else:
                obeys = any(isinstance(each, int) and each <= limit for each in bounds)
            if not obeys:
                raise InputError(
                    f"the rules see rows of {relation.table} from after this --as-of; learn them "
                    "with it, or run them without it"
                )
