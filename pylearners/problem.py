"""A learning problem: background knowledge, a bias, examples and settings.

A problem holds its whole content, so it can be sent to a worker that shares no files.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from .bridge import Term
from .bridge.terms import indicator
from .bridge.wire import decode, encode
from .clause import Predicate, positive_part

if TYPE_CHECKING:
    from .database.dataset import Dataset
    from .theory import Theory

ExampleSource = str | os.PathLike[str] | Iterable[Term]


def _digest(*parts: str) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(f"{len(part)}:{part}".encode(errors="surrogatepass"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Background:
    """Prolog sources by name. Loading starts with `roots`, and `consults` tells which source
    a (source, file specification) pair stands for."""

    roots: tuple[str, ...]
    texts: Mapping[str, str]
    consults: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return _digest(repr((self.roots, self.consults, list(self.texts))), *self.texts.values())


@dataclass(frozen=True)
class Mode:
    """A mode declaration. A `recall` of None takes all answers."""

    literal: Term
    recall: int | None = None

    @property
    def predicate(self) -> Predicate:
        return indicator(positive_part(self.literal))


@dataclass(frozen=True)
class Bias:
    """The language of the rules: each head mode with the body modes that it may use."""

    heads: tuple[tuple[Mode, tuple[Mode, ...]], ...] = ()

    # Predicates that compute their constants from the examples, when a search gets to them.
    lazy: tuple[Predicate, ...] = ()

    @cached_property
    def body_modes(self) -> tuple[Mode, ...]:
        return tuple(dict.fromkeys(mode for _, body in self.heads for mode in body))


@dataclass(frozen=True)
class Examples(Sequence[Term]):
    """A sequence of example terms. They stay encoded until one is asked for."""

    encoded: tuple[str, ...] = ()
    predicates: tuple[Predicate, ...] = ()

    @classmethod
    def of(cls, terms: Iterable[Term]) -> Examples:
        listed = list(terms)
        return cls(tuple(map(encode, listed)), tuple(sorted(set(map(indicator, listed)))))

    def __len__(self) -> int:
        return len(self.encoded)

    def __iter__(self) -> Iterator[Term]:
        return map(decode, self.encoded)

    @overload
    def __getitem__(self, index: int) -> Term: ...
    @overload
    def __getitem__(self, index: slice) -> Examples: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Examples(self.encoded[index], self.predicates)
        return decode(self.encoded[index])

    def __add__(self, other: Examples) -> Examples:
        predicates = tuple(sorted({*self.predicates, *other.predicates}))
        return Examples(self.encoded + other.encoded, predicates)

    def __repr__(self) -> str:
        return f"<{len(self)} examples>"


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """What to learn from. Make one with `load`, `from_text` or `from_tuples`.

    `positives` and `negatives` are sequences of terms, and `settings` holds what the problem's
    own files set.
    """

    name: str
    positives: Examples
    negatives: Examples
    settings: Mapping[str, Any]
    _background: Background
    _bias: Bias
    # Examples that `with_examples` replaced. Background facts equal to them stay set aside.
    _withheld: Examples = field(default_factory=Examples)
    # Positives and negatives that the problem's files name as a test set.
    _test_set: tuple[Examples, Examples] | None = None
    # The learner that suits this kind of input, for when the command line names none.
    _learner: str = "topdown"

    @staticmethod
    def load(path: str | os.PathLike[str], **options: Any) -> Problem:
        """Read a problem from a folder, a file, the stem of Aleph's `.b`, `.f` and `.n`, or a
        database URL.

        Tables take the options `target`, `positive`, `keys`, `links`, `exclude` and `categories`,
        and table files `encoding`, `delimiter`, `header`, `decimal`, `date_order` and `missing`.
        """
        from .formats.detect import read_problem

        return read_problem(os.fspath(path), options, None)

    @staticmethod
    def from_tables(tables: Any, **options: Any) -> Problem:
        """Build a problem from a table, or from tables by name, with the options of `load`.

        A table is a pandas or polars frame, or a mapping from column names to lists of values.
        """
        from .formats.tables import read_tables

        return read_tables(tables, options)

    @staticmethod
    def from_text(
        background: str, positives: str | Iterable[Term] = "", negatives: str | Iterable[Term] = ""
    ) -> Problem:
        """Build a problem from Prolog text in Aleph's form, with the modes in `background`.

        Examples are one text of facts, or one text or term for each.
        """
        from .formats.memory import problem_from_text

        return problem_from_text(background, positives, negatives)

    @staticmethod
    def from_tuples(
        facts: Mapping[str, Iterable[Any]],
        *,
        head: str,
        body: Iterable[str],
        positives: Iterable[Any],
        negatives: Iterable[Any] = (),
    ) -> Problem:
        """Build a problem from rows of Python values, which are never read as Prolog text.

        `facts` has the rows of each predicate. `head` and `body` are modes such as
        `"parent(+person, -person)"`, and the examples are rows for the head's predicate.
        """
        from .formats.memory import problem_from_tuples

        return problem_from_tuples(facts, head, body, positives, negatives)

    def with_examples(
        self, positives: ExampleSource = (), negatives: ExampleSource = ()
    ) -> Problem:
        """The same problem with other examples: each a file's path, or texts or terms."""
        from .formats.examples import with_examples

        return with_examples(self, positives, negatives)

    def with_closed_world(self, most: int = 5000, random_state: int = 0) -> Problem:
        """The same problem, with the instances of the target that are not examples as further
        negatives: a random sample, if there are more than `most`.

        A type's values are those that the predicate of its name lists, or else all that occur.
        """
        from .formats.examples import with_closed_world

        return with_closed_world(self._in_prolog, most, random_state)

    # A problem made of tables overrides these three; see database/table_problem.py.
    @property
    def _in_prolog(self) -> Problem:
        return self

    def _prolog_for(self, theory: Theory) -> Problem:
        return self

    def _dataset_for(self, theory: Theory | None, *, with_label: bool = True) -> Dataset | None:
        return None

    def _replacing_examples(self, positives: Examples, negatives: Examples) -> Problem:
        withheld = self._withheld or self._examples
        return replace(self, positives=positives, negatives=negatives, _withheld=withheld)

    @cached_property
    def _targets(self) -> tuple[Predicate, ...]:
        heads = [head.predicate for head, _ in self._bias.heads]
        return tuple(dict.fromkeys([*heads, *self._examples.predicates]))

    @cached_property
    def _examples(self) -> Examples:
        """All examples. A set of them is an integer, with bit n for number n of these."""
        return self.positives + self.negatives + self._withheld

    @property
    def _positive_set(self) -> int:
        return (1 << len(self.positives)) - 1

    @property
    def _negative_set(self) -> int:
        return ((1 << len(self.negatives)) - 1) << len(self.positives)

    @cached_property
    def _key(self) -> str:
        return _digest(self._background.key, repr(self._bias), "\n".join(self._examples.encoded))

    def __repr__(self) -> str:
        counts = f"{len(self.positives)} positive, {len(self.negatives)} negative"
        return f"<Problem {self.name}: {counts}>"
