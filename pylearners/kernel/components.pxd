cimport cython

from .containers cimport Int, Interner, Ints

cdef Int FRESH, _TARGET, _ARITY, _SHAPE, _CHILD_COUNT, _CHILDREN, _POSITION_BITS

cpdef Int determinate_code(Int source, Int position) noexcept
cpdef Int source_in(Int code) noexcept
cpdef Int position_in(Int code) noexcept


@cython.final
cdef class ComponentKeys:
    cdef Interner rows
    cdef Ints sizes

    cdef int begin(self, Int target, Int arity, Int shape, Int child_count) except -1
    cdef Int finish(self) except -1
    cdef Int target(self, Int component) noexcept
    cdef Int arity(self, Int component) noexcept
    cdef Int shape(self, Int component) noexcept
    cdef Int child_count(self, Int component) noexcept
    cdef Int child(self, Int component, Int place) noexcept
    cdef Int code_count(self, Int component) noexcept
    cdef Int code(self, Int component, Int place) noexcept


@cython.final
cdef class FlatComponent:
    cdef ComponentKeys _keys
    cdef dict _first_variables
    cdef readonly list literals
    cdef readonly object arguments
    cdef readonly Int target, arity, size, fresh

    cdef _add(self, Int component)
    cdef _add_sources(self, Int component)
    cdef _add_literals(self, Int component, Int first)
    cdef Int _determinate_variable(self, Int code) except -1
