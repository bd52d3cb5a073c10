"""The order in which a UAI file lists a table's entries. Two well-known writers depart from the format."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError, located
from satcount.formats.delimited import Warn
from satcount.formats.text import Text

Scope = tuple[int, ...]
Table = NDArray[np.float64]

ROUNDED_SUM = 1e-5  # how far from 1 a row of probabilities may be

_REMARKED_SCOPE = re.compile(rb"^[ \t]*\d+(?:[ \t]+\d+)+([ \t]*)#", re.MULTILINE)
_READ_AS = "the tables are read in the order that {} writes, and not in the format's; --read-as uai undoes that"
_REMARKED_TABLE = re.compile(rb"^[ \t]*\d+[ \t]*#[ \t]*\{([\d, \t]*)\}", re.MULTILINE)
_PYAGRUM_FIELD = re.compile(rb"#\s*nbr\s+Nodes")
_PGMPY_LAYOUT = re.compile(rb"BAYES\n[\d \n]+?\n\n(?:\d+\n[^\n]*\.[^\n]*\n)*\d+\n[^\n]*\.[^\n]*")  # no last line end


def scopes_of_field(text: Text, scopes: list[Scope], writer: str | None, warn: Warn) -> list[Scope]:
    """For MARKOV. pyAgrum lists a scope in any order, and the table's own, fastest first, in a comment."""
    if writer != "pyagrum" and (writer or not _PYAGRUM_FIELD.search(text.data, 0, 200)):
        return scopes
    remarked = [tuple(map(int, re.findall(rb"\d{1,18}", each)))[::-1] for each in _REMARKED_TABLE.findall(text.data)]
    if list(map(sorted, remarked)) != list(map(sorted, scopes)):
        cause = "pyAgrum gives each table's order in a comment like `8 # {2, 0, 1}`, and these do not match the scopes"
        raise InputError(f"{cause}; if the tables are in the format's order, give --read-as uai", text.name, 1)
    if remarked != scopes and not writer:
        warn(located(_READ_AS.format("pyagrum"), text.name, None))
    return remarked


def as_written_by(writer: str, table: Table) -> Table:
    """For BAYES. From a table that was read in the format's order: the last variable of its scope running fastest."""
    if writer == "uai" or table.ndim < 2:
        return table
    last = table.ndim - 1
    order = range(last, -1, -1) if writer == "pgmpy" else [*range(last - 1, -1, -1), last]
    return np.ascontiguousarray(table.reshape([table.shape[axis] for axis in order]).transpose(order))


def writer_of(text: Text, tables: Sequence[Table], warn: Warn) -> str:
    """For BAYES. Where the order matters and nothing in the file decides it, the file is refused."""

    def matters(writer: str) -> bool:
        return not all(np.array_equal(table, as_written_by(writer, table)) for table in tables)

    def is_normalised(writer: str) -> bool:
        with np.errstate(over="ignore"):
            sums = (np.atleast_1d(as_written_by(writer, table)).sum(axis=-1) for table in tables)
            return all(np.abs(rows - 1).max() <= ROUNDED_SUM for rows in sums)

    gaps = _REMARKED_SCOPE.findall(text.data) if b"#" in text.data else []
    if tables and len(gaps) >= len(tables) and matters("pyagrum"):
        writer, is_sure = "pyagrum", gaps == [b"   "] * len(tables)
    elif is_normalised("pgmpy") and matters("pgmpy"):
        writer, is_sure = "pgmpy", not is_normalised("uai")
        if not is_sure and not _PGMPY_LAYOUT.fullmatch(text.data):
            return "uai"
    else:
        return "uai"
    if not is_sure:
        cause = f"the tables may be in the format's order, or in that which {writer} writes"
        raise InputError(f"{cause}; say which with --read-as uai or --read-as {writer}", text.name, 1)
    warn(located(_READ_AS.format(writer), text.name, None))
    return writer
