"""From Popper's three files to modes, settings and examples."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterable, Iterator

from ...bridge import Compound
from ...bridge.encoding import encode
from ...core.clause import Predicate, indicators, predicate_text
from ...core.errors import InputError
from ...core.modes import Mode
from ...core.problem import LogicProblem, Wording
from ...deduction.calls import call
from ..prolog.declarations import assemble, read_declarations
from ..prolog.reader import Reader
from .bias import PopperBias, read_bias

_DEFAULT_LIMITS = {"max_vars": 6, "max_body": 10}
_MOST_LAYERS = 4  # without directions, a few links reach most of the background
_WIDE = 40  # answers to a lookup, on average, past which it is not followed
_WORDING = Wording(
    "head_pred",
    on_inputs="Check type and direction in bias.pl: each input of a body_pred needs the type of an "
    "input of the head_pred, or of an output of another body_pred",
    on_outputs="check type and direction in bias.pl",
    on_numbers="name them with numerical_pred and type in bias.pl",
    aliases=(("clauselength", "max_body", -1),),
)
_MARKERS = {"in": "+", "out": "-"}


def _types(bias: PopperBias, predicate: Predicate) -> tuple[str, ...]:
    return bias.types.get(predicate, ("any",) * predicate[1])


def _mode(bias: PopperBias, predicate: Predicate, markers: Iterable[str]) -> Mode:
    return Mode.of(predicate[0], zip(markers, _types(bias, predicate), strict=False))


def _inferred_patterns(reader: Reader, bias: PopperBias, predicate: Predicate) -> list[str]:
    """For a table of facts, a lookup by each argument that picks out few of them. A predicate with
    rules may need its arguments bound, so it is only given one output, or all but the first."""
    arity = predicate[1]
    widths = call("facts", "lookup_widths", reader.knowledge.module, *indicators([predicate]))
    if not isinstance(widths, tuple) or predicate in bias.heads:
        lookups = (
            [] if predicate in bias.heads else ["+" * (arity - 1) + "-", "+" + "-" * (arity - 1)]
        )
        return ["+" * arity, *(lookups if arity > 1 else [])]
    narrow = [place for place, width in enumerate(widths) if width <= max(_WIDE, min(widths))]
    return ["".join("+" if n == place else "-" for n in range(arity)) for place in narrow] or [""]


def _body_modes(reader: Reader, bias: PopperBias, predicate: Predicate) -> Iterator[Mode]:
    given = bias.directions.get(predicate)
    patterns = (
        ["".join(map(_MARKERS.__getitem__, given))]
        if given
        else _inferred_patterns(reader, bias, predicate)
    )
    in_head = {type_ for head in bias.heads for type_ in _types(bias, head)}
    for pattern in patterns:
        options = []
        for marker, type_ in zip(pattern, _types(bias, predicate), strict=True):
            if type_ in bias.single_types and type_ in in_head:
                options.append("+")  # the head's variable is the only one
            else:
                options.append("#" if marker == "-" and type_ in bias.constant_types else marker)
        yield _mode(bias, predicate, options)


def _fill_in_types(bias: PopperBias, notices: list[str], path: str) -> None:
    """Popper lets a predicate with no type take anything, which labels cannot say."""
    untyped = [each for each in (*bias.heads, *bias.bodies) if each[1] and each not in bias.types]
    if untyped and len(untyped) < len({*bias.heads, *bias.bodies}):
        notices.append(f"{path}: {predicate_text(untyped[0])} has no type, so no types are used")
        bias.types, bias.single_types = {}, set()


def read_popper(reader: Reader, folder: str) -> LogicProblem:
    background, examples, bias_file = (
        os.path.join(folder, name) for name in ("bk.pl", "exs.pl", "bias.pl")
    )
    # A test set, as NumSynth keeps it in a folder inside the problem, borrows what it lacks.
    above = [
        os.path.join(folder, os.pardir, os.path.basename(each)) for each in (background, bias_file)
    ]
    if not reader.exists(bias_file) and reader.exists(above[1]):
        background, bias_file = background if reader.exists(background) else above[0], above[1]
    bias = read_bias(reader.text_of(bias_file), bias_file, reader.notices.append)
    if not bias.heads:
        raise InputError(f"{bias_file} has no head_pred")
    _fill_in_types(bias, reader.notices, bias_file)
    reader.load_background(background)
    defined = reader.knowledge.defined_predicates()
    if undefined := [
        name for name in bias.constants if (name, 1) in bias.bodies and (name, 1) not in defined
    ]:
        reader.load_background(
            "<constants>", "".join(f"{encode(Compound(x, x))}.\n" for x in undefined)
        )
    declared = read_declarations(reader, reader.declarations())
    # Some sets number their tasks on lines such as #T1.
    reader.load_examples(
        examples, "labelled", re.sub(r"(?m)^#\w+[ \t]*$", "", reader.text_of(examples))
    )

    for head in bias.heads:
        pattern = "".join(map(_MARKERS.__getitem__, bias.directions.get(head, ("in",) * head[1])))
        declared.heads[_mode(bias, head, pattern)] = bias_file
    bodies = [
        each for each in bias.bodies if each not in bias.numerical
    ] + bias.heads * bias.recursion
    modes = itertools.chain.from_iterable(_body_modes(reader, bias, each) for each in bodies)
    declared.bodies |= dict.fromkeys(modes, bias_file)

    limits = _DEFAULT_LIMITS | bias.limits
    known = {type_ for each in (*bias.heads, *bodies) for type_ in _types(bias, each)}
    numeric = sorted({type_ for each in bias.numerical for type_ in _types(bias, each)} & known)
    declared.wording = _WORDING
    declared.implied = {
        "search": "join",
        "clauselength": limits["max_body"] + 1,
        "max_vars": limits["max_vars"],
        "i": min(limits["max_body"], limits["max_vars"] if bias.directions else _MOST_LAYERS),
        **({"numeric": ",".join(numeric)} if numeric else {}),
    }
    stated = {"max_body": "clauselength", "max_vars": "max_vars"}
    for setting in map(stated.__getitem__, bias.limits):
        declared.settings.values.setdefault(setting, declared.implied[setting])
    name = os.path.basename(os.path.abspath(os.path.join(reader.folder, folder)))
    return assemble(reader, declared, name, *reader.take_examples())
