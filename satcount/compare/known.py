"""Reads a table of true counts: a column of paths relative to the table, and columns log10, count or both."""

import math
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from satcount import numbers
from satcount.compare.answers import whole_digits
from satcount.errors import InputError, located
from satcount.formats.delimited import MAX_TABLE_BYTES, Row, Sheet, Warn, column_key, split_rows
from satcount.formats.text import read_text

_HEADINGS = {
    "path": ("path", "file", "filename", "formula", "instance", "name"),
    "log10": ("log10", "log10count"),
    "count": ("count", "models", "modelcount"),
}
_BLANK = ("", "-", "?", "na", "n/a", "unknown")
_MOST_ROUNDING = 0.005  # in log10: `3` is more likely to be exact than to stand for 2.5 to 3.5
_AGREEMENT = 0.05  # in log10, between the two columns


@dataclass(frozen=True)
class Truth:
    path: Path
    sign: int
    log10: float | None = None  # of the size; None for 0
    digits: str | None = None  # where the table gives the integer in full
    rounding: float = 0.0  # how far log10 may be off because the table has only so many digits


def read_known(table: str, warn: Warn) -> dict[Path, Truth]:
    """By the formula's resolved path."""
    sheet = split_rows(read_text(table, MAX_TABLE_BYTES))
    header, columns = _header(sheet)
    known: dict[Path, Truth] = {}
    for row in sheet.rows:
        if row.line <= header.line or row.cells == header.cells:
            continue
        if len(row.cells) > len(header.cells) and sheet.separator in ", ":
            cause = f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}"
            raise InputError(f"{cause}; quote a cell that holds the separator", sheet.name, row.line)
        cells = {name: row.cells[column] for name, column in columns.items() if column < len(row.cells)}
        if sheet.separator == " " and 1 < len(cells) < len(columns):
            read = " and ".join(f"{cell[:40]!r} as the {name}" for name, cell in cells.items())
            warn(located(f"spaces cannot show which cell is empty, so it reads {read}; write -", sheet.name, row.line))
        truth = _truth(sheet, row.line, Path(table).parent / cells.get("path", "").replace("\\", "/"), cells)
        if truth is None or not cells.get("path"):
            warn(located(f"this row has no {'path' if truth else 'count'}, and is left out", sheet.name, row.line))
            continue
        earlier = known.setdefault(truth.path.resolve(), truth)
        if (earlier.sign, earlier.log10) != (truth.sign, truth.log10):
            raise InputError(f"{cells['path']!r} is listed again, with another count", sheet.name, row.line)
    if not known:
        raise InputError("there is no count below the header", sheet.name, header.line)
    return known


def _header(sheet: Sheet) -> tuple[Row, dict[str, int]]:
    for row in sheet.rows:
        keys = [column_key(cell) for cell in row.cells]
        found = {name: [keys.index(word) for word in words if word in keys] for name, words in _HEADINGS.items()}
        columns = {name: places[0] for name, places in found.items() if places}
        if "path" in columns and len(columns) > 1:
            return row, columns
    raise InputError("the table needs a header with the columns path, and log10 or count", sheet.name, 1)


def _truth(sheet: Sheet, line: int, path: Path, cells: dict[str, str]) -> Truth | None:
    count_text, log_text = (cells.get(name, "") for name in ("count", "log10"))
    readings = []
    if count_text.casefold() not in _BLANK:
        readings.append(_of_count(path, sheet.number(count_text, line), count_text))
    if log_text.casefold().replace("\u2212", "-") in ("-inf", "-infinity"):
        readings.append(Truth(path, 0))
    elif log_text.casefold() not in _BLANK:
        log10 = sheet.number(log_text, line)
        if not math.isfinite(log10):
            raise InputError(f"{log_text[:40]!r} is too large for a log10", sheet.name, line)
        sign = (readings[0].sign or 1) if readings else 1
        readings.append(Truth(path, sign, float(log10), None, min(_MOST_ROUNDING, float(_last_place(log10)) / 2)))
    if len(readings) == 2:
        first, second = readings
        if first.sign != second.sign or abs((first.log10 or 0) - (second.log10 or 0)) > _AGREEMENT:
            raise InputError(f"the count {count_text[:40]} does not have the log10 {log_text}", sheet.name, line)
    return min(readings, key=lambda truth: truth.rounding, default=None)


def _of_count(path: Path, count: Decimal, text: str) -> Truth:
    if not count:
        return Truth(path, 0)
    rounding = float(numbers.WIDE.divide(_last_place(count), count.copy_abs())) / (2 * numbers.LN10)
    digits = whole_digits(text)
    if digits and len(digits) > 15 and not digits[15:].strip("0"):
        digits, rounding = None, 1e-14  # a spreadsheet keeps 15 digits and pads with zeros
    log10 = numbers.log_of(count) / numbers.LN10
    return Truth(path, 1 if count > 0 else -1, log10, digits, 0.0 if digits else min(_MOST_ROUNDING, rounding))


def _last_place(number: Decimal) -> Decimal:
    return numbers.WIDE.scaleb(1, int(number.as_tuple().exponent))
