"""The examples in a database, and theories run on them there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..bridge import Term
from ..bridge.terms import arguments
from ..clause import Clause
from ..clock import Clock
from ..errors import InputError
from ..evaluation import Evaluation
from ..theory import Rule, Theory
from ..vote import SCALE
from .connection import Database, Row
from .dialects import NUMERIC_KINDS, Dialect, Field
from .queries import EXAMPLE, TRUE, all_of, any_of, condition, flag
from .schema import ROW, Schema, named
from .vocabulary import Vocabulary


def spread(number: str, parts: int, seed: int) -> str:
    """A part for each row number: each run of `parts` rows has all parts, turned by a varying
    step."""
    block = f"({number} - {number} % {parts})"
    return (
        f"({number} + (({block} + {seed % 9973}) % 10007 * ({block} % 9973 + 7919)) % 10007) "
        f"% {parts}"
    )


def _class_of(clause: Clause) -> Term:
    return arguments(clause.head)[-1]


def score(
    theory: Theory, vocabulary: Vocabulary, dialect: Dialect, label: str | None = None
) -> str:
    """The score of a vote; for one class, if there are several."""
    assert theory._vote is not None
    ballots: dict[int, list[str]] = {}
    for rule in theory:
        if label is None or _class_of(rule.clause) == label:
            ballots.setdefault(rule._ballot, []).append(condition(vocabulary, dialect, rule.clause))
    terms = [flag(any_of(each), theory._vote.weights[ballot]) for ballot, each in ballots.items()]
    return "(" + "\n  + ".join([str(theory._vote.default), *terms]) + ")"


def covered(theory: Theory, vocabulary: Vocabulary, dialect: Dialect) -> str:
    if theory._vote:
        return f"{score(theory, vocabulary, dialect)} > 0"
    return any_of([condition(vocabulary, dialect, each) for each in theory._clauses], "\n   ")


def decision(theory: Theory, vocabulary: Vocabulary, dialect: Dialect) -> str:
    """The class of the first rule that covers the row, or of the best score; else the commonest."""
    classes, constant = vocabulary.classes, dialect.constant
    if theory._vote:
        # The class's place breaks ties, and comes back out as the remainder.
        count, lift = len(classes), sum(map(abs, (theory._vote.default, *theory._vote.weights)))
        ranks = [
            f"({score(theory, vocabulary, dialect, label)} + {lift}) * {count} + "
            f"{count - 1 - place}"
            for place, label in enumerate(classes)
        ]
        best = f"{'MAX' if dialect.name == 'sqlite' else 'GREATEST'}({', '.join(ranks)}) % {count}"
        cases = [f"WHEN {count - 1 - place} THEN {constant(x)}" for place, x in enumerate(classes)]
        return f"CASE {best} {' '.join(cases)} END"
    cases = [
        f"\n  WHEN {condition(vocabulary, dialect, each)} THEN {constant(str(_class_of(each)))}"
        for each in theory._clauses
    ]
    return (
        f"CASE{''.join(cases)}\n  ELSE {constant(classes[0])} END"
        if cases
        else constant(classes[0])
    )


def theory_query(theory: Theory, dialect_name: str) -> str:
    """For people: the rows that the theory covers, or all rows with their predicted class."""
    dialect = Dialect.named(dialect_name)
    if theory._tables is None:
        raise InputError(
            "these rules were not learned from tables, so their predicates name no columns; "
            "`pylearners import` turns a Prolog problem into tables to learn from"
        )
    vocabulary = Vocabulary.from_json(theory._tables)
    source = f"FROM {dialect.quoted(vocabulary.examples.table)} {EXAMPLE}"
    if vocabulary.positive:
        return f"SELECT {EXAMPLE}.*\n{source}\nWHERE {covered(theory, vocabulary, dialect)};"
    return f"SELECT {EXAMPLE}.*, {decision(theory, vocabulary, dialect)} AS predicted\n{source};"


@dataclass(frozen=True)
class Dataset:
    """All labelled rows; or with `folds`, those that are (or are not) in one of them."""

    database: Database
    vocabulary: Vocabulary
    folds: int = 0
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
        table = f"{self.dialect.quoted(self.vocabulary.examples.table)} {EXAMPLE}"
        present = [f"{self.label} IS NOT NULL"]
        if self.folds:
            number = f"ROW_NUMBER() OVER (ORDER BY {self.label}, {self.order}) - 1"
            table = (
                f"(SELECT {EXAMPLE}.*, {number} AS pyl_row FROM {table} WHERE {present[0]}) "
                f"{EXAMPLE}"
            )
        return f"FROM {table} WHERE {all_of([*present, self.restriction])}"

    @property
    def fold(self) -> str:
        return spread(f"{EXAMPLE}.pyl_row", self.folds, self.seed)

    def part(self, fold: int, *, held_out: bool) -> Dataset:
        return replace(self, restriction=f"{self.fold} {'=' if held_out else '<>'} {fold}")

    def has_label(self, labels: Sequence[str]) -> str:
        return f"{self.label} IN ({', '.join(map(self.dialect.constant, labels))})"

    def condition(self, clause: Clause) -> str:
        return condition(self.vocabulary, self.dialect, clause)

    def size(self) -> int:
        return int(self.database.row(f"SELECT COUNT(*) {self.source}")[0])

    def _counts(self, first: str, second: str, clock: Clock | None) -> list[Row]:
        inner = f"SELECT {first} AS a, {second} AS b {self.source}"
        return self.database.rows(f"SELECT a, b, COUNT(*) FROM ({inner}) d GROUP BY a, b", clock)

    def evaluate(self, theory: Theory, clock: Clock | None = None) -> Evaluation:
        vocabulary, dialect = self.vocabulary, self.dialect
        if not vocabulary.positive:
            predicted = dialect.cast(decision(theory, vocabulary, dialect), "text")
            counts = self._counts(self.label, predicted, clock)
            return Evaluation._of_classes({(a, b): n for a, b, n in counts}, vocabulary.classes)
        is_positive = flag(self.has_label(vocabulary.positive))
        scores: tuple[Counter[int], Counter[int]] = (Counter(), Counter())
        answer = (
            score(theory, vocabulary, dialect)
            if theory._vote
            else flag(covered(theory, vocabulary, dialect))
        )
        for positive, value, count in self._counts(is_positive, answer, clock):
            scores[1 - positive][int(value)] += count
        result = Evaluation._of_scores(
            *scores, abstains=bool(theory._vote and theory._vote.abstains)
        )
        return result if theory._vote else replace(result, _ranking=None)

    def predictions(self, theory: Theory) -> Iterator[Row]:
        """For every row, labelled or not: its identity, the prediction, and a vote's score."""
        vocabulary, dialect = self.vocabulary, self.dialect
        if not vocabulary.positive:
            answer = dialect.cast(decision(theory, vocabulary, dialect), "text")
        elif theory._vote:
            answer = score(theory, vocabulary, dialect)
        else:
            answer = flag(covered(theory, vocabulary, dialect))
        columns = [*(dialect.value(EXAMPLE, field) for field in self.identity), answer]
        order = f"{EXAMPLE}.{dialect.quoted(self._file_order)}" if self._file_order else self.order
        for *identity, value in self.database.stream(
            f"SELECT {', '.join(columns)} FROM "
            f"{dialect.quoted(vocabulary.examples.table)} {EXAMPLE} "
            f"ORDER BY {order if self.identity or self._file_order else 1}"
        ):
            if not vocabulary.positive:
                yield (*identity, value)
            else:
                yield (*identity, value > 0, *([int(value) / SCALE] if theory._vote else []))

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

    def described(self, theory: Theory) -> Theory:
        """The theory with what it needs to run on tables. With several classes the first rule
        that fires decides, so the surest come first."""

        def sureness(rule: Rule) -> tuple[bool, float]:
            p, n = rule.positives or 0, rule.negatives or 0
            return n == 0, (p + 1) / (p + n + 2)

        if self.vocabulary.classes and not theory._vote:
            theory = replace(theory, rules=tuple(sorted(theory.rules, key=sureness, reverse=True)))
        return replace(theory, _tables=self.vocabulary.only_for(theory._clauses).to_json())
