"""Every setting, declared once. Validation, help and the docs' table derive from this."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from .errors import InputError, did_you_mean

T = TypeVar("T")


class Kind(NamedTuple):
    """The values of a setting. `convert` takes a value or its text, and raises ValueError."""

    description: str
    convert: Callable[[Any], Any]


def _as_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def whole(least: int, *, or_inf: bool = False) -> Kind:
    def convert(value: Any) -> float:
        number = _as_number(value)
        if or_inf and number == math.inf:
            return number
        if not least <= number < math.inf or number != int(number):
            raise ValueError
        return int(number)

    return Kind(f"a whole number from {least}" + (", or inf" if or_inf else ""), convert)


def real(least: float = -math.inf, most: float = math.inf) -> Kind:
    def convert(value: Any) -> float:
        number = _as_number(value)
        if not least <= number <= most:
            raise ValueError
        return number

    span = "" if least == -math.inf else f" from {least:g}"
    return Kind("a number" + span + ("" if most == math.inf else f" to {most:g}"), convert)


def one_of(*choices: str) -> Kind:
    def convert(value: Any) -> str:
        return choices[choices.index(value)]

    return Kind("one of " + ", ".join(choices), convert)


def _as_truth(value: Any) -> bool:
    return bool(("false", "true").index(str(value).lower()))


def _as_names(value: Any) -> str:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError
    return ",".join(name.strip() for name in names)


TRUTH = Kind("true or false", _as_truth)
NAMES = Kind("names, separated by commas", _as_names)


def _setting(default: T, kind: Kind, group: str, meaning: str) -> T:
    return field(default=default, metadata={"kind": kind, "group": group, "meaning": meaning})


@dataclass(frozen=True)
class Settings:
    """The settings of one run. A learner takes those of the groups that it names."""

    depth: int | None = _setting(
        None, whole(1), "proof", "Deepest nesting of calls in a proof. Unset, there is no limit."
    )
    inferences: int = _setting(
        100_000, whole(100), "proof", "Inferences that one proof may take before it fails."
    )
    cache_mb: int = _setting(512, whole(0), "proof", "Memory for each worker's coverage cache.")

    i: int = _setting(2, whole(1), "bottom", "Layers of new variables in a bottom clause.")
    numeric: str = _setting(
        "",
        NAMES,
        "bottom",
        "Types whose values get fitted bounds. With auto, all that hold numbers and are no "
        "input of a body mode.",
    )
    clauselength: int = _setting(
        4, whole(1), "length", "Literals in a rule, its head included and its bounds not."
    )

    noise: float = _setting(0, whole(0, or_inf=True), "accept", "Negatives that a rule may cover.")
    minpos: int = _setting(
        1,
        whole(0),
        "accept",
        "New positives that a rule must cover. At 1, an example that does not generalise "
        "stays as a fact.",
    )
    minacc: float = _setting(
        0.0, real(0, 1), "accept", "Least share of positives in what a rule covers."
    )
    minscore: float = _setting(-math.inf, real(), "accept", "Least score of a rule.")
    samplesize: int = _setting(
        0,
        whole(0),
        "seeds",
        "Random seed examples to try for each rule. At 0, the first uncovered one is taken.",
    )

    nodes: float = _setting(
        5000, whole(1, or_inf=True), "nodes", "Clauses that one search may try."
    )
    evalfn: str = _setting(
        "coverage",
        one_of(
            "coverage",
            "compression",
            "accuracy",
            "laplace",
            "mestimate",
            "auto_m",
            "wracc",
            "posonly",
        ),
        "topdown",
        "How a clause is scored.",
    )
    m: float | None = _setting(
        None, real(0), "topdown", "Weight of the prior in mestimate. Unset, it is sqrt(covered)."
    )
    search: str = _setting(
        "auto",
        one_of("auto", "bf", "df", "heuristic", "join"),
        "topdown",
        "Refine the shortest clause next (bf), the longest (df) or the best (heuristic); or join "
        "components into long rules and pick the smallest theory. auto is join from "
        "clauselength 7, else bf.",
    )
    openlist: float = _setting(
        math.inf, whole(1, or_inf=True), "topdown", "Clauses kept for refinement: the beam width."
    )

    max_vars: float = _setting(math.inf, whole(1, or_inf=True), "topdown", "Variables in a rule.")
    gsamplesize: int = _setting(100, whole(1), "topdown", "Random examples that posonly draws.")

    positives_only: bool = _setting(
        False, TRUTH, "hull", "Learn the exact hull of the positives even if there are negatives."
    )
    geometry: str = _setting(
        "auto",
        one_of("auto", "clpq", "exact"),
        "hull",
        "How an exact hull is found. The result is the same; auto uses clpq for small ones.",
    )
    max_facets: int = _setting(
        2000, whole(2), "hull", "Facets of an exact hull. Past this, an octagon or box is used."
    )

    k: int = _setting(3, whole(1), "rlgg", "Beam width. At 1, the search is Golem's greedy one.")
    s: int = _setting(8, whole(1), "rlgg", "Positives that each clause is generalised against.")
    h: int = _setting(100, whole(1), "rlgg", "Depth of the proofs that give the ground model.")
    max_literals: int = _setting(
        1000, whole(1), "rlgg", "Literals in a clause while it is being generalised."
    )

    population: int = _setting(100, whole(2), "genetic", "Chromosomes in a generation.")
    generations: int = _setting(100, whole(1), "genetic", "Generations in one search.")
    stagnation: int = _setting(
        25, whole(1), "genetic", "Generations without a better fitness that end a search."
    )
    selection: str = _setting(
        "tournament", one_of("roulette", "tournament"), "genetic", "How parents are chosen."
    )
    crossover: str = _setting(
        "uniform", one_of("one_point", "uniform"), "genetic", "How two parents are mixed."
    )
    mutation: float = _setting(
        0.8, real(0, 1), "genetic", "Chance that a child has one gene flipped."
    )
    elite: int = _setting(2, whole(0), "genetic", "Fittest chromosomes that survive unchanged.")

    variant: str = _setting(
        "confidence", one_of("confidence", "adaboost"), "boost", "The kind of boosting."
    )
    rounds: int | None = _setting(
        None, whole(1), "boost", "Rounds of boosting. Unset, 100; for adaboost, 10."
    )
    sample: int | None = _setting(
        None, whole(2), "boost", "Examples drawn in a round. Unset, 300; for adaboost, 100."
    )
    round_nodes: int = _setting(
        2000, whole(1), "boost", "Clauses that a round of confidence-rated boosting may try."
    )
    base: str = _setting(
        "topdown",
        one_of("topdown", "hull", "rlgg", "genetic", "sql"),
        "boost",
        "The learner that adaboost runs. It takes that learner's settings too.",
    )
    max_rules: float = _setting(
        math.inf, whole(1, or_inf=True), "boost", "Compress the ensemble to this many rules."
    )

    refinements: int = _setting(
        12, whole(1), "sql", "Clauses that one search may refine, each with a grouped query."
    )
    sample_rows: int = _setting(
        2000,
        whole(10),
        "sql",
        "Rows of each class that score the refinements. A rule is counted on all.",
    )
    tolerant: bool = _setting(
        True,
        TRUTH,
        "sql",
        "If noise is unset and exact rules miss over 5% of the positives, learn rules "
        "that make errors "
        "instead, and "
        "keep those that chance does not explain.",
    )

    @property
    def limits(self) -> tuple[int, int]:
        """The bounds on a proof, as prolog/bounded.pl takes them."""
        return self.inferences, self.depth or 0


class Declared(NamedTuple):
    default: object
    kind: Kind
    group: str
    meaning: str


DECLARED = {each.name: Declared(each.default, **each.metadata) for each in fields(Settings)}


def names_in(groups: Collection[str]) -> list[str]:
    return [name for name, declared in DECLARED.items() if declared.group in groups]


def convert(name: str, value: object, kind: Kind) -> Any:
    try:
        return kind.convert(value)
    except (ValueError, OverflowError):
        raise InputError(f"{name} must be {kind.description}, not {value!r}") from None


def checked(given: Mapping[str, object]) -> dict[str, Any]:
    """The settings with their values converted. Those that are None are left out."""
    for name in given:
        if name not in DECLARED:
            raise InputError(f"there is no setting {name!r}{did_you_mean(name, DECLARED)}")
    return {
        name: convert(name, value, DECLARED[name].kind)
        for name, value in given.items()
        if value is not None
    }


def parse_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """Settings from the command line."""
    values = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, as in noise=2, not {assignment!r}")
        values[name.strip()] = value.strip()
    return values
