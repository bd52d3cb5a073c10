"""The MPS format, fixed and free, for programs whose variables are all integers. Numbers are kept exactly."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from satcount.errors import InputError, located
from satcount.formats.delimited import Warn
from satcount.formats.lp_tokens import NUMBER, exact_number
from satcount.formats.program import Bound, Constraint, IntegerProgram, Objective, Rational
from satcount.formats.program_bounds import Side, as_side, bounded_program, tighten, whole_bounds
from satcount.formats.text import Text

_START = re.compile(rb"^[ \t]*ROWS[ \t]*\n(\s*\*.*\n)*\s*([NLGE][ \t]+\S|COLUMNS)", re.MULTILINE | re.IGNORECASE)
_NUMBER = re.compile(rf"([+-]?)(?:({NUMBER})|inf(?:inity)?)")
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))  # of the fixed format
_SETTINGS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")  # their values may follow on the same line
_SECTIONS = ("ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_UNSUPPORTED = (
    "SOS", "SETS", "USERCUTS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS",
    "GENCONS", "PWLOBJ",
)  # fmt: skip
# The lower and the upper bound that each type sets; None leaves one alone.
_BOUNDS: dict[str, tuple[Side | None, Side | None]] = {
    "FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0, 1),
}  # fmt: skip
_VALUED_BOUNDS = {
    "LO": (True, False),
    "LI": (True, False),
    "UP": (False, True),
    "UI": (False, True),
    "FX": (True, True),
}


def is_mps(text: Text) -> bool:
    return bool(_START.search(text.data))


def parse_mps(text: Text, warn: Warn) -> IntegerProgram:
    """The free format reads a fixed file too, unless its names hold spaces."""
    failures = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(text.name)
        try:
            reader.read(text.lines(), split)
        except InputError as error:
            failures.append((reader.line, error))
        else:
            return reader.program(warn)
    raise max(failures, key=lambda failure: failure[0])[1]


def _fixed_fields(content: str) -> list[str]:
    fields = [content[start:end].strip() for start, end in _FIELDS]
    fits = "".join("".join(fields).split()) == "".join(content.split())
    return [text for text in fields if text] if fits else content.split()


@dataclass
class _Row:
    kind: str
    terms: dict[int, Rational] = field(default_factory=dict)
    numbers: dict[str, Side] = field(default_factory=dict)  # from RHS and RANGES

    def sides(self) -> tuple[Side, Side]:
        side, span = self.numbers.get("RHS", 0), self.numbers.get("RANGES", 0 if self.kind == "E" else math.inf)
        upward = self.kind == "G" or (self.kind == "E" and span > 0)
        step = max(span, -span) if upward else min(span, -span)
        other = step if isinstance(step, float) else side + step
        return (side, other) if upward else (other, side)


@dataclass
class _Column:
    index: int
    line: int
    is_integer: bool
    lower: Side | None = None
    upper: Side | None = None


class _Reader:
    def __init__(self, source: str) -> None:
        self.line = 0
        self._source = source
        self._rows: dict[str, _Row] = {}
        self._columns: dict[str, _Column] = {}
        self._vectors: dict[str, str] = {}  # the name of the first one in each section
        self._doubts: dict[str, int | None] = {}
        self._objective: str | None = None
        self._maximize = self._among_integers = False

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._source, self.line)

    def read(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        section = ""
        for self.line, content in enumerate(lines, 1):
            words = content.split()
            if not words or words[0].startswith("*"):
                if sense := re.match(r"\*SENSE:(M\w+)", content):  # PuLP's only record of it
                    self._read_line("OBJSENSE", [sense[1]])
                continue
            if section == "ENDATA":
                raise self._error("there is more text after ENDATA")
            keyword, flush = words[0].upper(), not content[0].isspace()
            if keyword in _SETTINGS and (not self._rows or (flush and len(words) < 3)):
                section = keyword
                if len(words) > 1:
                    self._read_line(section, words[1:])
            elif keyword in _SECTIONS + _UNSUPPORTED and len(words) <= 1 + (flush and keyword in _UNSUPPORTED):
                section = keyword
            elif not section or (flush and len(words) == 1 and section not in _SETTINGS):
                raise self._error(f"{words[0][:40]!r} is no known section of an MPS file")
            else:
                self._read_line(section, self._without_comment(split(content)))
        if section != "ENDATA":
            self._doubts["there is no ENDATA, so the file may be cut short"] = None

    def _without_comment(self, words: list[str]) -> list[str]:
        names = (self._rows, self._columns)
        ends = (i for i, word in enumerate(words) if i > 1 and word[0] == "$" and not any(word in n for n in names))
        return words[: next(ends, None)]

    def _read_line(self, section: str, words: list[str]) -> None:
        if section in _UNSUPPORTED:
            raise self._error(f"the section {section} is not supported")
        if section in ("OBJSENSE", "OBJSENS"):
            if not re.fullmatch("(MAX|MIN)(IMI[SZ]E)?", " ".join(words).upper()):
                raise self._error(f"the sense must be MAX or MIN, not {' '.join(words)[:40]!r}")
            self._maximize = words[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            self._objective = " ".join(words)
        elif section in ("ROWS", "LAZYCONS"):
            if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
                raise self._error("a row needs one of the types N, L, G and E, and a name")
            if words[1] in self._rows:
                raise self._error(f"the row {words[1]} comes a second time")
            self._rows[words[1]] = _Row(words[0].upper())
        elif section == "COLUMNS":
            self._read_entries(words)
        elif section == "BOUNDS":
            self._read_bound(words[0].upper(), words[1:])
        elif section != "NAME" and self._is_first_vector(section, words[: len(words) % 2]):
            for name, row, value in self._pairs(words[len(words) % 2 :]):
                if row.numbers.setdefault(section, as_side(value)) != as_side(value):
                    raise self._error(f"the row {name} has a second value in {section}")

    def _number(self, word: str) -> Side:
        if not (match := _NUMBER.fullmatch(word.lower().replace("d", "e"))):  # Fortran writes 1D3
            raise self._error(f"{word[:40]!r} is not a number")
        value = exact_number(match[2], self._source, self.line) if match[2] else math.inf
        return -value if match[1] == "-" else value

    def _pairs(self, words: list[str]) -> list[tuple[str, _Row, Side]]:
        if not words or len(words) % 2:
            raise self._error("expected a name, and then pairs of a row and a number")
        for name in (name for name in words[::2] if name not in self._rows):
            raise self._error(f"{name[:40]!r} is not among the ROWS")
        return [
            (name, self._rows[name], self._number(word)) for name, word in zip(words[::2], words[1::2], strict=True)
        ]

    def _is_first_vector(self, section: str, name: list[str]) -> bool:
        """A section may hold alternatives under several names, of which solvers take the first."""
        if name and self._vectors.setdefault(section, name[0]) != name[0]:
            self._doubts.setdefault(
                f"{name[0]} in {section} is ignored: only the first, {self._vectors[section]}, is read", self.line
            )
            return False
        return True

    def _read_entries(self, words: list[str]) -> None:
        marks = [word.strip("'\"").upper() for word in words[-2:]]
        if marks[0] == "MARKER" and words[-2] not in self._rows:
            if marks[-1] not in ("INTORG", "INTEND"):
                raise self._error(f"the marker {marks[-1]} is not supported")
            self._among_integers = marks[-1] == "INTORG"
            return
        column = self._columns.setdefault(words[0], _Column(len(self._columns), self.line, self._among_integers))
        for name, row, value in self._pairs(words[1:]):
            if isinstance(value, float) or column.index in row.terms:
                raise self._error(f"the entry of {words[0]} in the row {name} is infinite, or comes a second time")
            row.terms[column.index] = value

    def _read_bound(self, kind: str, words: list[str]) -> None:
        if kind in ("SC", "SI"):
            raise self._error(f"semi-continuous variables ({kind}) are not supported")
        if kind not in (*_BOUNDS, *_VALUED_BOUNDS):
            raise self._error(f"{kind[:40]!r} is no type of bound")
        has_value = (
            kind in _VALUED_BOUNDS
            or len(words) == 3
            or (len(words) == 2 and words[1] not in self._columns and words[0] in self._columns)
        )
        names = words[:-1] if has_value else words
        if len(names) not in (1, 2) or names[-1] not in self._columns:
            raise self._error(
                f"a bound needs one of the COLUMNS{' and a number' * has_value}, not {' '.join(words)[:60]!r}"
            )
        value, column = as_side(self._number(words[-1])) if has_value else 0, self._columns[names[-1]]
        if not self._is_first_vector("BOUNDS", names[:-1]):
            return
        lower, upper = _BOUNDS.get(kind) or (value if is_set else None for is_set in _VALUED_BOUNDS[kind])
        if lower == math.inf or upper == -math.inf:
            raise self._error("no integer can reach an infinite bound")
        for new, old in ((lower, column.lower), (upper, column.upper)):
            if new is not None and old not in (None, new, math.inf, -math.inf):
                self._doubts[f"this bound of {names[-1]} replaces an earlier one"] = self.line
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper
        column.is_integer |= kind in ("BV", "LI", "UI")

    def program(self, warn: Warn) -> IntegerProgram:
        objective, constraints, (lower, upper) = self._chosen_objective(), self._constraints(), self._bounds()
        unbounded = [(name, c.index) for name, c in self._columns.items() if c.lower is None and c.upper is None]
        if unbounded and tighten(constraints, list(lower), implied := list(upper)):
            for name in [name for name, index in unbounded if implied[index] not in (0, 1)][:1]:
                cause = f"{name} is an integer with no bound, and is read as 0 or 1; a PL bound lifts that"
                self._doubts[cause] = self._columns[name].line
        for _, index in unbounded:
            upper[index] = 1
        for cause, line in self._doubts.items():
            warn(located(cause, self._source, line))
        return bounded_program(list(self._columns), lower, upper, constraints, objective, self._source)

    def _chosen_objective(self) -> Objective | None:
        free = [name for name, row in self._rows.items() if row.kind == "N"]
        if self._objective not in (None, *free):
            raise InputError(f"OBJNAME names {self._objective}, which is no row of the type N", self._source)
        if not free:
            return None
        if len(free) > 1 and self._objective is None:
            self._doubts[f"the first N row, {free[0]}, is the objective; {free[1]} is ignored"] = None
        row = self._rows[self._objective or free[0]]
        if isinstance(side := row.numbers.get("RHS", 0), float):
            raise InputError("the objective's constant is infinite", self._source)
        return Objective(row.terms, -side, self._maximize)

    def _constraints(self) -> list[Constraint]:
        constraints = []
        for name, row in self._rows.items():
            if row.kind != "N":
                low, high = row.sides()
                if low == math.inf or high == -math.inf:
                    raise InputError(f"the row {name} has an infinite side that no sum can reach", self._source)
                constraints.append(
                    Constraint.of(row.terms, *(None if isinstance(s, float) else s for s in (low, high)))
                )
        return constraints

    def _bounds(self) -> tuple[list[Bound], list[Bound]]:
        pairs = []
        for name, column in self._columns.items():
            low, high = column.lower or 0, math.inf if column.upper is None else column.upper
            if high < 0 and column.lower is None:
                low = -math.inf
                self._doubts[f"{name} has a negative upper bound, so its lower bound is taken to be none, not 0"] = None
            if not column.is_integer and (low != high or low % 1):
                cause = (
                    f"the variable {name} is continuous; put it between INTORG markers, or give it a BV, LI or UI bound"
                )
                raise InputError(cause, self._source, column.line)
            pairs.append(whole_bounds(low, high))
        return [low for low, _ in pairs], [high for _, high in pairs]
