"""Scans the clauses of a DIMACS text. The few lines that say anything else go back to the caller."""

from libc.string cimport memchr
from libcpp.vector cimport vector

from satcount.kernels.common cimport i32, i64, u8
from satcount.kernels.sat.rows cimport IntRows, arrays_of


cdef enum Event:
    END
    DIRECTIVE
    BAD_WORD
    TOO_MANY_LITERALS


class ScanError(Exception):
    """Its argument is the word at which the scan stopped, or None if the literals were too many."""


cdef inline i64 blank_bytes(const u8* at) noexcept nogil:
    """The length of the blank at this place. No-break spaces and stray byte-order marks come with pasted text."""
    if at[0] == c" " or at[0] == c"\t" or at[0] == 11 or at[0] == 12 or at[0] == 0xA0:
        return 1
    if at[0] == 0xC2 and at[1] == 0xA0:
        return 2
    return 3 if at[0] == 0xEF and at[1] == 0xBB and at[2] == 0xBF else 0


cdef inline const u8* after_blanks(const u8* at) noexcept nogil:
    while blank_bytes(at):
        at += blank_bytes(at)
    return at


cdef inline bint is_digit(u8 byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_letter(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z"


cdef inline i32 stem_at(const u8* at) noexcept nogil:
    """Three letters as one number, whatever their case."""
    return (at[0] | 32) << 16 | (at[1] | 32) << 8 | (at[2] | 32)


cdef class Scanner:
    """The text has no zero byte, so the one that ends a Python bytes object marks its end."""

    cdef bytes text
    cdef const u8* at
    cdef const u8* word
    cdef const u8* end
    cdef i64 max_literals
    cdef vector[i32] stems
    cdef IntRows clauses, xors
    cdef IntRows* open_rows
    cdef public i64 variables, announced  # from the header; -1 variables until it is read
    cdef readonly i64 line
    cdef readonly i64 last_literal_line, first_stray_zero_line
    cdef readonly i64 unended_lines, first_unended_line  # lines that stop inside a clause

    def __init__(self, bytes text not None, i64 max_literals, keywords):
        """Comments that start like one of the keywords, which have two letters or more, go back to the caller."""
        cdef bytes padded
        for keyword in keywords:
            padded = keyword.encode() + b"   "
            self.stems.push_back(stem_at(<const u8*><const char*>padded))
        self.text, self.max_literals = text, max_literals
        self.at = <const u8*><const char*>text
        self.end = self.at + len(text)
        self.variables, self.line = -1, 1
        self.open_rows = &self.clauses

    def next_directive(self):
        """The next line that is neither a clause nor a plain comment; None at the end. `line` is its number."""
        cdef int event
        with nogil:
            event = self.scan()
        if event == TOO_MANY_LITERALS:
            raise ScanError(None)
        if event == BAD_WORD:
            raise ScanError(self.word[:min(40, self.end - self.word)].split()[0])
        return None if event == END else self.word[:self.at - self.word]

    cdef int scan(self) except -1 nogil:
        cdef const u8* at
        while True:
            at = after_blanks(self.at)
            if at[0] == 0 or at[0] == c"%":
                self.at = at
                return END
            if at[0] == c"\n":
                self.at = at + 1
                self.line += 1
            elif at[0] | 32 == c"c" or at[0] | 32 == c"p" or at[0] == c"w" or at[0] == c"v":
                self.word = at
                self.at = <const u8*>memchr(at, c"\n", self.end - at)
                if self.at == NULL:
                    self.at = self.end
                if at[0] | 32 != c"c" or self.comment_may_matter(at + 1):
                    return DIRECTIVE
            elif not self.scan_literals(at):
                return BAD_WORD
            elif <i64>(self.clauses.items.size() + self.xors.items.size()) > self.max_literals:
                return TOO_MANY_LITERALS

    cdef bint comment_may_matter(self, const u8* at) noexcept nogil:
        """Whether its first word starts with a digit, has one letter, or starts with a stem in either case."""
        cdef size_t stem
        at = after_blanks(at)
        if is_digit(at[0]) or (is_letter(at[0]) and not is_letter(at[1])):
            return True
        if self.end - at < 3:
            return False
        for stem in range(self.stems.size()):
            if self.stems[stem] == stem_at(at):
                return True
        return False

    cdef bint scan_literals(self, const u8* at) except -1 nogil:
        """Up to the end of the line; False at a word that is no literal of the formula."""
        cdef i64 value
        cdef bint negative
        while at[0] != c"\n" and at[0] != 0:
            self.word = at
            if at[0] == c"x" and not self.inside_row() and self.variables >= 0:
                self.open_rows = &self.xors
                at = after_blanks(at + 1)
            negative = at[0] == c"-"
            at += negative or at[0] == c"+"
            if not is_digit(at[0]):
                return False
            value = 0
            while is_digit(at[0]):
                value = 10 * value + (at[0] - c"0")
                if value > self.variables:
                    return False
                at += 1
            if at[0] == c" ":
                at += 1
            elif at[0] != c"\n" and at[0] != 0 and not blank_bytes(at):
                return False
            if value:
                self.open_rows.items.push_back(<i32>(value * (1 - 2 * negative)))
            elif negative:
                return False
            else:
                self.end_row()
            if not is_digit(at[0]) and at[0] != c"-":
                at = after_blanks(at)
        self.at, self.last_literal_line = at, self.line
        if self.inside_row():
            self.unended_lines += 1
            self.first_unended_line = self.first_unended_line or self.line
        return True

    cdef bint inside_row(self) noexcept nogil:
        return self.open_rows == &self.xors or <i64>self.clauses.items.size() > self.clauses.starts.back()

    cdef int end_row(self) except -1 nogil:
        if self.inside_row() or <i64>self.clauses.size() + self.xors.size() < self.announced:
            self.open_rows.end_row()
            self.open_rows = &self.clauses
        else:
            self.first_stray_zero_line = self.first_stray_zero_line or self.line
        return 0

    def trailer(self):
        """Once the scan has ended: the text from the `%` that ended it, if one did."""
        return self.at[:self.end - self.at]

    def close_last_row(self):
        """End a row that lacks its 0, and say whether there was one."""
        if not self.inside_row():
            return False
        self.end_row()
        return True

    def clause_arrays(self):
        return arrays_of(self.clauses)

    def xor_arrays(self):
        return arrays_of(self.xors)
