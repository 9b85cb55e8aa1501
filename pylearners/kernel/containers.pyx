"""The kernel's containers are written here in machine words. `containers.py` documents them."""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint32_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memcpy, memset

cdef extern from *:
    int popcount "__builtin_popcountll"(uint64_t) noexcept
    int lowest "__builtin_ctzll"(uint64_t) noexcept

# Arrays grow by a factor, so that appending takes constant time on average. Sets are large, so they
# grow by only a half. The constant term spares small arrays their first few reallocations.

cdef enum:
    _LIFT = 1 << 19

IS_COMPILED = True
LIFT = _LIFT


cdef void* _resized(void* block, size_t size) except NULL:
    block = realloc(block, size)
    if block == NULL:
        raise MemoryError
    return block


cdef int _compare_ints(const void* a, const void* b) noexcept nogil:
    cdef Int left = (<const Int*>a)[0], right = (<const Int*>b)[0]
    return (left > right) - (left < right)


@cython.final
cdef class Ints:
    def __dealloc__(self):
        free(self.items)

    cdef int grow(self, Int room) except -1:
        self.items = <Int*>_resized(self.items, room * sizeof(Int))
        self.room = room
        return 0

    cdef int fill_to(self, Int size, Int value) except -1:
        cdef Int place
        if size > self.room:
            self.grow(max(size, 2 * self.room + 16))
        for place in range(self.used, size):
            self.items[place] = value
        self.used = max(self.used, size)
        return 0

    cdef void sort_from(self, Int start) noexcept:
        if self.used - start > 1:
            qsort(self.items + start, self.used - start, sizeof(Int), _compare_ints)


# A signature has 60 bits to share among a row's integers. Looking this up spares a division.
cdef Int[8] _BITS_EACH = [0, 60, 30, 20, 15, 12, 10, 8]


cdef inline Int _first_bucket(Int signature) noexcept:
    cdef uint64_t folded = <uint64_t>signature ^ <uint64_t>signature >> 32
    return folded * 0x9E3779B97F4A7C15ULL >> 31


@cython.final
cdef class Interner:
    """The hash table uses open addressing, and doubles when half full to keep probes short.

    All rows lie end to end in `items`, and the one that is being pushed comes last. A bucket has a
    row's signature and its number. A row of a few small integers fits into its signature whole, so
    finding it reads one place in memory. Any other has a hash there, which is negative.
    """

    def __cinit__(self):
        self.items, self.starts, self.buckets = Ints(), Ints(), Ints()
        self.starts.push(0)
        self.buckets.fill_to(32, -1)

    cdef Int _signature(self) noexcept:
        cdef Int* row = self.items.items + self.starts.items[self.size()]
        cdef Int length = self.items.items + self.items.used - row, place, bits, hashed = 0
        cdef uint64_t packed = 0, spread = 0
        if 0 < length < 8:
            bits = _BITS_EACH[length]
            for place in range(length):
                spread |= <uint64_t>row[place] + 2  # The kernel's codes start at -2.
                packed = packed << bits | <uint64_t>row[place] + 2
            if not spread >> bits:
                return packed << 3 | length
        for place in range(length):
            hashed = mixed(hashed, row[place])
        return ~hashed

    cdef Int _bucket(self, Int signature) noexcept:
        cdef Int last = self.buckets.used - 2, bucket = _first_bucket(signature) & last, number
        while True:
            number = self.buckets.items[bucket + 1]
            if number < 0 or (
                self.buckets.items[bucket] == signature and (signature >= 0 or self._is_row(number))
            ):
                return bucket
            bucket = (bucket + 2) & last

    cdef bint _is_row(self, Int number) noexcept:
        cdef Int start = self.starts.items[self.size()], place
        if self.length(number) != self.items.used - start:
            return False
        for place in range(self.items.used - start):
            if self.item(number, place) != self.items.items[start + place]:
                return False
        return True

    cdef Int find(self) noexcept:
        cdef Int number = self.buckets.items[self._bucket(self._signature()) + 1]
        self.items.used = self.starts.items[self.size()]
        return number

    cdef Int finish(self) except -2:
        cdef Int signature = self._signature(), bucket = self._bucket(signature)
        cdef Int number = self.buckets.items[bucket + 1]
        if number >= 0:
            self.items.used = self.starts.items[self.size()]
            return number
        number = self.size()
        self.buckets.items[bucket], self.buckets.items[bucket + 1] = signature, number
        self.starts.push(self.items.used)
        if 4 * number > self.buckets.used:
            self._double()
        return number

    cdef int _double(self) except -1:
        cdef Ints old = self.buckets, new = Ints()
        cdef Int last = 2 * old.used - 2, place, bucket
        new.fill_to(2 * old.used, -1)
        for place in range(0, old.used, 2):
            if old.items[place + 1] >= 0:
                bucket = _first_bucket(old.items[place]) & last
                while new.items[bucket + 1] >= 0:
                    bucket = (bucket + 2) & last
                new.items[bucket], new.items[bucket + 1] = old.items[place], old.items[place + 1]
        self.buckets = new
        return 0


cdef inline bint _precedes(const Entry* a, const Entry* b) noexcept nogil:
    if a.first != b.first:
        return a.first < b.first
    return a.second < b.second if a.second != b.second else a.item < b.item


cdef int _compare_entries(const void* a, const void* b) noexcept nogil:
    return -1 if _precedes(<const Entry*>a, <const Entry*>b) else 1


@cython.final
cdef class Heap:
    def __dealloc__(self):
        free(self.entries)

    cdef int push(self, double first, double second, Int item) except -1:
        cdef Entry entry = Entry(first, second, item)
        cdef Int place = self.used
        if self.used == self.room:
            self.entries = <Entry*>_resized(self.entries, (2 * self.room + 16) * sizeof(Entry))
            self.room = 2 * self.room + 16
        self.used += 1
        while place and _precedes(&entry, &self.entries[(place - 1) >> 1]):
            self.entries[place] = self.entries[(place - 1) >> 1]
            place = (place - 1) >> 1
        self.entries[place] = entry
        return 0

    cdef Int pop(self) noexcept:
        cdef Int item = self.entries[0].item, place = 0, child = 1
        self.used -= 1
        cdef Entry entry = self.entries[self.used]
        while child < self.used:
            if child + 1 < self.used and _precedes(&self.entries[child + 1], &self.entries[child]):
                child += 1
            if not _precedes(&self.entries[child], &entry):
                break
            self.entries[place] = self.entries[child]
            place, child = child, 2 * child + 1
        self.entries[place] = entry
        return item

    cdef void keep(self, Int count) noexcept:
        qsort(self.entries, self.used, sizeof(Entry), _compare_entries)
        self.used = min(self.used, count)


@cython.final
cdef class Sets:
    """Each set takes `width` words. A set that was filled by `load` records the range of its
    nonzero words, so that counting among one class skips the words of the other."""

    def __cinit__(self, Int examples):
        self.examples = examples
        self.width = examples // 64 + 1
        self.bytes_each = examples // 8 + 24
        self._free, self._borrowed, self._lows, self._highs = Ints(), Ints(), Ints(), Ints()

    def __dealloc__(self):
        free(self.words)

    cpdef Int allocate(self) except -1:
        cdef Int handle = self._unused()
        memset(self._widened(handle), 0, self.width * 8)
        return handle

    cdef Int _unused(self) except -1:
        cdef Int handle = self.used, room = self.room + self.room // 2 + 64
        if self._free.used:
            self._free.used -= 1
            handle = self._free.items[self._free.used]
        else:
            if self.used == self.room:
                self.words = <uint64_t*>_resized(self.words, room * self.width * 8)
                self.room = room
            self._lows.push(0)
            self._highs.push(0)
            self.used += 1
        return handle

    cpdef free(self, Int handle):
        self._free.push(handle)

    cpdef Int borrow(self) except -1:
        cdef Int handle = self.allocate()
        self._borrowed.push(handle)
        return handle

    cdef Int borrow_copy(self, Int source) except -1:
        cdef Int handle = self._unused()
        self._borrowed.push(handle)
        memcpy(self._widened(handle), self._at(source), self.width * 8)
        return handle

    cpdef Int mark(self) noexcept:
        return self._borrowed.used

    cpdef release(self, Int mark):
        while self._borrowed.used > mark:
            self._borrowed.used -= 1
            self._free.push(self._borrowed.items[self._borrowed.used])

    cpdef load(self, Int handle, value):
        cdef object one = 1
        cdef bytes data = (value & (one << self.examples) - 1).to_bytes(self.width * 8, "little")
        cdef const unsigned char* source = data
        cdef uint64_t* words = self._at(handle)
        cdef Int low = 0, high = self.width, place, byte
        for place in range(self.width):
            words[place] = 0
            for byte in range(8):
                words[place] |= <uint64_t>source[8 * place + byte] << 8 * byte
        while high and not words[high - 1]:
            high -= 1
        while low < high and not words[low]:
            low += 1
        self._lows.items[handle], self._highs.items[handle] = low, high

    cpdef value(self, Int handle):
        cdef bytearray data = bytearray(self.width * 8)
        cdef unsigned char* target = data
        cdef uint64_t* words = self._at(handle)
        cdef Int place, byte
        for place in range(self.width):
            for byte in range(8):
                target[8 * place + byte] = <unsigned char>(words[place] >> 8 * byte)
        return int.from_bytes(data, "little")

    cdef void intersect(self, Int handle, Int a, Int b) noexcept:
        cdef uint64_t* words = self._widened(handle)
        cdef uint64_t* first = self._at(a)
        cdef uint64_t* second = self._at(b)
        cdef Int place
        for place in range(self.width):
            words[place] = first[place] & second[place]

    cdef void add_outside(self, Int handle, Int a, Int b, Int excluded) noexcept:
        cdef uint64_t* words = self._widened(handle)
        cdef uint64_t* first = self._at(a)
        cdef uint64_t* second = self._at(b)
        cdef uint64_t* third = self._at(excluded)
        cdef Int place
        for place in range(self.width):
            words[place] |= first[place] & second[place] & ~third[place]

    cdef bint has_outside(self, Int a, Int b, Int excluded) noexcept:
        cdef uint64_t* first = self._at(a)
        cdef uint64_t* second = self._at(b)
        cdef uint64_t* third = self._at(excluded)
        cdef Int place
        for place in range(self.width):
            if first[place] & second[place] & ~third[place]:
                return True
        return False

    cdef void drop_failed(self, Int handle, Int tried, Int covered) noexcept:
        cdef uint64_t* words = self._at(handle)
        cdef uint64_t* first = self._at(tried)
        cdef uint64_t* second = self._at(covered)
        cdef Int place
        for place in range(self.width):
            words[place] &= second[place] | ~first[place]

    cdef Int count(self, Int a, Int b, Int among) noexcept:
        cdef uint64_t* first = self._at(a)
        cdef uint64_t* second = self._at(b)
        cdef uint64_t* third = self._at(among)
        cdef Int place, total = 0
        for place in range(self._lows.items[among], self._highs.items[among]):
            total += popcount(first[place] & second[place] & third[place])
        return total

    cdef bint first_members(self, Int handle, Int a, Int b, Int count) noexcept:
        cdef uint64_t* words = self._at(handle)
        cdef uint64_t rest
        cdef Int place
        cdef bint is_all = True
        self.intersect(handle, a, b)
        for place in range(self.width):
            rest = words[place]
            if popcount(rest) <= count:
                count -= popcount(rest)
                continue
            while count:
                rest &= rest - 1
                count -= 1
            words[place] ^= rest
            is_all = False
        return is_all

    cdef Int next_member(self, Int handle, Int start) noexcept:
        cdef uint64_t* words = self._at(handle)
        cdef Int place = start >> 6
        cdef uint64_t rest = words[place] >> (start & 63) << (start & 63)
        while not rest:
            place += 1
            if place == self.width:
                return -1
            rest = words[place]
        return 64 * place + lowest(rest)

    cdef Int fingerprint(self, Int handle) noexcept:
        cdef uint64_t* words = self._at(handle)
        cdef Int place, hashed = 0
        for place in range(self.width):
            hashed = mixed(mixed(hashed, words[place] >> 32), words[place] & 0xFFFFFFFFULL)
        return hashed

    cdef void spread(self, Int handle, Ints leaders) noexcept:
        # A leader comes before its followers and keeps its bit, so this can be done in place.
        cdef uint64_t* words = self._widened(handle)
        cdef uint64_t bit
        cdef Int example, leader
        for example in range(leaders.used):
            leader = leaders.items[example]
            bit = 0 if leader < 0 else words[leader >> 6] >> (leader & 63) & 1
            words[example >> 6] = (
                words[example >> 6] & ~(<uint64_t>1 << (example & 63)) | bit << (example & 63)
            )

    cdef tuple gather(self, Ints handles, Int first):
        cdef Int start = first >> 6, end = min(self.width, (first + _LIFT) >> 6)
        cdef Int room = 64 * (end - start), used = 0, place, which
        cdef uint32_t* examples = <uint32_t*>_resized(NULL, 8 * room)
        cdef uint32_t* masks = examples + room
        cdef uint32_t row[64]
        cdef uint64_t word, union
        memset(row, 0, sizeof(row))
        for place in range(start, end):
            union = 0
            for which in range(handles.used):
                word = self._at(handles.items[which])[place]
                union |= word
                while word:
                    row[lowest(word)] |= 1 << which
                    word &= word - 1
            while union:
                examples[used] = _LIFT + 64 * (place - start) + lowest(union)
                masks[used] = _LIFT | row[lowest(union)]
                row[lowest(union)] = 0
                used += 1
                union &= union - 1
        try:
            return (
                PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, examples, used),
                PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, masks, used),
            )
        finally:
            free(examples)

    cdef scatter(self, Ints handles, Int first, str examples, str before, str after):
        cdef Int place, example
        cdef uint64_t cleared
        if not len(examples) == len(before) == len(after):
            raise ValueError("the oracle's answer does not fit the question")
        for place in range(handles.used):
            self._widened(handles.items[place])
        for place in range(len(examples)):
            example = first + <Int><Py_UCS4>examples[place] - _LIFT
            cleared = <uint64_t><Py_UCS4>before[place] & ~<uint64_t><Py_UCS4>after[place]
            while cleared:
                self._at(handles.items[lowest(cleared)])[example >> 6] |= <uint64_t>1 << (example & 63)
                cleared &= cleared - 1
