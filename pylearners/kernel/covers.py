"""This module finds what given bodies cover, for callers that choose the bodies themselves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .body import Body
from .cache import Cache
from .containers import Ints
from .literals import Literal

# The cache never holds this many components.
_UNLIMITED = 1 << 50


def covers(
    cache: Cache, head: Any, bodies: Sequence[Sequence[Literal]], wanted: int, ahead: bool
) -> list[int]:
    """Return, for each body, the examples in `wanted` that it covers.

    A literal is proved only where those before it hold, and the n-th literals of all bodies are
    proved together. A lone body is proved in whole components, since no other body could reuse the
    results for their children.
    """
    sets, body = cache.sets, Body(cache)
    # Each body has a result, and a stretch of `components` with one for each of its steps.
    components, starts, results = Ints(), Ints(), Ints()
    capacity, mark, longest = cache.capacity, sets.mark(), 0
    cache.make_room()
    cache.capacity = _UNLIMITED  # Emptying the cache would invalidate `components`.
    try:
        everyone = sets.borrow()
        sets.load(everyone, wanted)
        for literals in bodies:
            start, result = components.size(), sets.borrow()
            sets.copy(result, everyone)
            starts.push(start)
            results.push(result)
            body.start(head.target.shape, head.target.arity)
            components.push(body.last)
            for literal in (*head.unifications, *literals):
                body.add(literal)
                components.push(body.last)
            longest = max(longest, components.size() - start)
        starts.push(components.size())
        for step in range(longest):
            for place in range(results.size()):
                if starts.get(place) + step < starts.get(place + 1):
                    component = components.get(starts.get(place) + step)
                    if results.size() > 1 or not _is_child_of_any(cache, component, components):
                        cache.request(component, results.get(place), everyone)
            cache.flush(ahead)
            for place in range(results.size()):
                if starts.get(place) + step < starts.get(place + 1):
                    component = components.get(starts.get(place) + step)
                    cache.drop_failures(results.get(place), component)
        return [sets.value(results.get(place)) for place in range(results.size())]
    finally:
        cache.capacity = capacity
        sets.release(mark)


def _is_child_of_any(cache: Cache, component: int, others: Ints) -> bool:
    for other in range(others.size()):
        for place in range(cache.keys.child_count(others.get(other))):
            if cache.keys.child(others.get(other), place) == component:
                return True
    return False
