"""Read GILPS's variation of Aleph's format, in which examples are facts `example(Atom, Weight)`."""

from __future__ import annotations

from collections.abc import Iterator

from ...bridge import Compound, Term
from ...core.errors import listed
from ...core.examples import Examples
from ..prolog.reader import Declaration, Reader

# These settings of GILPS mean what one of ours does. Its noise and minacc do not.
_SETTINGS: dict[Term, Term] = {
    **{name: name for name in ("i", "nodes", "depth", "minpos")},
    "clause_length": "clauselength",
    "minprec": "minacc",
}


def weighted_examples(reader: Reader) -> tuple[Examples, Examples]:
    """Return the atoms with a positive weight, and those with a negative one.

    A third argument, which gives the fold, is ignored.
    """
    defined = reader.knowledge.defined_predicates()
    goals = [
        x for n, x in ((2, "example(E, W)"), (3, "example(E, W, _)")) if ("example", n) in defined
    ]
    if not goals:
        return Examples(), Examples()

    def taken(positive: str, negative: str) -> tuple[Examples, Examples]:
        body = f"({' ; '.join(goals)}), compound(E), number(W)"
        text = f"pos(E) :- {body}, {positive}.\nneg(E) :- {body}, {negative}.\n"
        reader.load_examples("<example/2>", "labelled", text)
        return reader.take_examples()

    if uneven := len(taken("abs(W) =\\= 1", "fail")[0]):
        reader.notices.append(
            f"only the sign of an example's weight is read, and {uneven:,} are not 1 or -1"
        )
    return taken("W > 0", "W < 0")


def translated(declarations: list[Declaration], notices: list[str]) -> Iterator[Declaration]:
    unread = []
    for term, place in declarations:
        match term:
            case Compound("set", (name, value)) if name in _SETTINGS:
                yield Declaration(Compound("set", _SETTINGS[name], value), place)
            case Compound("set", ("evalfn", "coverage" | "compression")):
                yield Declaration(term, place)
            case Compound("set", (name, _)):
                unread.append(str(name))
            case _:
                yield Declaration(term, place)
    if unread:
        notices.append(f"these settings of GILPS have no effect: {listed(unread, 12)}")
