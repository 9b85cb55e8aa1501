cimport cython

from .containers cimport Int, Interner, Ints

cdef Int FRESH, _ANY


@cython.final
cdef class Embeddings:
    cdef Interner extensions, _entries, _lists
    cdef Ints rows, _inputs, _binds, _numbers, _firsts, _lasts, _items, _nexts
    cdef Ints _chosen, _offered, _found
    cdef Int _round, _size, _first_new, _embedding
    cdef readonly bint was_cut

    cdef _add_entry(self, Int shape, variables, Int inputs, bint binds)
    cdef _append(self, Int shape, Int place, Int variable, Int item)
    cdef _push_key(self, Int shape, Int place, Int variable)
    cdef Int _first_link(self, Int shape, Int place, Int variable) except -2
    cdef Int extend(self, Int start, Int count, Int size, Int extension, bint keep) except -1
    cdef bint _fits(self, Int literal, Int extension, Int embedding) noexcept
    cdef list_extensions(self, Int start, Int count, Int size, Int first_new, Ints found)
    cdef _try_entries(self, Int variable)
    cdef _choose(self, Int entry, Int inputs, bint is_new)
    cdef _offer(self, Int entry, Int inputs)
