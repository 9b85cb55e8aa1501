"""Calls into the modules of prolog/, from a worker."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from .. import prolog
from ..bridge import Compound, Term, engine
from ..bridge.wire import decode_integers


@cache
def _loaded(module: str) -> str:
    engine.use_module(prolog.FOLDER / f"{module}.pl")
    return f"pylearners_{module}"


def call(module: str, name: str, *args: object) -> Any:
    """The last argument of `name(Args..., Result)` in prolog/`module`.pl."""
    return engine.apply(_loaded(module), name, *args)


def call_for_integers(module: str, name: str, *args: object) -> Any:
    """As `call`, where the result is nested lists of small integers."""
    return decode_integers(engine.apply_encoded(_loaded(module), name, *args))


def error_text(error: Term) -> str:
    """Prolog's message for a thrown term, without the name of the problem's module."""
    if error == "halt_called":
        return "it calls halt"
    match error:
        case Compound("error", (Compound("existence_error", ("procedure", _)) as formal, _)):
            error = Compound("error", formal, "unknown")
    text: str = engine.apply("pylearners_server", "error_text", error)
    return re.sub(r"problem_\d+:", "", text.partition(" However, ")[0])


def fault_text(fault: Term) -> str | None:
    """What went wrong in a proof, given its outcome as in prolog/bounded.pl."""
    match fault:
        case "loop":
            return "it ran out of inferences"
        case Compound("raised", (error,)):
            return error_text(error)
    return None


def prolog_in_use() -> tuple[str, Any]:
    """The name of the driver, and SWI-Prolog's version as one number."""
    return engine.driver().name, engine.apply("system", "current_prolog_flag", "version")
