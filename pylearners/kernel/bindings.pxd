cimport cython

from .containers cimport Int, Ints
from .literals cimport Literal, Threshold

cdef Int _NEVER


@cython.final
cdef class Bindings:
    cdef list literals
    cdef Ints shapes, starts, variables, is_recursive, is_threshold, _binds, _way_starts, _ways
    cdef Ints _steps, _is_output, _bound, _last_uses, _earlier_uses, _users
    cdef Int own, missing, count, _arity, _step, _head_count, _outputs

    cdef _know(self, Int size)
    @cython.locals(variable=Int)
    cdef Int add(self, Literal literal) except -1
    cdef void start(self) noexcept
    cdef bind(self, Int literal)
    cdef bint is_bound(self, Int variable) noexcept
    cdef Int new_variables(self, Int literal) noexcept
    cdef bint completes(self, Int literal) noexcept
    cdef newly_allowed(self, Ints found)
    cdef Int _ready_at(self, Int literal) noexcept
