cimport cython

from .cache cimport Cache
from .containers cimport Int, Interner, Ints

cdef Int FRESH, MOST_VARIABLES


@cython.final
cdef class Pattern:
    cdef Cache _cache
    cdef Interner _extensions, signatures
    cdef Ints shapes, starts, variables, _colours, _sums, _order
    cdef Int head_size, length, size, uses, fresh, mentioned, _head_variables, _linked, _one

    cdef start(self)
    cdef place(self, Int extension)
    cdef void keep(self) noexcept
    @cython.locals(loose_end=Int)
    cdef Int loose_end(self, Int before, Int inputs) except -2
    @cython.locals(is_same=bint)
    cdef bint _repeats(self, Int other, Int inputs) except -1
    cdef Int signature(self, bint keep) except -2
    cdef Int _hash(self, Int literal, Ints names) noexcept
    cdef _refine_colours(self, Int size)
