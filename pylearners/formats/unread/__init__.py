"""Recognise Metagol's problems, only to tell the user how to convert them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ...core.clock import Clock
from ...core.errors import InputError
from ...core.evaluator import Evaluator
from ..prolog.paths import background_file, code_of_single_file

_METAGOL = re.compile(r"^[ \t]*metarule\(|^:-.*\bmetagol\b", re.MULTILINE)


def recognises(path: str) -> bool:
    code = code_of_single_file(path)
    return bool(_METAGOL.search(code)) and "modeh" not in code


def read(path: str, options: Mapping[str, Any], clock: Clock | None) -> Evaluator:
    raise InputError(
        f"{background_file(path)} is a Metagol problem, and metarules and learn/2 are not read. "
        "The nearest is Popper's format, a folder with three files: the background in bk.pl; "
        "pos(...) and neg(...) in exs.pl; and in bias.pl head_pred/2, body_pred/2, and "
        "enable_recursion or enable_pi where the metarules gave recursion or invented predicates"
    )
