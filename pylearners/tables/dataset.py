"""The examples in a database, and programs run on them there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..core.clause import Clause
from ..core.clock import Clock
from ..core.decision import Decision, Test, class_of
from ..core.errors import InputError
from ..core.evaluation import Evaluation
from ..core.program import Program
from ..core.sql import TRUE, all_of, flag
from .connection import Database, Row
from .dialects import NUMERIC_KINDS, Dialect, Field
from .folds import Folding
from .queries import EXAMPLE, condition
from .schema import ROW, Schema, named
from .vocabulary import Vocabulary


def _tests(program: Program, vocabulary: Vocabulary, dialect: Dialect) -> list[Test]:
    return [(rule, condition(vocabulary, dialect, rule.clause)) for rule in program.target_rules]


def program_query(program: Program, dialect_name: str) -> str:
    """For people: the rows that the program covers, or all rows with their predicted class."""
    dialect = Dialect.named(dialect_name)
    if program.vocabulary is None:
        raise InputError(
            "these rules were not learned from tables, so their predicates name no columns; "
            "`pylearners import` turns a Prolog problem into tables to learn from"
        )
    vocabulary, decision = Vocabulary.from_json(program.vocabulary), program.decision
    source = f"FROM {dialect.quoted(vocabulary.examples.table)} {EXAMPLE}"
    tests = _tests(program, vocabulary, dialect)
    if decision.classes:
        return f"SELECT {EXAMPLE}.*, {decision.sql(tests, dialect)} AS predicted\n{source};"
    return f"SELECT {EXAMPLE}.*\n{source}\nWHERE {decision.sql_condition(tests, dialect)};"


@dataclass(frozen=True)
class Dataset:
    """All labelled rows; or with a `folding`, those in one side of a fold."""

    database: Database
    vocabulary: Vocabulary
    folding: Folding | None = None
    seed: int = 0
    restriction: str = TRUE

    @property
    def dialect(self) -> Dialect:
        return self.database.dialect

    @property
    def label(self) -> str:
        return self.dialect.value(EXAMPLE, self.vocabulary.label)

    @property
    def identity(self) -> list[Field]:
        """The fields that tell the examples apart: the key, or else all that are known."""
        examples = self.vocabulary.examples
        key = [field for fields in examples.arguments for field in fields]
        return key or self.vocabulary.fields_of(examples.table)

    @property
    def order(self) -> str:
        values = [self.dialect.value(EXAMPLE, field) for field in self.identity]
        has_key = any(self.vocabulary.examples.arguments)  # the engines differ on where NULL sorts
        return ", ".join(values if has_key else (f"{x} IS NULL, {x}" for x in values)) or self.label

    @property
    def source(self) -> str:
        """FROM and the start of WHERE, for the labelled rows."""
        table = self.dialect.quoted(self.vocabulary.examples.table)
        if self.folding:
            table = self.folding.numbered(table, self.label, self.order, self.dialect)
        present = f"{self.label} IS NOT NULL"
        return f"FROM {table} {EXAMPLE} WHERE {all_of([present, self.restriction])}"

    def part(self, folding: Folding, fold: int, *, held_out: bool) -> Dataset:
        restriction = folding.restriction(fold, held_out=held_out)
        return replace(self, folding=folding, restriction=restriction)

    def repeats(self, fields: Sequence[Field]) -> tuple[int, float]:
        """How many combinations of values the fields have, and how many pairs of rows share one."""
        values = ", ".join(self.dialect.value(EXAMPLE, field) for field in fields)
        sizes = f"SELECT COUNT(*) AS c {self.source} GROUP BY {values}"
        distinct, pairs = self.database.row(f"SELECT COUNT(*), SUM(c * (c - 1)) FROM ({sizes}) d")
        return int(distinct), float(pairs or 0) / 2

    def has_label(self, labels: Sequence[str]) -> str:
        return f"{self.label} IN ({', '.join(map(self.dialect.constant, labels))})"

    def condition(self, clause: Clause) -> str:
        return condition(self.vocabulary, self.dialect, clause)

    def size(self) -> int:
        return int(self.database.row(f"SELECT COUNT(*) {self.source}")[0])

    def decision_of(self, program: Program) -> Decision:
        return program.decision.among(self.vocabulary.classes)

    def _answer(self, program: Program, tests: Sequence[Test]) -> str:
        answer = self.decision_of(program).sql(tests, self.dialect)
        return self.dialect.cast(answer, "text") if self.vocabulary.classes else answer

    def checked(self, program: Program, clock: Clock | None = None) -> tuple[Program, Evaluation]:
        """The program with each rule's counts, and its evaluation: both from one query."""
        vocabulary, rules = self.vocabulary, program.target_rules
        label = self.label if vocabulary.classes else flag(self.has_label(vocabulary.positive))
        fired = [f"{flag(self.condition(rule.clause))} AS r{n}" for n, rule in enumerate(rules)]
        answer = self._answer(program, [(rule, f"r{n} = 1") for n, rule in enumerate(rules)])
        columns = ["a", f"{answer} AS b", "COUNT(*)", *(f"SUM(r{n})" for n in range(len(rules)))]
        # The limit keeps an engine from working a rule out once for each use of its column.
        inner = f"SELECT {', '.join([f'{label} AS a', *fired])} {self.source} LIMIT {2**61}"
        groups = self.database.rows(
            f"SELECT {', '.join(columns)} FROM ({inner}) d GROUP BY 1, 2", clock
        )
        counts = []
        for column, rule in enumerate(rules, 3):
            wanted = class_of(rule) if vocabulary.classes else 1
            positives = sum(int(row[column]) for row in groups if row[0] == wanted)
            counts.append((positives, sum(int(row[column]) for row in groups) - positives))
        evaluation = self.decision_of(program).evaluation({row[:2]: row[2] for row in groups})
        return program.with_counts(counts), evaluation

    def predictions(self, program: Program) -> Iterator[Row]:
        """For every row, labelled or not: its identity, and the decision's columns."""
        vocabulary, dialect, decision = self.vocabulary, self.dialect, self.decision_of(program)
        answer = self._answer(program, _tests(program, vocabulary, dialect))
        columns = [*(dialect.value(EXAMPLE, field) for field in self.identity), answer]
        order = f"{EXAMPLE}.{dialect.quoted(self._file_order)}" if self._file_order else self.order
        for *identity, value in self.database.stream(
            f"SELECT {', '.join(columns)} FROM "
            f"{dialect.quoted(vocabulary.examples.table)} {EXAMPLE} "
            f"ORDER BY {order if self.identity or self._file_order else 1}"
        ):
            yield (*identity, *decision.prediction(value))

    @property
    def _file_order(self) -> str | None:
        return ROW if self.database.from_files else None

    def check_columns(self, schema: Schema, *, with_label: bool) -> None:
        """Name a missing table or column, before a long query fails on it."""
        for name in self.vocabulary.tables:
            table = schema[named(name, schema, f"{self.database.name} has no table")]
            fields = self.vocabulary.fields_of(name)
            fields += [self.vocabulary.label] * (
                with_label and name == self.vocabulary.examples.table
            )
            for field in fields:
                found = named(field.name, table.kinds, f"the rules need {name} to have the column")
                if field.kind in NUMERIC_KINDS and table.kinds[found] not in NUMERIC_KINDS:
                    raise InputError(
                        f"the rules need numbers in {name}.{field.name}, but it holds text"
                    )
