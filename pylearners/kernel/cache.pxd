cimport cython

from .containers cimport Int, Interner, Ints, Sets

cdef Int FRESH, _POSITION_BITS

cpdef Int fixed_name(Int definition, Int position) noexcept
cpdef Int definition_of(Int name) noexcept
cpdef Int position_of(Int name) noexcept


@cython.final
cdef class Groups:
    cdef Ints leaders
    cdef Int leading

    cdef Groups fill(self, Sets sets, Ints numbers)


@cython.final
cdef class Cache:
    cdef object __weakref__
    cdef public object oracle
    cdef readonly bint ground
    cdef readonly Sets sets
    cdef readonly Int megabytes, capacity, flushes
    cdef Interner keys
    cdef Ints tried, covered, sizes, _lookups, _wanted, _pending
    cdef dict _determinate, _groups
    cdef Int _everyone, _nobody

    cpdef make_room(self)
    cdef Int identify(self) except -1
    cdef bint is_lookup(self, Int component) except -1
    cpdef request(self, Int component, Int a, Int b)
    cpdef bint flush(self, bint ahead) except -1
    cpdef void narrow(self, Int slot, Int component) noexcept
    @cython.locals(component=Int, groups=Groups, covers=Ints, flat=Flattening)
    cdef _prove_pending(self, bint ahead)
    @cython.locals(asked=Ints, covers=Ints)
    cdef _add_packs(self, tuple key, list family, list packs, list receivers)
    cdef Groups _groups_for(self, Int target, arguments)
    @cython.locals(groups=str, left=Groups, right=Groups)
    cdef Groups _new_groups(self, Int target, arguments)


@cython.final
cdef class Flattening:
    cdef Cache _cache
    cdef Interner _keys
    cdef dict _starts
    cdef readonly list literals
    cdef readonly object arguments
    cdef readonly Int size, fresh

    cdef _add(self, Int component)
    cdef _add_lookups(self, Int component)
    cdef _add_literals(self, Int component, Int start)
    cdef Int _fixed_number(self, Int name) except -1
