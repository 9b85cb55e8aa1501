cimport cython

from .components cimport FlatComponent
from .containers cimport Int, Ints, Sets
from .relations cimport Lookup, Relation, Store

cdef Int CONJUNCTION, OPAQUE, PURE, TABLE, MOST_VARIABLES
cdef Int _PROVED, _GIVEN_UP, _STEPS_PER_CLOCK_CHECK, _ONE


@cython.final
cdef class Plan:
    cdef Store _store
    cdef list lookups
    cdef Ints variables, starts, depends, _literals, _waiting, _levels
    cdef bint _has_only_tables

    cdef bint make(self, FlatComponent flat) except -1
    @cython.locals(relation=Relation, place=Int)
    cdef bint _unfold(self, list literal) except -1
    cdef Int _width(self, Int literal) noexcept
    cdef Int _variable(self, Int literal, Int place) noexcept
    @cython.locals(inputs=Int, outputs=Int)
    cdef Lookup _lookup(self, Int literal)
    @cython.locals(later=Int)
    cdef bint _is_used_after(self, Int literal, Int variable) noexcept
    @cython.locals(best=Int, literal=Int, least=double, fanout=double)
    cdef Int _most_selective(self) except -1
    @cython.locals(level=Int, depends=Int, later=Int)
    cdef _add(self, Int literal)


@cython.final
cdef class Joiner:
    cdef readonly Store store
    cdef Plan _plan
    cdef Sets _sets
    cdef Ints _values
    cdef Int _most_steps, _steps_left, _unchecked
    cdef bint _has_missed

    @cython.locals(flat=FlatComponent, literal=list)
    cdef learn(self, list flats)
    cdef Ints examples_for(self, FlatComponent flat)
    @cython.locals(place=Int)
    cdef prove(self, list flats, Ints wanted, Ints tried, Ints covered)
    @cython.locals(rows=Ints, example=Int, start=Int, outcome=Int, width=Int, has_missed=bint)
    cdef bint _run(self, FlatComponent flat, Int wanted, Int tried, Int covered) except -1
    @cython.locals(lookup=Lookup, blamed=Int, start=Int, cell=Int, fits=bint, outcome=Int, _=Int)
    cdef Int _search(self, Int level) except -3
