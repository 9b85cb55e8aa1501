cimport cython

from .containers cimport Int, Ints, Sets

cdef Int _COVERAGE, _COMPRESSION, _CONFIDENCE, _OTHER


@cython.final
cdef class Scorer:
    cdef Sets _sets
    cdef object objective
    cdef double noise
    cdef Int _kind, positive_set, negative_set
    cdef Ints _weights, _positive_sets, _negative_sets

    cdef Int _loaded(self, examples) except -1
    cdef Int positives(self, Int a, Int b) noexcept
    cdef Int negatives(self, Int a, Int b) noexcept
    cdef Int _weight(self, Int a, Int b, Ints among) noexcept
    @cython.locals(low=Int, high=Int, middle=Int)
    cpdef Int positives_needed(self, double to_beat, Int length, Int available) except -1
    @cython.locals(score=double)
    cpdef double score(self, double p, double n, Int length) except? -1e308
