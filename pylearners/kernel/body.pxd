cimport cython

from .cache cimport Cache, Flattening, definition_of, fixed_name, position_of
from .containers cimport Int, Ints
from .literals cimport Literal

cdef Int FRESH


@cython.final
cdef class Body:
    cdef readonly Cache cache
    cdef readonly Int last
    cdef Int _target, _arity, _step, _open_part
    cdef Ints _names, _parts, _changes, _present, _joined, _components, _offsets, _row

    cpdef start(self, Int target, Int arity)
    cdef _know(self, Int variable)
    cdef Int component(self, Int shape, Ints row, Int start, Int end) except -1
    cdef bint _is_joined(self, Int part) noexcept
    cdef Int _identify(self, Int shape, Ints row, Int start, Int end) except -1
    cdef extend(self, Int shape, Ints row, Int start, Int end)
    cdef bint is_entangled(self, Int variable) noexcept
    cpdef bint is_loose(self, Int variable) noexcept
    cpdef add(self, Literal literal)
    cpdef tuple source_of(self, Int variable)
