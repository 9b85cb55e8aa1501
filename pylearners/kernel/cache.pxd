cimport cython

from .components cimport ComponentKeys, FlatComponent
from .containers cimport Int, Interner, Ints, Sets
from .evaluation cimport Joiner
from .relations cimport Store

cdef Int FRESH, _UNKNOWN


@cython.final
cdef class ExampleGroups:
    cdef Ints leaders
    cdef Int leader_set

    cdef ExampleGroups fill(self, Sets sets, Ints numbers)


@cython.final
cdef class Cache:
    cdef object __weakref__
    cdef public object oracle
    cdef readonly bint ground
    cdef readonly Sets sets
    cdef public Int capacity
    cdef readonly Int megabytes, flushes
    cdef readonly Joiner joiner
    cdef ComponentKeys keys
    cdef Ints tried, covered, _determinacy, _wanted, _pending
    cdef dict _determinate_calls, _groups
    cdef Int _everyone, _nobody

    cdef _forget_components(self)
    cdef Int _bytes_per_component(self) noexcept
    @cython.locals(stored=Int)
    cpdef make_room(self)
    cdef Int identify(self) except -1
    cdef bint is_determinate_component(self, Int component) except -1
    cpdef request(self, Int component, Int a, Int b)
    cpdef bint flush(self, bint ahead) except -1
    cpdef void drop_failures(self, Int examples, Int component) noexcept
    @cython.locals(component=Int, groups=ExampleGroups, flat=FlatComponent)
    cdef _prove_pending(self, bint ahead)
    @cython.locals(component=Int, covers=Ints, flat=FlatComponent)
    cdef _prove_in_packs(self, list flats, dict grouped)
    @cython.locals(asked=Ints, covers=Ints)
    cdef _add_packs(self, tuple key, list family, list packs, list receivers)
    cdef ExampleGroups _groups_for(self, FlatComponent flat, arguments)
    @cython.locals(letters=str, left=ExampleGroups, right=ExampleGroups)
    cdef ExampleGroups _new_groups(self, FlatComponent flat, arguments)
    @cython.locals(rows=Ints, example=Int, width=Int)
    cdef Ints _argument_groups(self, FlatComponent flat, Int argument, Int most)
