"""Tables that stay where they are, and are opened or copied into Prolog only when needed."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..core.clock import Clock
from ..core.errors import PylearnersWarning
from ..core.problem import LogicProblem
from .connection import Database
from .dataset import Dataset
from .dialects import TIME_KINDS, Kind
from .facts import import_problem
from .language import Choices, language_for
from .schema import Schema
from .vocabulary import TableLanguage, Vocabulary

# Opens the source. Files are told the kinds that saved rules expect, by table and column.
Opener = Callable[[Choices, Mapping[tuple[str, str], Kind], Clock | None], tuple[Database, Schema]]


# Three links deep reaches most of a schema. A rule for one row would only memorise its key.
_SETTINGS = {"i": 3, "clauselength": 7, "minpos": 2}


def _stored_kind(kind: Kind) -> Kind:
    return "date" if kind in TIME_KINDS else kind


class TableSource:
    def __init__(self, name: str, opener: Opener, choices: Choices) -> None:
        self.name, self._opener, self._choices = name, opener, choices
        self._clock: Clock | None = None
        # Whole tables that a learner has fetched, for the next fold.
        self.fetched: dict[str, Any] = {}
        self._readings: dict[object, tuple[Database, Schema]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy opens the source for itself."""
        return TableSource, (self.name, self._opener, self._choices)

    @cached_property
    def with_classes(self) -> TableSource:
        """The same tables, where each value of the target is a class."""
        categories = [*self._choices.categories, str(self._choices.target)]
        other = TableSource(self.name, self._opener, replace(self._choices, categories=categories))
        with warnings.catch_warnings(), other.keeping(self._clock):
            warnings.simplefilter("ignore", PylearnersWarning)  # they have been given
            other.language  # noqa: B018
        return other

    @contextmanager
    def keeping(self, clock: Clock | None) -> Iterator[None]:
        """Let the clock stop the opening and copying that is done in the block."""
        self._clock = clock
        database = self._opened[0]
        database.clock = clock
        try:
            yield
        finally:
            database.clock = self._clock = None

    @cached_property
    def _opened(self) -> tuple[Database, Schema]:
        return self._opener(self._choices, {}, self._clock)

    @cached_property
    def _interpreted(self) -> tuple[TableLanguage, Schema]:
        database, declared = self._opened
        schema = copy.deepcopy(declared)
        language = language_for(database, schema, self._choices)
        for name, table in schema.items():
            table.kinds = declared[name].kinds | table.kinds
        return language, schema

    @property
    def language(self) -> TableLanguage:
        return self._interpreted[0]

    @property
    def schema(self) -> Schema:
        """With the links that were inferred or given, and even the columns that are excluded."""
        return self._interpreted[1]

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        return {**_SETTINGS, "numeric": ",".join(self.language.numeric)}

    @property
    def dataset(self) -> Dataset:
        return Dataset(self._opened[0], self.language.vocabulary)

    @cached_property
    def imported(self) -> LogicProblem:
        return import_problem(self.dataset, self.language.bias, self.name, self.settings)

    def _opened_as(self, kinds: Mapping[tuple[str, str], Kind]) -> tuple[Database, Schema]:
        """A file is read again only if a column of it was taken for another kind."""
        if "_opened" in vars(self):
            database, schema = self._opened
            taken = {
                (name, c): kind for name, table in schema.items() for c, kind in table.kinds.items()
            }
            taken = {place: _stored_kind(kind) for place, kind in taken.items()}
            if not database.from_files or kinds.items() <= taken.items():
                return database, schema
        key = frozenset(kinds.items())
        if key not in self._readings:
            self._readings[key] = self._opener(self._choices, kinds, self._clock)
        return self._readings[key]

    def read_as(self, saved: Mapping[str, Any], *, with_label: bool) -> Dataset:
        """These tables, read as those of a saved vocabulary were."""
        vocabulary = Vocabulary.from_json(saved)
        kinds = {
            (t, f.name): _stored_kind(f.kind)
            for t in vocabulary.tables
            for f in vocabulary.fields_of(t)
        }
        kinds[vocabulary.examples.table, vocabulary.label.name] = vocabulary.label.kind
        database, schema = self._opened_as(kinds)
        if len(schema) == len(vocabulary.tables) == 1:
            vocabulary = vocabulary.with_table(next(iter(schema)))
        dataset = Dataset(database, vocabulary)
        dataset.check_columns(schema, with_label=with_label)
        return dataset
