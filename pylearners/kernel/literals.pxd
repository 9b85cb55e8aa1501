cimport cython

from .containers cimport Int


@cython.locals(bits=object, one=object)
cpdef variable_set(variables)


cdef class Literal:
    cdef readonly Int shape
    cdef readonly tuple variables
    cdef readonly object uses
    cdef public object binds, fitted_from
    cdef public tuple inputs
    cdef public bint recursive

    cpdef bint may_follow(self, bound) except -1


cdef class Threshold(Literal):
    cdef readonly Int number
    cdef readonly Literal source


@cython.locals(literal=Literal, entry=list)
cpdef dict merged(entries, input_slots)
