# Python's numbers as the words that those of numbers.h and gaussian.h pack themselves into, and back.
# A real number is a pair of a float and an exponent of 2.

from libc.string cimport memcpy
from libcpp.vector cimport vector

from satcount.kernels.common cimport i64, u32


cdef struct RealParts:
    double mantissa
    i64 exponent


cdef inline int append_whole(vector[u32]& words, object whole) except -1:
    cdef size_t size = (whole.bit_length() + 31) // 32, at
    cdef bytes packed = abs(whole).to_bytes(4 * size, "little")
    cdef const unsigned char* byte = packed
    for at in range(0, 4 * size, 4):
        words.push_back(byte[at] | <u32>byte[at + 1] << 8 | <u32>byte[at + 2] << 16 | <u32>byte[at + 3] << 24)
    return 0


cdef inline bint pack(object number, bint real, vector[u32]& words) except -1:
    """Gives the sign."""
    cdef RealParts parts
    cdef size_t start
    words.clear()
    if real:
        parts.mantissa, parts.exponent = number
        words.resize(sizeof(parts) // 4)
        memcpy(words.data(), &parts, sizeof(parts))
        return False
    append_whole(words, number.real)
    if number.imag:
        start = words.size()
        append_whole(words, number.imag)
        words.push_back(2 * (words.size() - start) + (number.imag < 0))
        words.push_back(0)
    return number.real < 0


cdef inline object whole_of(const u32* words, size_t size, bint negative):
    cdef bytearray packed = bytearray(4 * size)
    cdef unsigned char* byte = packed
    cdef size_t at
    for at in range(4 * size):
        byte[at] = words[at // 4] >> 8 * (at % 4) & 255
    whole = int.from_bytes(packed, "little")
    return -whole if negative else whole


cdef inline object unpacked(vector[u32]& words, bint negative, bint real):
    cdef RealParts parts
    cdef size_t start, end
    if real:
        memcpy(&parts, words.data(), sizeof(parts))
        return parts.mantissa, parts.exponent
    if words.empty() or words.back():
        return whole_of(words.data(), words.size(), negative)
    from satcount.numbers import ComplexFraction
    end = words.size() - 2
    start = end - words[end] // 2
    imaginary = whole_of(words.data() + start, end - start, words[end] % 2)
    return ComplexFraction(whole_of(words.data(), start, negative), imaginary)
