"""A problem as a worker holds it: loaded into Prolog, beside its coverage cache."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from ..bridge import Term
from ..bridge.wire import encode_integers, encode_list
from ..clause import Clause, Predicate
from ..clock import Clock
from ..problem import Problem
from ..settings import Settings
from .bitsets import from_words, to_words
from .body import Body, Literal
from .bottom import Bottom
from .cache import Cache
from .calls import call, call_for_integers, fault_text
from .loading import Program
from .modes import Slots, numeric_types, with_numbers_open

if TYPE_CHECKING:
    from .thresholds import Thresholds


class Fault(NamedTuple):
    """Proofs that ended in an error or a loop inside one predicate."""

    predicate: Predicate
    first: str
    proofs: int


class Session:
    current: ClassVar[Session | None] = None
    problem: Problem
    program: Program
    cache: Cache

    def __init__(self, problem: Problem) -> None:
        previous, Session.current = Session.current, None
        if previous and previous.is_loaded and previous.problem._targets != problem._targets:
            previous.program.key = ""  # it lacks facts of the old targets, so load it again
        self.problem = problem
        self.program = Program.holding(problem._background)
        self.module = module = self.program.module
        self.clock = Clock()
        self.settings = Settings()

        examples = encode_list(problem._examples.encoded)
        ground, _, defined = call("examples", "set_examples", module, problem._targets, examples)
        call("worker", "make_room_for_atoms")
        self.defines_targets = defined == "true"
        self._ground = ground == "true"
        self.cache = self._new_cache()

        declared = [mode.predicate for mode in problem._bias.body_modes]
        call("program", "undefined_predicates", module, declared)
        self.recursive = frozenset(call("program", "callers", module, problem._targets))
        self.allows_recursion = not self.recursive.isdisjoint(declared)
        self.shape_term: Callable[[int], Term] = lru_cache(10_000)(
            partial(call, "shapes", "shape_literal")
        )
        self.has_hooks = call("program", "has_hooks", module) == "true"
        self._thresholds: Thresholds | None = None
        self._numeric_setting: str | None = None
        self.use_numeric(frozenset())
        Session.current = self

    def use_numeric(self, types: frozenset[Term]) -> None:
        """Send Prolog the modes, with these types as numbers to be bounded."""
        self.numeric = types
        self.bias = bias = with_numbers_open(self.problem._bias, types)
        self.modes = [(m, Slots.of(m), m.predicate in self.recursive) for m in bias.body_modes]
        numbers = {mode: number for number, mode in enumerate(bias.body_modes)}
        heads = [
            (head.literal, [(numbers[mode], mode.recall or "*", mode.literal) for mode in body])
            for head, body in bias.heads
        ]
        call("bottom", "set_bias", self.module, heads, list(types))

    @property
    def thresholds(self) -> Thresholds:
        if self._thresholds is None:
            from .thresholds import Thresholds  # numpy takes long to import

            self._thresholds = Thresholds(self)
        return self._thresholds

    @property
    def is_loaded(self) -> bool:
        return self.program is Program.current

    def _new_cache(self) -> Cache:
        return Cache(self.module, len(self.problem._examples), self._ground, self.settings.limits)

    def begin(self, settings: Settings, clock: Clock) -> None:
        """Get ready for one task."""
        self.settings, self.clock = settings, clock
        if self.cache.limits != settings.limits:
            self.cache = self._new_cache()
        self.cache.resize(settings.cache_mb)
        if settings.numeric != self._numeric_setting:
            self._numeric_setting = None
            self.use_numeric(numeric_types(self, settings.numeric))
            self._numeric_setting = settings.numeric

    def take_faults(self) -> list[Fault]:
        return [
            Fault((name, arity), fault_text(fault) or "", count)
            for name, arity, fault, count in call("bounded", "take_faults", self.module)
        ]

    def bottoms(self, seed: int, known: int, theory: Sequence[Clause] = ()) -> list[Bottom]:
        """The seed's bottom clause under each head mode that fits it.

        Recursive calls are answered by the `known` positives and by `theory`.
        """
        settings, model = self.settings, self.model(known, theory)
        flat = call_for_integers(
            "bottom", "seed_bottoms", self.module, seed, settings.i, settings.limits, model
        )
        return [Bottom(self, each) for each in flat]

    def model(self, known: int, theory: Sequence[Clause]) -> tuple[object, ...]:
        """What answers recursive calls, for with_model/3 in prolog/examples.pl."""
        if not self.allows_recursion:
            return (), 0, ()
        return self.problem._targets if known else (), known, [each._term for each in theory]

    def verdict(self, clause: Clause) -> str:
        """What the problem's prune/1 and constraints say of a clause: ok, pruned or violates."""
        if not self.has_hooks:
            return "ok"
        return str(
            call("hooks", "verdict", self.module, self.settings.limits, clause.head, clause.body)
        )

    def is_recursive(self, clauses: Iterable[Clause]) -> bool:
        return any(clause._calls(self.recursive) for clause in clauses)

    def clause_cover(self, clause: Clause, wanted: int) -> int:
        """Those of `wanted` that a clause without recursion covers, through the cache."""
        shape, arity, unifications, literals = call_for_integers(
            "shapes", "flat_clause", self.module, clause.head, clause.body
        )
        body = Body.empty(self.cache, self.cache.target(shape, arity))
        wanted = self.cache.cover(body.last, wanted)
        for shape, *variables in (*unifications, *literals):
            if not wanted:
                break
            body = body.extended(Literal(shape, variables))
            wanted = self.cache.cover(body.last, wanted, ahead=False)
        return wanted

    def program_cover(self, clauses: Sequence[Clause], wanted: int) -> int:
        """Those of `wanted` that plain Prolog proves from the background and the clauses."""
        return self._run_program(clauses, wanted, "continue") or 0

    def terminating_cover(self, clauses: Sequence[Clause], wanted: int) -> int | None:
        """As `program_cover`, but None if the program loops on one of `wanted`."""
        return self._run_program(clauses, wanted, "stop")

    def first_step_cover(
        self, clause: Clause, program: Sequence[Clause], wanted: int, known: int = 0
    ) -> int:
        """Those of `wanted` whose proof can start with `clause`, and go on with the program or
        with the `known` examples."""
        return self._run_program(program, wanted, "continue", [clause._term], known) or 0

    def _run_program(
        self,
        clauses: Sequence[Clause],
        wanted: int,
        on_loop: str,
        start: Sequence[Term] = (),
        known: int = 0,
    ) -> int | None:
        model = (self.problem._targets if known else (), known, [each._term for each in clauses])
        covered = 0
        for first, asked in to_words(wanted):
            result = call_for_integers(
                "cover",
                "program_covers",
                self.module,
                self.settings.limits,
                model,
                start,
                on_loop,
                first,
                encode_integers(asked),
            )
            if not result:
                return None
            covered |= from_words(first, result[0])
        return covered

    def theory_cover(self, clauses: Sequence[Clause], wanted: int) -> int:
        """Those of `wanted` that the theory covers. A fault in one rule spares the others."""
        if self.is_recursive(clauses):
            return self.program_cover(clauses, wanted)
        covered = self.program_cover((), wanted) if self.defines_targets else 0
        for clause in clauses:
            covered |= self.clause_cover(clause, wanted & ~covered)
        return covered
