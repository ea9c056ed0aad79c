"""Writes and reads the fields of a checkpoint. Nothing in a file is trusted."""

from libc.math cimport isnan
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdio cimport snprintf
from libc.string cimport memcmp, memcpy, memset, strlen

from .errors cimport BAD_VALUE, OK, Error, ErrorCode, fail


cdef extern from *:
    const char* MAGIC '"\\211cde-run"'


cdef enum:
    VERSION = 1
    TRAILER_BYTES = 16
    NAME_BYTES = 32
    FIELD_HEAD_BYTES = 48


cdef inline uint64_t get_word(const unsigned char* place) noexcept nogil:
    cdef uint64_t word = 0
    cdef size_t k
    for k in range(8):
        word |= <uint64_t>place[k] << 8 * k
    return word


cdef inline void put_word(unsigned char* place, uint64_t word) noexcept nogil:
    cdef size_t k
    for k in range(8):
        place[k] = <unsigned char>(word >> 8 * k)


cdef uint32_t crc32(const unsigned char* data, size_t size) noexcept nogil:
    # zlib's, eight bytes at a time. `size` is a multiple of 8.
    cdef uint32_t[8][256] table
    cdef uint32_t crc
    cdef uint64_t word
    cdef size_t byte, k, position
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xEDB88320U * (crc & 1))
        table[0][byte] = crc
    for k in range(1, 8):
        for byte in range(256):
            table[k][byte] = (table[k - 1][byte] >> 8) ^ table[0][table[k - 1][byte] & 255]
    crc = 0xFFFFFFFFU
    for position in range(size // 8):
        word, crc = get_word(data + 8 * position) ^ crc, 0
        for k in range(8):
            crc ^= table[7 - k][(word >> 8 * k) & 255]
    return ~crc


cdef Archive begin_archive(unsigned char* data) noexcept nogil:
    cdef Archive archive
    memset(&archive, 0, sizeof(Archive))
    archive.version, archive.data, archive.size = VERSION, data, HEADER_BYTES
    return archive


cdef size_t end_archive(Archive* archive) noexcept nogil:
    cdef size_t size = archive.size + TRAILER_BYTES
    if archive.data:
        memcpy(archive.data, MAGIC, 8)
        put_word(archive.data + 8, VERSION)
        put_word(archive.data + 16, size)
        put_word(archive.data + size - 16, size)
        put_word(archive.data + size - 8, crc32(archive.data, size - 8))
    return size


cdef bint may_be_archive(const unsigned char* header, size_t size) noexcept nogil:
    return memcmp(header, MAGIC, min(size, 8)) == 0 or (
        size >= HEADER_BYTES and get_word(header + 16) == size
    )


cdef inline size_t field_bytes(uint64_t kind, size_t count) noexcept nogil:
    return FIELD_HEAD_BYTES + ((count + 7) // 8 * 8 if kind == BYTES else 8 * count)


cdef bint fields_fill(const unsigned char* data, size_t end) noexcept nogil:
    cdef size_t position = HEADER_BYTES
    cdef uint64_t count
    while position + FIELD_HEAD_BYTES <= end:
        count = get_word(data + position + NAME_BYTES + 8)
        if count > end:
            return False
        position += field_bytes(get_word(data + position + NAME_BYTES), count)
    return position == end


cdef ErrorCode open_archive(
    Archive* archive, const unsigned char* data, size_t size, Error* error
) noexcept nogil:
    archive[0] = begin_archive(<unsigned char*>data)
    archive.loading, archive.size, archive.error = True, size, error
    if not may_be_archive(data, size):
        return fail(error, BAD_VALUE, "is not a cde checkpoint. Pass another path.")
    # The size stands at both ends, which tells a cut from damage to either copy.
    if size < HEADER_BYTES + TRAILER_BYTES or (
        size < get_word(data + 16) and size != get_word(data + size - 16)
    ):
        return fail(error, BAD_VALUE, "is truncated: it ends after %zu bytes. Restore it from a "
                    "copy, or delete it to start afresh.", size)
    cdef unsigned long long version = get_word(data + 8)
    cdef bint intact = size % 8 == 0 and get_word(data + size - 8) == crc32(data, size - 8)
    if version > VERSION:
        return fail(error, BAD_VALUE, "%s a newer version of the format, %llu; this release reads "
                    "version %d. Upgrade cde-optimize.", <const char*>"is in" if intact else
                    <const char*>"fails its checksum, so it is damaged or in", version, VERSION)
    if not intact:
        return fail(error, BAD_VALUE, "is damaged: its checksum is wrong. Restore it from a copy, "
                    "or delete it to start afresh.")
    if version == 0 or memcmp(data, MAGIC, 8) or not fields_fill(data, size - TRAILER_BYTES):
        return fail(error, BAD_VALUE, "is damaged: its fields are not laid out as they should be.")
    archive.version = version
    return OK


cdef void spell_name(const Archive* archive, const char* name, char* full) noexcept nogil:
    memset(full, 0, NAME_BYTES)
    snprintf(full, NAME_BYTES, "%s.%s", archive.group, name)


cdef unsigned char* find_field(
    const Archive* archive, const char* name, FieldType kind, size_t* count
) noexcept nogil:
    cdef char[NAME_BYTES] wanted
    cdef unsigned char* field = archive.data + HEADER_BYTES
    cdef uint64_t its_kind
    spell_name(archive, name, wanted)
    while field < archive.data + archive.size - TRAILER_BYTES:
        its_kind, count[0] = get_word(field + NAME_BYTES), get_word(field + NAME_BYTES + 8)
        if its_kind == kind and memcmp(field, wanted, NAME_BYTES) == 0:
            return field + FIELD_HEAD_BYTES
        field += field_bytes(its_kind, count[0])
    count[0] = 0
    return NULL


cdef bint has_field(const Archive* archive, const char* name) noexcept nogil:
    cdef size_t count
    return (not archive.loading or find_field(archive, name, REALS, &count) != NULL
            or find_field(archive, name, WHOLES, &count) != NULL
            or find_field(archive, name, BYTES, &count) != NULL)


cdef void expect_field(Archive* archive, const char* name, bint holds) noexcept nogil:
    if archive.loading and not (holds or archive.failed):
        archive.failed = True
        fail(archive.error, BAD_VALUE, "is damaged: its field %s.%s is missing, or does not fit "
             "the others. Restore it from a copy, or delete it to start afresh.", archive.group,
             name)


cdef unsigned char* place_field(
    Archive* archive, const char* name, FieldType kind, size_t count
) noexcept nogil:
    cdef unsigned char* field
    cdef size_t found, start = archive.size
    if archive.loading:
        field = find_field(archive, name, kind, &found)
        expect_field(archive, name, field != NULL and found == count)
        return NULL if archive.failed else field
    archive.size += field_bytes(kind, count)
    if archive.data == NULL:
        return NULL
    field = archive.data + start
    put_word(archive.data + archive.size - 8, 0)  # the padding
    spell_name(archive, name, <char*>field)
    put_word(field + NAME_BYTES, kind)
    put_word(field + NAME_BYTES + 8, count)
    return field + FIELD_HEAD_BYTES


cdef void move_words(
    const Archive* archive, unsigned char* place, void* words, size_t count
) noexcept nogil:
    cdef uint64_t word
    cdef size_t k
    for k in range(count if place else 0):
        if archive.loading:
            word = get_word(place + 8 * k)
            memcpy(<char*>words + 8 * k, &word, 8)
        else:
            memcpy(&word, <char*>words + 8 * k, 8)
            put_word(place + 8 * k, word)


cdef void store_reals(
    Archive* archive, const char* name, double* values, size_t count, double low, double high
) noexcept nogil:
    cdef size_t k
    move_words(archive, place_field(archive, name, REALS, count), values, count)
    for k in range(count if archive.loading and not isnan(low) else 0):
        expect_field(archive, name, low <= values[k] <= high)


cdef void store_bits(Archive* archive, const char* name, void* words, size_t count) noexcept nogil:
    move_words(archive, place_field(archive, name, WHOLES, count), words, count)


cdef void store_counts(
    Archive* archive, const char* name, int64_t* values, size_t count
) noexcept nogil:
    cdef size_t k
    store_bits(archive, name, values, count)
    for k in range(count):
        expect_field(archive, name, 0 <= values[k] <= MAX_COUNT)


cdef void store_indices(
    Archive* archive, const char* name, uint32_t* values, size_t count, size_t limit
) noexcept nogil:
    cdef unsigned char* place = place_field(archive, name, WHOLES, count)
    cdef size_t k
    for k in range(count if place else 0):
        if archive.loading:
            expect_field(archive, name, get_word(place + 8 * k) < limit)
            values[k] = get_word(place + 8 * k)
        else:
            put_word(place + 8 * k, values[k])


cdef int64_t stored_whole(
    Archive* archive, const char* name, int64_t value, int64_t low, int64_t high
) noexcept nogil:
    store_bits(archive, name, &value, 1)
    expect_field(archive, name, low <= value <= high)
    return low if archive.failed else value


cdef void store_text(Archive* archive, const char* name, char* text, size_t room) noexcept nogil:
    cdef size_t length = 0
    if archive.loading:
        find_field(archive, name, BYTES, &length)
        expect_field(archive, name, length < room)
        memset(text, 0, room)
    else:
        length = strlen(text)
    cdef unsigned char* place = place_field(archive, name, BYTES, length)
    if place and archive.loading:
        memcpy(text, place, length)
    elif place:
        memcpy(place, text, length)


cdef void store_flags(
    Archive* archive, const char* name, void* flags, size_t count, unsigned char when_set
) noexcept nogil:
    cdef unsigned char* place = place_field(archive, name, BYTES, count)
    cdef unsigned char* memory = <unsigned char*>flags
    cdef size_t k
    for k in range(count if place else 0):
        if archive.loading:
            memory[k] = when_set if place[k] else 0
        else:
            place[k] = memory[k] != 0
