cimport cython

from .components cimport FlatComponent
from .containers cimport Int, Ints, Sets
from .relations cimport Lookup, Relation, Store

cdef Int BY_IDENTITY, BY_ORDER, CONJUNCTION, OPAQUE, TABLE, MOST_VARIABLES
cdef Int _PROVED, _GIVEN_UP, _STEPS_PER_CLOCK_CHECK, _ONE


@cython.final
cdef class Plan:
    cdef Store _store
    cdef FlatComponent flat
    cdef list lookups
    cdef Ints variables, starts, depends, _levels
    cdef bint has_only_tables

    cdef Relation _relation(self, list literal)
    @cython.locals(inputs=Int, outputs=Int, variable=Int, place=Int)
    cdef Lookup _lookup(self, list literal, list later)
    @cython.locals(best=Int, place=Int, least=double, fanout=double)
    cdef Int _most_selective(self, list literals) except -1
    @cython.locals(level=Int, depends=Int, variable=Int)
    cdef _add(self, list literal, Lookup lookup)


@cython.locals(literal=list)
cdef bint _is_used(Int variable, list literals) except -1


@cython.final
cdef class Joiner:
    cdef readonly Store store
    cdef Sets _sets
    cdef Ints _values
    cdef Int _most_steps, _steps_left, _unchecked
    cdef bint _has_missed

    @cython.locals(flat=FlatComponent, literal=list, place=Int, plan=Plan)
    cdef prove(self, list flats, Ints wanted, Ints tried, Ints covered)
    cdef Plan _plan(self, FlatComponent flat)
    @cython.locals(relation=Relation)
    cdef Int _kind(self, list literal) except -2
    @cython.locals(relation=Relation)
    cdef bint _unfold(self, list literal, list literals) except -1
    @cython.locals(rows=Ints, example=Int, start=Int, outcome=Int, width=Int, has_missed=bint)
    cdef bint _run(self, Plan plan, Int wanted, Int tried, Int covered) except -1
    @cython.locals(lookup=Lookup, blamed=Int, start=Int, cell=Int, fits=bint, outcome=Int, _=Int)
    cdef Int _search(self, Plan plan, Int level) except -3
