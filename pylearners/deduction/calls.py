"""Calls into the modules of prolog/, from a worker."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ..bridge import Compound, Term, engine
from ..bridge.decoding import decode_integers
from ..bridge.encoding import Encoded, encode
from ..core.clause import Predicate
from ..core.errors import WorkerError
from ..core.remarks import Fault, FaultKind
from .precompiled import load_module

_modules: dict[str, str] = {}


def _loaded(module: str) -> str:
    if module not in _modules:
        load_module(module)
        _modules[module] = f"pylearners_{module.rpartition('/')[2]}"
    return _modules[module]


def loaded_modules() -> list[str]:
    return list(_modules)


def load_modules(modules: Iterable[str]) -> None:
    for module in modules:
        _loaded(module)


def call(module: str, name: str, *args: object) -> Any:
    """Return the last argument of `name(Args..., Result)` in prolog/pylearners/`module`.pl."""
    return engine.apply(_loaded(module), name, *args)


def call_for_integers(module: str, name: str, *args: object) -> Any:
    """Do as `call` does, where the result is nested lists of small integers."""
    return decode_integers(engine.apply_encoded(_loaded(module), name, *args))


def exchange(module: str, name: str, arguments: str, text: str) -> str:
    """Return the text that `name(Arguments..., Text, Result)` gives. The arguments are encoded
    already, and the texts travel as they are.
    """
    return engine.exchange(f"{_loaded(module)}:{name}({arguments})", text)


def holds(module: str, name: str, *args: object) -> bool:
    """Return whether `name(Args...)` succeeds."""
    goal = Encoded(f"{name}({','.join(map(encode, args))})" if args else name)
    qualified = Encoded(f":({_loaded(module)},{goal.text})")
    return engine.apply_encoded("pylearners_server", "truth", qualified) == "true"


def run(module: str, name: str, *args: object) -> None:
    """Call `name(Args...)` for its effect."""
    if not holds(module, name, *args):
        raise WorkerError(f"{name} failed in {module}.pl")


def predicates_of(module: str, name: str, *args: object) -> list[Predicate]:
    """Do as `call` does, where the result is a list of `Name/Arity`."""
    return [each.args for each in call(module, name, *args)]


def error_text(error: Term) -> str:
    """Return prolog's message for a thrown term, without the name of the problem's module."""
    if error == "halt_called":
        return "it calls halt"
    match error:
        case Compound("error", (Compound("existence_error", ("procedure", _)) as formal, _)):
            error = Compound("error", formal, "unknown")
    text: str = engine.apply("pylearners_server", "error_text", error)
    return re.sub(r"problem_\d+:", "", text.partition(" However, ")[0])


def fault_of(outcome: Term) -> Fault | None:
    """Return what went wrong in a proof, given its outcome as in prolog/pylearners/bounded.pl."""
    match outcome:
        case "loop":
            return Fault(FaultKind.LOOP, "it ran out of inferences")
        case "cyclic":
            return Fault(FaultKind.CYCLIC, "it answers with a cyclic term")
        case Compound("raised", (error,)):
            return Fault(FaultKind.RAISED, error_text(error))
    return None


def prolog_in_use() -> tuple[str, Any]:
    """Return the name of the driver, and SWI-Prolog's version as one number."""
    return engine.driver().name, engine.apply("system", "current_prolog_flag", "version")
