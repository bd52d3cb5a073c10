"""Matrices from Matrix Market files, delimited text, numpy, scipy and nested lists."""

import io
import itertools
import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError, located
from satcount.formats.classes import is_array, is_frame, is_sparse
from satcount.formats.delimited import Row, Sheet, Warn, column_key, counts_up, is_missing, is_number, split_rows
from satcount.formats.objects import described, is_collection
from satcount.formats.text import Text, read_text

MAX_SIDE = 1_000_000
MAX_CELLS = 50_000_000
TRUTHS = {"TRUE": "1", "FALSE": "0", "True": "1", "False": "0"}  # as R and pandas write them

_BANNER = re.compile(rb"%\s*MatrixMarket\b", re.IGNORECASE)
_TOTALS = ("total", "totals", "sum", "all", "grandtotal")
_ROW_NUMBERS = re.compile(
    r"|X|Unnamed: 0|\.\.\.1"
)  # their header, also after R or pandas has read and written it again


@dataclass(frozen=True, eq=False)
class Matrix:
    """The entries that are not 0, by row and then by column. They are finite."""

    shape: tuple[int, int]
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[np.float64]
    source: str | None = None  # for messages
    row_names: tuple[str, ...] | None = None
    column_names: tuple[str, ...] | None = None
    lines: tuple[int, ...] | None = None  # of each row, in delimited text
    stored_zeros: int = 0  # that a sparse source listed

    def dense(self) -> NDArray[np.float64]:
        if self.shape[0] * self.shape[1] > MAX_CELLS:
            raise InputError(f"the matrix has more than the limit of {MAX_CELLS:,} cells", self.source)
        array = np.zeros(self.shape)
        array[self.rows, self.columns] = self.values
        return array

    def refuse_entries(self, bad: NDArray[np.bool_], rule: str) -> None:
        """Raises an InputError that locates the first of `values` that is marked bad."""
        for entry in np.flatnonzero(bad)[:1]:
            row, column = int(self.rows[entry]), int(self.columns[entry])
            cause = f"the entry in row {row + 1}, column {column + 1} is {self.values[entry]:g}, but {rule}"
            raise InputError(cause, self.source, self.lines[row] if self.lines else None)

    def aligned(self, warn: Warn) -> "Matrix":
        """For a square matrix whose rows and columns are the same things: with its columns in the rows' order."""
        rows, columns = self.row_names, self.column_names
        if not rows or not columns or rows == columns:
            return self
        if sorted(rows) != sorted(set(columns)):
            if set(rows) & set(columns) and list(map(column_key, rows)) != list(map(column_key, columns)):
                warn(
                    located(
                        "the rows and the columns have different names, and are matched by place", self.source, None
                    )
                )
            return self
        place = {name: index for index, name in enumerate(rows)}
        moved = np.array([place[name] for name in columns])[self.columns]
        order = np.lexsort((moved, self.rows))
        return replace(self, rows=self.rows[order], columns=moved[order], values=self.values[order], column_names=rows)

    def require_square(self) -> int:
        if self.shape[0] != self.shape[1]:
            cause = f"the matrix is not square: it has {self.shape[0]:,} rows and {self.shape[1]:,} columns"
            raise InputError(cause, self.source)
        return self.shape[0]


def load_matrix(source: Any, warn: Warn, first_row: str | None = None) -> Matrix:
    """From a path, a numpy array, a scipy sparse matrix, a pandas frame or a list of rows.

    `first_row` says whether a file's first row of numbers is `data` or a `header`.
    """
    if isinstance(source, str | os.PathLike):
        text = read_text(source)
        if is_matrix_market(text):
            return read_matrix_market(text, warn)
        sheet = split_rows(text)
        return without_banner(sheet, warn) or matrix_of_sheet(sheet, warn, first_row)
    if is_sparse(source):
        return _from_sparse(source, None)
    if not (is_array(source) or is_collection(source)):
        raise InputError(f"a matrix must be a file, an array or rows of numbers, not {described(source)}")
    try:
        array = np.asarray(source)
        array = array if array.dtype.kind == "c" else array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a matrix must be a file, an array or rows of numbers, all of one length") from None
    if is_frame(source):
        rows, columns = (
            None if list(axis) == list(range(len(axis))) else tuple(map(str, axis)) for axis in source.axes
        )
        return _from_dense(array, None, row_names=rows, column_names=columns if rows else None)
    return _from_dense(array.reshape(0, 0) if array.shape == (0,) else array, None)


def _from_dense(array: NDArray[Any], source: str | None, **labels: Any) -> Matrix:
    if array.ndim != 2:
        raise InputError(f"a matrix has two dimensions, and this has {array.ndim}", source)
    rows, columns = np.nonzero(array)
    return _checked(array.shape, rows, columns, array[rows, columns], source, **labels)


def _from_sparse(sparse: Any, source: str | None) -> Matrix:
    if len(sparse.shape) != 2:
        raise InputError(f"a matrix has two dimensions, and this has {len(sparse.shape)}", source)
    entries = sparse.tocoo(copy=True)
    entries.sum_duplicates()
    zeros = int(np.count_nonzero(entries.data == 0)) if sparse.format in ("coo", "csr", "csc") else 0  # others pad
    entries.eliminate_zeros()
    order = np.lexsort((entries.col, entries.row))
    return _checked(
        entries.shape, entries.row[order], entries.col[order], entries.data[order], source, stored_zeros=zeros
    )


def _checked(shape: Any, rows: Any, columns: Any, values: Any, source: str | None, **labels: Any) -> Matrix:
    if max(shape) > MAX_SIDE:
        raise InputError(f"the matrix has more than the limit of {MAX_SIDE:,} rows or columns", source)
    if values.dtype.kind == "c":
        raise InputError("the entries are complex numbers; they must be real", source)
    rows, columns, values = rows.astype(np.int64), columns.astype(np.int64), values.astype(np.float64)
    matrix = Matrix((int(shape[0]), int(shape[1])), rows, columns, values, source, **labels)
    matrix.refuse_entries(~np.isfinite(values), "entries must be finite")
    return matrix


def is_matrix_market(text: Text) -> bool:
    return bool(_BANNER.search(text.data, 0, 4096))


def read_matrix_market(text: Text, warn: Warn) -> Matrix:
    from scipy.io import mminfo, mmread

    # scipy is strict about spacing and ignores what follows a number, so the lines are tidied and checked first.
    lines = [b" ".join(line.split()) for line in text.data.replace("\xa0".encode(), b" ").split(b"\n")]
    first = next(number for number, line in enumerate(lines) if _BANNER.search(line))
    banner = b"%%MatrixMarket" + lines[first].lower().partition(b"matrixmarket")[2]
    numbered = [(number, line) for number, line in enumerate(lines, 1) if number > first + 1 and line[:1] not in b"%"]
    body = [line.replace(b",", b".") for _, line in numbered]
    data = b"\n".join([banner, *body, b""])
    try:
        height, width, entries, layout, field, symmetry = mminfo(io.BytesIO(data))
        if max(height, width) > MAX_SIDE or entries > MAX_CELLS:
            raise InputError(f"the limits are {MAX_SIDE:,} rows or columns and {MAX_CELLS:,} entries", text.name)
        if field == "complex":
            raise InputError("the entries are complex numbers; they must be real", text.name, first + 1)
        value = {"pattern": b"", "integer": rb" [+-]?\d+"}.get(field, rb" [+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
        entry = re.compile(rb"\d+ \d+" + value if layout == "coordinate" else value[1:])
        for (number, _), line in zip(numbered[1:], body[1:], strict=True):
            if not entry.fullmatch(line):
                shown = line.decode(errors="replace")[:60]
                raise InputError(f"{shown!r} is no entry of a {layout} {field} matrix", text.name, number)
        if symmetry != "general" and height != width:
            raise InputError(f"a {symmetry} matrix must be square", text.name, numbered[0][0])
        if layout == "coordinate" and entries != len(body) - 1:
            cause = f"{entries:,} entries are announced, but there are {len(body) - 1:,}"
            raise InputError(cause, text.name, numbered[0][0])
        read = mmread(io.BytesIO(data))
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        place = re.match(r"Line (\d+): (.*)", str(error))
        lines_read = [first + 1, *(number for number, _ in numbered)]
        line_number = lines_read[min(int(place[1]), len(lines_read)) - 1] if place else None
        raise InputError(f"bad Matrix Market data: {place[2] if place else error}", text.name, line_number) from None
    if layout != "coordinate":
        return _from_dense(read, text.name)
    if len(np.unique(read.row.astype(np.int64) * width + read.col)) < read.nnz:
        fate = "each counts once" if field == "pattern" else "their values are added"
        warn(located(f"some entries are listed more than once; {fate}", text.name, None))
    matrix = _from_sparse(read, text.name)
    if field == "pattern":
        matrix.values[:] = 1
    return matrix


def without_banner(sheet: Sheet, warn: Warn) -> Matrix | None:
    """A Matrix Market file that lacks its first line: the size and the number of entries, then the entries."""
    head, entries = sheet.rows[0], sheet.rows[1:]
    if len(head.cells) != 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in head.cells):
        return None
    widths = {len(row.cells) for row in entries}
    with_values = widths == {3} and head.cells[0] == head.cells[1] and len(entries) > 2
    if sheet.separator != " " or int(head.cells[2]) != len(entries) or not (widths == {2} or with_values):
        return None
    side = max(int(head.cells[0]), int(head.cells[1]))
    if not all(
        cell.isdecimal() and len(cell) < 10 and 0 < int(cell) <= side for row in entries for cell in row.cells[:2]
    ):
        return None
    warn(located("read as a general Matrix Market file that lacks its banner", sheet.name, head.line))
    banner = f"%%MatrixMarket matrix coordinate {'real' if with_values else 'pattern'} general"
    content = "\n".join([banner, *(" ".join(row.cells) for row in sheet.rows)])
    return read_matrix_market(Text(sheet.name, content.encode()), warn)


def matrix_of_sheet(sheet: Sheet, warn: Warn, first_row: str | None = None) -> Matrix:
    """The block of numbers, less any title, header, column of names, totals and footnotes."""
    if any(cell in TRUTHS for cell in sheet.rows[-1].cells):
        sheet = replace(
            sheet, rows=[Row(line, [TRUTHS.get(cell, cell) for cell in cells]) for line, cells in sheet.rows]
        )
    above, body = _split_off_text(sheet, warn)
    width = Counter(len(row.cells) for row in reversed(body)).most_common(1)[0][0]
    if (first_row == "header" and not above and len(body) > 1) or (not first_row and _is_numbered_header(body, width)):
        above, body = [*above, body[0]], body[1:]
    elif not (first_row or above) and len(body) > 2 and sheet.separator == "," and body[0].cells == ["0", "1"]:
        cause = "the row 0,1 may be data, or the header that pandas gives two columns with no names"
        raise InputError(
            f"{cause}; delete a header, or under `tables` give --first-row data or header", sheet.name, body[0].line
        )
    header = above[-1].cells if above else []
    for row in body:
        if len(row.cells) != width:
            raise InputError(f"this row has {len(row.cells)} cells, but others have {width}", sheet.name, row.line)
    header = ["", *header] if above and len(header) == width - 1 else header if len(header) == width else []

    worded = _columns_of_names(sheet, header, body, warn)
    kept = [column for column in range(width) if column not in worded]
    array = np.array([_floats(sheet, row, kept) for row in body]).reshape(len(body), len(kept))
    row_names = [row.cells[worded[0]] for row in body] if worded else []
    column_names = [header[column] for column in kept] if header else []
    if row_names and column_key(row_names[-1]) in _TOTALS and np.allclose(array[:-1].sum(0), array[-1]):
        array, row_names, body = array[:-1], row_names[:-1], body[:-1]
    if column_names and column_key(column_names[-1]) in _TOTALS and np.allclose(array[:, :-1].sum(1), array[:, -1]):
        array, column_names = array[:, :-1], column_names[:-1]
    for name in (names[-1] for names in (row_names, column_names) if names and column_key(names[-1]) in _TOTALS):
        warn(located(f"{name!r} does not hold the sums of the others, and is read as data", sheet.name, None))
    labels = {"row_names": tuple(row_names) or None, "column_names": tuple(column_names) or None}
    return _from_dense(array, sheet.name, lines=tuple(row.line for row in body), **labels)


def _columns_of_names(sheet: Sheet, header: list[str], body: list[Row], warn: Warn) -> list[int]:
    """The columns that are no part of the matrix. The first one names the rows."""
    columns = [list(cells) for cells in zip(*(row.cells for row in body), strict=True)]

    def is_worded(cells: list[str]) -> bool:
        known = [cell for cell in cells if not is_missing(cell)]
        return 2 * sum(not is_number(cell) for cell in known) > len(known)

    worded = [column for column, cells in enumerate(columns) if is_worded(cells)]
    for column in worded:
        if column != worded[0] or len(set(columns[column])) < len(body):
            warn(located(f"column {column + 1} holds text, and is left out", sheet.name, None))
    for column, title in enumerate(header[:2]):
        is_counter = counts_up(columns[column]) and (len(body) > 2 or (len(body) > 1 and column + 1 in worded))
        is_second = 0 in worded and is_counter and bool(_ROW_NUMBERS.fullmatch(title))
        if column not in worded and (is_second if column else not title or is_counter):
            worded.append(column)
    return worded


def _floats(sheet: Sheet, row: Row, columns: list[int]) -> list[float]:
    values = []
    for cell in (row.cells[column] for column in columns):
        values.append(float(cell if cell.isdecimal() else sheet.number(cell, row.line)))
        if not values[-1] and not cell.isdecimal() and sheet.number(cell, row.line):
            raise InputError(f"{cell} is too small for double precision", sheet.name, row.line)
    return values


def _split_off_text(sheet: Sheet, warn: Warn) -> tuple[list[Row], list[Row]]:
    """The rows of text above the numbers, and the rows of numbers."""

    def numbers_in(row: Row) -> int:
        return sum(map(is_number, row.cells))

    usual = Counter(count for count in map(numbers_in, reversed(sheet.rows[-200:])) if count).most_common(1)
    if not usual:
        raise InputError("there are no rows of numbers", sheet.name, sheet.rows[-1].line)

    def is_data(row: Row) -> bool:
        count = numbers_in(row) + sum(is_missing(cell) for cell in row.cells if len(cell) > 1)
        return count >= usual[0][0] or 2 * count > len(row.cells) or (count > 0 and is_number(row.cells[0]))

    first = next(index for index, row in enumerate(sheet.rows) if is_data(row))
    width = len(sheet.rows[first].cells)
    header = next((index for index in range(first) if len(sheet.rows[index].cells) == width), first)
    for row in sheet.rows[header + 1 : first]:
        if sheet.separator != " " and width > 1 and len(row.cells) < width - (width > 2) and row.cells[0]:
            raise InputError("this row below the header has no numbers", sheet.name, row.line)
        warn(located("this row has no numbers, and is read as a header", sheet.name, row.line))
    end = len(sheet.rows)
    while not is_data(sheet.rows[end - 1]):
        end -= 1
        warn(located("this line is no row of numbers, and is left out", sheet.name, sheet.rows[end].line))
    return sheet.rows[:first], sheet.rows[first:end]


def _is_numbered_header(body: list[Row], width: int) -> bool:
    """Columns named by numbers show by an empty corner, or by counting up above rows that could not hold them."""
    if len(body) < 2:
        return False
    cells, below = body[0].cells, body[1:]
    years = cells[1:] if len(cells) < 3 or is_number(cells[1]) else cells[2:]  # after the title of a column of names
    if not cells[0] and all(row.cells[0] for row in below) and all(map(str.isdecimal, years)):
        return all(float(low) < float(high) for low, high in itertools.pairwise(years))
    if len(cells) == width - 1 and counts_up(years or cells) and counts_up([row.cells[0] for row in below]):
        return len(below) > 1 and below[0].cells[0] == "1"
    named = not is_number(below[0].cells[0])
    if named and len(cells) == width - 1 and is_number(cells[0]):
        return True
    labels = cells[1:] if named or not is_number(cells[0]) else cells
    if len(labels) < 3 or not counts_up(labels):
        return False
    only_bits = all(cell in ("0", "1") for row in below for cell in row.cells[width - len(labels) :])
    return len(below) == len(labels) or (only_bits and len(body) != len(labels))
