"""A problem whose data stays in its tables until a learner needs it in Prolog."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from ..problem import ExampleSource, Problem
from ..theory import Theory
from .connection import Database
from .dataset import Dataset
from .dialects import Kind
from .facts import import_problem
from .language import Choices, language_for
from .schema import Schema
from .vocabulary import Language, Vocabulary

# Opens the source. Files are told the kinds that saved rules expect, by table and column.
Opener = Callable[[Mapping[tuple[str, str], Kind]], tuple[Database, Schema]]

# Three links deep reaches most of a schema. A rule for one row would only memorise its key.
_SETTINGS = {"i": 3, "clauselength": 7, "minpos": 2}


class TableProblem(Problem):
    def __init__(self, name: str, opener: Opener, choices: Choices) -> None:
        vars(self).update(name=name, _learner="sql", _opener=opener, _choices=choices, _readings={})

    _opener: Opener
    _choices: Choices
    _readings: dict[object, tuple[Database, Schema]]

    def __getattr__(self, name: str) -> Any:
        if name not in ("positives", "negatives", "_background", "_bias", "_withheld"):
            raise AttributeError(name)
        return getattr(self._in_prolog, name)

    @cached_property
    def _opened(self) -> tuple[Database, Schema]:
        return self._opener({})

    @cached_property
    def _language(self) -> Language:
        database, schema = self._opened
        return language_for(database, copy.deepcopy(schema), self._choices)

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        return {**_SETTINGS, "numeric": ",".join(self._language.numeric)}

    @property
    def _dataset(self) -> Dataset:
        return Dataset(self._opened[0], self._language.vocabulary)

    @cached_property
    def _in_prolog(self) -> Problem:
        return import_problem(self._dataset, self._language.bias, self.name, self.settings)

    def _opened_as(self, kinds: Mapping[tuple[str, str], Kind]) -> tuple[Database, Schema]:
        """A file is read again only if a column of it was taken for another kind."""
        if "_opened" in vars(self):
            database, schema = self._opened
            taken = {
                (name, c): kind for name, table in schema.items() for c, kind in table.kinds.items()
            }
            if not database.from_files or kinds.items() <= taken.items():
                return database, schema
        key = frozenset(kinds.items())
        if key not in self._readings:
            self._readings[key] = self._opener(kinds)
        return self._readings[key]

    def _dataset_for(self, theory: Theory | None, *, with_label: bool = True) -> Dataset:
        """These tables, read as the theory's were."""
        if theory is None or theory._tables is None:
            return self._dataset
        vocabulary = Vocabulary.from_json(theory._tables)
        kinds = {(t, f.name): f.kind for t in vocabulary.tables for f in vocabulary.fields_of(t)}
        kinds[vocabulary.examples.table, vocabulary.label.name] = vocabulary.label.kind
        database, schema = self._opened_as(kinds)
        if len(schema) == len(vocabulary.tables) == 1:
            vocabulary = vocabulary.with_table(next(iter(schema)))
        dataset = Dataset(database, vocabulary)
        dataset.check_columns(schema, with_label=with_label)
        return dataset

    def _prolog_for(self, theory: Theory) -> Problem:
        if theory._tables is None:
            return self._in_prolog
        dataset = self._dataset_for(theory, with_label=False)
        return import_problem(dataset, None, self.name, {})

    def with_examples(
        self, positives: ExampleSource = (), negatives: ExampleSource = ()
    ) -> Problem:
        return self._in_prolog.with_examples(positives, negatives)

    def __repr__(self) -> str:
        return f"<Problem {self.name}: tables>"
