cimport cython

from .containers cimport Heap, Int, Interner, Ints, Sets
from .scoring cimport Scorer

cdef Int _PATTERN, _SLOT, _LENGTH, _VARIABLES, _BINDS, _POSITIVES, _NEGATIVES, _FIELDS


@cython.final
cdef class Pieces:
    cdef Sets _sets
    cdef Scorer _scorer
    cdef object _is_allowed
    cdef Interner _covers
    cdef Ints _fields, _chosen, _stack, _unavoidable
    cdef Int _outputs, _most_literals, _steps_left
    cdef double _most_variables, best
    cdef list offers
    cdef bint was_cut

    cdef inline Int _field(self, Int piece, Int field) noexcept
    cdef add(self, Int pattern, Int slot, Int length, Int variables, Int binds)
    cdef offer_alone(self, Int pattern, Int slot, Int length, Int binds)
    cdef _offer(self, Int slot, Int length, Int binds)
    cdef join(self, Int head)
    cdef _add_to(self, Int whole, Int length, Int variables, Int binds, Int start, Int end)
