"""What given bodies cover: for the genetic search's fitness, and for finished clauses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .body import Body
from .cache import Cache
from .containers import Ints
from .literals import Literal


def covers(
    cache: Cache, head: Any, bodies: Sequence[Sequence[Literal]], wanted: int, ahead: bool
) -> list[int]:
    """Those of `wanted` that each body covers. A literal is proved only where those before it hold,
    and the n-th literals of all bodies are proved together. A lone body is proved by whole
    components, as no other can share their parts."""
    sets, body = cache.sets, Body(cache)
    components, starts, slots = Ints(), Ints(), Ints()
    megabytes, mark, longest = cache.megabytes, sets.mark(), 0
    cache.make_room()
    cache.resize(1 << 30)  # the components of all bodies are held at once
    try:
        everyone = sets.borrow()
        sets.load(everyone, wanted)
        for literals in bodies:
            starts.push(components.size())
            slots.push(sets.borrow())
            sets.intersect(slots.get(slots.size() - 1), everyone, everyone)
            body.start(head.target.shape, head.target.arity)
            components.push(body.last)
            for literal in (*head.unifications, *literals):
                body.add(literal)
                components.push(body.last)
            longest = max(longest, components.size() - starts.get(starts.size() - 1))
        starts.push(components.size())
        for step in range(longest):
            for place in range(slots.size()):
                if starts.get(place) + step < starts.get(place + 1):
                    component = components.get(starts.get(place) + step)
                    if slots.size() > 1 or not _is_part(cache, component, components):
                        cache.request(component, slots.get(place), everyone)
            cache.flush(ahead)
            for place in range(slots.size()):
                if starts.get(place) + step < starts.get(place + 1):
                    cache.narrow(slots.get(place), components.get(starts.get(place) + step))
        return [sets.value(slots.get(place)) for place in range(slots.size())]
    finally:
        cache.resize(megabytes)
        sets.release(mark)


def _is_part(cache: Cache, component: int, wholes: Ints) -> bool:
    for whole in range(wholes.size()):
        for place in range(cache.keys.item(wholes.get(whole), 3)):
            if cache.keys.item(wholes.get(whole), 4 + place) == component:
                return True
    return False
