"""Reads networks and evidence in the format of the UAI inference competitions. Line breaks are only spaces there."""

import math
import re
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError, located
from satcount.formats.graphical import MAX_SCOPE, MAX_VALUES, Factor, GraphicalModel, Observation
from satcount.formats.text import Path, Text, decode, read_text
from satcount.formats.uai_dialects import ROUNDED_SUM, as_written_by, scopes_of_field, writer_of

_COMMENT = re.compile(rb"^[ \t]*c(?![^ \t\n]).*|(?:#|%|//).*", re.MULTILINE)
_LOGARITHMIC_NAME = re.compile(r".*\.lg(\.(gz|bz2|xz))?", re.IGNORECASE | re.DOTALL)
_OTHER_KINDS = {
    "SPARSEMARKOV": "a network with sparse tables",
    "SPARSEBAYES": "a network with sparse tables",
    "ID": "an influence diagram",
    "LIMID": "an influence diagram",
    "CAUSAL": "a causal model",
    "V-CREDAL": "a credal network",
    "H-CREDAL": "a credal network",
    "NETWORK": "the start of a BIF file",
    "NET": "the start of a Hugin file",
    "P": "the start of a DIMACS file",
}


class _Words:
    def __init__(self, text: Text) -> None:
        self.name = text.name
        self._data = _COMMENT.sub(b"", text.data.replace("\N{NO-BREAK SPACE}".encode(), b" "))
        self.words = self._data.split()
        self.at = 0  # the next word

    @property
    def left(self) -> int:
        return len(self.words) - self.at

    def rows(self) -> list[list[bytes]]:
        return [line.split() for line in self._data.split(b"\n")]

    def line_of(self, word: int) -> int:
        """Past the end, that of the last word."""
        word = min(word, len(self.words) - 1)
        return next(line for line, seen in enumerate(accumulate(map(len, self.rows())), 1) if seen > word)

    def shown(self, word: int) -> str:
        return repr(decode(self.words[word][:40]))

    def error(self, cause: str, word: int | None = None) -> InputError:
        """By default at the word that was read last."""
        return InputError(cause, self.name, self.line_of(self.at - 1 if word is None else word))

    def integer(self, meaning: str) -> int:
        if not self.left:
            raise self.error(f"the file ends where {meaning} should be")
        word, self.at = self.words[self.at], self.at + 1
        if not word.isdigit() or len(word) > 18:
            raise self.error(f"{meaning} must be a whole number from 0, not {self.shown(self.at - 1)}")
        return int(word)


def read_uai(path: Path, warn: Callable[[str], None], writer: str | None = None) -> GraphicalModel:
    """Without a `writer`, the file has to show in which order its tables are."""
    words = _Words(text := read_text(path))
    is_bayesian = _kind(words) == "BAYES"
    sizes = _sizes(words)
    scopes = [_scope(words, index, len(sizes)) for index in range(words.integer("the number of tables"))]
    scopes = scopes if is_bayesian else scopes_of_field(text, scopes, writer, warn)
    first = words.at
    starts = _table_starts(words, [math.prod(sizes[variable] for variable in scope) for scope in scopes])
    entries = _entries(words, first)
    factors = []
    for scope, start in zip(scopes, starts, strict=True):
        shape = [sizes[variable] for variable in scope]
        table = entries[start - first : start - first + math.prod(shape)]
        if len(scope) > MAX_SCOPE:  # only variables with one value can make so many axes
            scope, shape = tuple(v for v in scope if sizes[v] > 1), [size for size in shape if size > 1]
        factors.append(Factor(scope, table.reshape(shape)))
    if is_bayesian:
        writer = writer or writer_of(text, [table for _, table in factors], warn)
        factors = [Factor(scope, as_written_by(writer, table)) for scope, table in factors]
    model = GraphicalModel(sizes, factors, range(len(sizes)))
    if is_bayesian:
        _warn_unless_normalised(model, words, starts, warn)
    return model


def _kind(words: _Words) -> str:
    kind, words.at = decode(words.words[0]).upper() if words.words else "", 1
    if not kind:
        raise InputError("the file holds only comments", words.name, 1)
    if _LOGARITHMIC_NAME.fullmatch(words.name):  # nothing inside such a file tells it apart
        raise words.error("an .LG file holds the logarithms of its tables; write the entries themselves to a .uai file")
    if kind in _OTHER_KINDS:
        raise words.error(f"{words.shown(0)} is {_OTHER_KINDS[kind]}; only UAI MARKOV and BAYES networks are read")
    if kind not in ("MARKOV", "BAYES"):
        raise words.error(f"a UAI network starts with MARKOV or BAYES, not {words.shown(0)}")
    return kind


def _sizes(words: _Words) -> list[int]:
    sizes, total = [], 0
    for variable in range(words.integer("the number of variables")):
        sizes.append(words.integer(f"the size of variable {variable}"))
        if not sizes[-1]:
            raise words.error(f"variable {variable} has no values")
        if (total := total + sizes[-1]) > MAX_VALUES:
            raise words.error(f"the variables have more than the limit of {MAX_VALUES:,} values in all")
    return sizes


def _scope(words: _Words, table: int, variables: int) -> tuple[int, ...]:
    scope: dict[int, None] = {}
    for _ in range(words.integer(f"the size of scope {table}")):
        variable = words.integer(f"a variable of scope {table}")
        if variable >= variables:
            raise words.error(f"scope {table} has variable {variable}, but the variables are 0 to {variables - 1}")
        if variable in scope:
            raise words.error(f"scope {table} has variable {variable} twice")
        scope[variable] = None
    return tuple(scope)


def _table_starts(words: _Words, lengths: list[int]) -> list[int]:
    """The word at which each table's entries begin."""
    starts: list[int] = []
    for index, length in enumerate(lengths):
        if not words.left:
            raise words.error(f"the file ends after {index} of its {len(lengths)} tables")
        stated, words.at = words.words[words.at], words.at + 1
        if not stated.isdigit() or len(stated) > 18 or int(stated) != length:
            raise _wrong_length(words, starts, lengths)
        if words.left < length:
            raise words.error(f"table {index} has {words.left} of its {length} entries when the file ends")
        starts.append(words.at)
        words.at += length
    if words.left and starts:
        cause = (
            f"table {len(starts) - 1} is the last and has {lengths[-1]} entries, but {words.shown(words.at)} follows"
        )
        raise words.error(cause, words.at)
    if words.left:
        raise words.error(f"{words.shown(words.at)} follows a network of no tables", words.at)
    return starts


def _wrong_length(words: _Words, starts: list[int], lengths: list[int]) -> InputError:
    """A table with too few or too many entries shows only where the next should begin."""
    index, word = len(starts), words.at - 1
    needed = f"{lengths[index]:,}" if lengths[index] < 10**18 else "over 10^18"
    is_a_length = words.words[word].isdigit() and int(words.words[word][:18]) > 1
    if not starts or is_a_length:
        doubt = f" (or table {index - 1} has too few or too many)" if starts else ""
        return words.error(f"table {index} must have {needed} entries for its scope, not {words.shown(word)}{doubt}")
    found = f"{words.shown(word)} on line {words.line_of(word)}"
    cause = f"table {index - 1} does not have {lengths[index - 1]} entries: after so many comes {found}"
    return words.error(f"{cause}, and not the next table's length, {needed}", starts[-1] - 1)


def _number(word: bytes) -> float:
    try:
        return math.nan if b"_" in word else float(word)
    except ValueError:
        return math.nan


def _entries(words: _Words, first: int) -> NDArray[np.float64]:
    """All words from the first table on, lengths included."""
    rest = words.words[first:]
    values = {word: _number(word) for word in dict.fromkeys(rest)}
    for word, value in values.items():
        if 0 < value < math.inf or (value == 0 and not re.match(rb"[^eE]*[1-9]", word)):
            continue
        at = first + rest.index(word)
        if math.isnan(value) or not re.search(rb"\d", word):
            cause = "is not a number"
        else:
            cause = "is negative" if word.startswith(b"-") else "is outside the range of a double"
        raise words.error(f"the entry {words.shown(at)} {cause}", at)
    return np.fromiter(map(values.__getitem__, rest), np.float64, len(rest))


def _warn_unless_normalised(
    model: GraphicalModel, words: _Words, starts: list[int], warn: Callable[[str], None]
) -> None:
    """A Bayesian network has one table for each variable, in whose scope that variable is the last."""
    outcome = "the network is counted as it stands, so the answer may be no probability"
    with np.errstate(over="ignore"):
        sums = [np.atleast_1d(table).sum(axis=-1).ravel() for _, table in model.factors]
    faulty = [index for index, rows in enumerate(sums) if np.abs(rows - 1).max() > ROUNDED_SUM]
    if faulty:
        rows, more = sums[faulty[0]], f", and {len(faulty) - 1} more tables have such rows" if faulty[1:] else ""
        cause = f"a row of table {faulty[0]} sums to {rows[np.abs(rows - 1).argmax()]:g} and not to 1{more}; {outcome}"
        warn(located(cause, words.name, words.line_of(starts[faulty[0]] - 1)))
    children = np.array([scope[-1] for scope, _ in model.factors if scope], np.intp)
    for variable, tables in enumerate(np.bincount(children, minlength=len(model.sizes)).tolist()):
        if tables != 1 and model.sizes[variable] > 1:
            warn(located(f"variable {variable} is last in {tables} scopes and not in one; {outcome}", words.name, None))
            break


def read_evidence(path: Path, model: GraphicalModel, warn: Callable[[str], None]) -> list[Observation]:
    """A number of pairs and then each variable and its value. A number of samples, which must be 1, may come first."""
    try:
        words = _Words(read_text(path))
    except InputError as error:
        if error.cause != "the file is empty":
            raise
        words = _Words(Text(str(error.source), b""))
    if not words.left:
        warn(located("the file is empty, so nothing is taken as observed", words.name, None))
        return []
    pairs = _number_of_pairs(words)
    observations: list[Observation] = []
    seen: dict[int, int] = {}
    for _ in range(pairs):
        variable = words.integer("an observed variable")
        if variable >= len(model.sizes):
            raise words.error(f"variable {variable} is observed, but the variables are 0 to {len(model.sizes) - 1}")
        value = words.integer(f"the value of variable {variable}")
        if fault := model.fault_of_value(variable, value):
            raise words.error(fault)
        if seen.setdefault(variable, value) != value:
            cause = f"variable {variable} is observed as both {seen[variable]} and {value}, which is impossible"
            warn(located(cause, words.name, words.line_of(words.at - 1)))
        observations.append((variable, value))
    return observations


def _number_of_pairs(words: _Words) -> int:
    """With a number of samples in front, the number of words is even."""
    stated = words.integer("the number of observed variables")
    rows = [row for row in words.rows() if row][1:]
    if stated > 1 and len(rows) == stated and all(row[0] == b"%d" % (len(row) // 2) and len(row) % 2 for row in rows):
        raise words.error(f"the file holds {stated} samples of evidence; give one at a time")
    if stated == 1 and words.left % 2:
        stated = words.integer("the number of observed variables")
    if words.left != 2 * stated:
        raise words.error(f"{stated} observed variables take {2 * stated} numbers, but {words.left} follow")
    return stated
