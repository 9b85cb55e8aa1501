cimport cython

from .bindings cimport Bindings
from .body cimport Body
from .cache cimport Cache
from .candidates cimport Candidates
from .containers cimport Heap, Int, Ints, Sets
from .scoring cimport Scorer

cdef Int _SIBLING, _OPEN, _PROGRAM, _EXPANSIONS_PER_LOOK


@cython.final
cdef class BranchAndBound:
    cdef object _lattice, _judge
    cdef Scorer _scorer
    cdef Cache _cache
    cdef Sets _sets
    cdef Bindings _bindings
    cdef Body _body
    cdef Candidates _candidates
    cdef Heap _open
    cdef Ints _unifications, _parents, _lasts, _slots, _flags, _ends, _positives
    cdef Ints _path, _needed, _literals, _bounds
    cdef Int _target, _arity, _longest, _order, _nodes, _available, _flushes, _looks
    cdef double _most_nodes, _beam, _most_variables, _room
    cdef bint _has_hooks, _is_restricted, _is_diving, _is_stopped
    cdef readonly object best
    cdef readonly double best_score
    cdef readonly set limits_met

    cpdef free(self)
    cpdef run(self, examples)
    cdef bint _may_go_on(self) except -1
    cdef _dive(self, Int node)
    cdef Int _add_node(self, Int parent, Int literal, Int cover, Int flags) except -1
    cdef _add_open(self, Int parent, Int literal, Int cover, Int flags, double score)
    cdef Int _positives_needed(self, Int length) except -1
    cdef _expand(self, Int node)
    cdef _list_refinements(self, Int node)
    @cython.locals(has_body=bint, is_plain=bint, is_special=bint, is_last=bint)
    cdef bint _pose(self, Int node, Int length) except -1
    cdef _build_body(self)
    cdef _extend_body(self, Int literal)
    cdef bint _is_entangled(self, Int start, Int end) noexcept
    cdef bint _stands_alone(self, Int start, Int end) noexcept
    cdef bint _is_allowed(self, Int literal) except -1
    cdef tuple _body_with(self, Int literal)
    @cython.locals(is_last=bint)
    cdef _judge_refinements(self, Int node, Int length)
    cdef tuple _sides(self, Int slot)
    @cython.locals(covered=object, wrong=object)
    cdef bint _run_as_program(self, Int literal, Int slot, Int length) except -1
    cdef _fit(self, Int node, Int threshold, Int slot, Int length)
    cdef _consider_head(self, examples, bint as_program)
    cdef _consider(self, Int literal, Int p, Int n, Int length, Int as_program)
