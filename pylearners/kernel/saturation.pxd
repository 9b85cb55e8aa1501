cimport cython

from .containers cimport Int, Interner, Ints
from .relations cimport Lookup, Relation, Store

cdef Int OPAQUE, TABLE, MOST_VARIABLES, _INPUT, _OUTPUT, _CONSTANT
cdef Int _CALLS_PER_LITERAL, _CALLS_PER_CLOCK_CHECK


@cython.final
cdef class StoredMode:
    cdef Int key, recall
    cdef bint is_unification
    cdef Lookup lookup
    cdef Ints kinds, types


@cython.final
cdef class Saturator:
    cdef Store _store
    cdef object _shapes_of
    cdef list _modes, _known, _entries
    cdef dict _type_numbers
    cdef Interner _forms, _typed, _literals
    cdef Ints _old, _new, _is_numeric, _shapes, _inputs, _places, _values, _numbers, _variables
    cdef Int _unchecked, _quota, _most, _size, _misses, _outputs, _calls, _end
    cdef bint _is_cut, _is_last
    cdef readonly bint is_off

    @cython.locals(mode=StoredMode, inputs=Int)
    cdef _add_mode(self, Int key, Int recall, Int shape, bint unifies, slots)
    cdef Int _type_number(self, type_) except -1
    cpdef body(self, head, Int size, Int layers, Int quota, Int room, Int enough)
    cdef _start(self, head, Int size)
    cdef Int _typed_value(self, Int type_, Int value) except -1
    cdef Ints _values_of(self, Int type_)
    @cython.locals(variable=Int)
    cdef Int _variable_for(self, Int type_, Int value, bint is_own) except -1
    @cython.locals(mode=StoredMode, has_new=bint)
    cdef _add_layers(self, Int layers, Int enough)
    @cython.locals(choice=Int)
    cdef bint _choose(self, StoredMode mode, Int place, bint needs_new) except -1
    @cython.locals(answer=Int, start=Int)
    cdef bint _call(self, StoredMode mode) except -1
    @cython.locals(has_output=bint, leads_to_head=bint)
    cdef bint _is_wanted(self, StoredMode mode) except -1
    @cython.locals(first=Int, is_own=bint)
    cdef _add_literal(self, StoredMode mode)
    @cython.locals(entry=list, form=Int, place=Int)
    cdef _finished(self)
