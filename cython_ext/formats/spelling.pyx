"""Writes rows of truth values as literals, about as fast as a disk or a pipe takes them."""

from libc.string cimport memcpy
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u8

cdef enum:
    WORD = 16  # bytes that are copied at once: more than a sign, ten digits and a separator


cdef class Speller:
    """Each variable is spelled once, as `-12` and the separator. A true one is copied from after its sign."""

    cdef vector[char] words
    cdef vector[u8] lengths

    def __init__(self, const i32[::1] variables, bytes separator not None):
        cdef char mark = separator[0]
        cdef char[WORD] digits
        cdef i32 rest
        cdef i64 i
        cdef int size
        with nogil:
            for i in range(variables.shape[0]):
                rest, size = variables[i], 0
                while rest > 0:
                    digits[size] = <char>(c"0" + rest % 10)
                    rest, size = rest // 10, size + 1
                self.lengths.push_back(size + 2)
                self.words.push_back(c"-")
                while size:
                    size -= 1
                    self.words.push_back(digits[size])
                self.words.push_back(mark)
            self.words.resize(self.words.size() + WORD)

    def spell(self, const u8[:, ::1] rows, bytes before not None, bytes after not None):
        """Each row's literals between `before` and `after`, with the separator between them. Values are 0 or 1."""
        cdef i64 width = self.lengths.size(), opening = len(before), closing = len(after), row, i
        if rows.shape[1] != width:
            raise ValueError("a row needs one value for each variable")
        text = bytearray(rows.shape[0] * (opening + <i64>self.words.size() - WORD + closing) + WORD)
        cdef char* start = text
        cdef char* end = start
        cdef const char* first = before
        cdef const char* last = after
        cdef const char* word
        cdef const u8* lengths = self.lengths.data()
        cdef u8 is_true
        with nogil:
            for row in range(rows.shape[0]):
                memcpy(end, first, opening)
                end, word = end + opening, self.words.data()
                for i in range(width):
                    is_true = rows[row, i] != 0
                    memcpy(end, word + is_true, WORD)
                    end += lengths[i] - is_true
                    word += lengths[i]
                end -= width > 0
                memcpy(end, last, closing)
                end += closing
        del text[end - start :]
        return text
