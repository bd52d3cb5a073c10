"""The lines of a DIMACS file that are not clauses: header, task, projection, weights, multiplier and names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from satcount import numbers
from satcount.cnf.formula import MAX_LITERALS, MAX_VARIABLES, UNWEIGHTED, Clauses, Formula, Literals
from satcount.errors import InputError
from satcount.numbers import WIDE, Number

_KINDS = ("cnf", "wcnf", "pcnf", "pwcnf", "wpcnf")
_TASKS = ("mc", "wmc", "pmc", "pwmc", "wpmc")
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_REAL = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"
_WEIGHT = re.compile(f"({_REAL})(?:/({_REAL}))?")
_POWER_OF_TWO = re.compile(r"(?:([0-9]{1,4000})\*)?2(?:\*\*|\^)([0-9]{1,9})")
_MOST_MULTIPLIER_DIGITS = 100_000


@dataclass(frozen=True)
class Header:
    kind: str
    variables: int
    clauses: int
    line: int = field(compare=False)


@dataclass(frozen=True)
class _Weight:
    value: Decimal
    line: int


class Directives:
    """Gathers the directives, which may stand anywhere, and applies them once the whole file is read."""

    def __init__(self, source: str, warn: Callable[[str, int | None], None]) -> None:
        self.header: Header | None = None
        self._source, self._warn = source, warn
        self._task: str | None = None
        self._shown: dict[int, int] | None = None  # each variable with its line
        self._comment_weights: dict[int, _Weight] = {}
        self._w_lines: dict[int, _Weight] = {}
        self._multiplier: Number = 1
        self._names: dict[int, str] = {}

    def _refuse(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._source, line)

    def read(self, words: list[str], line: int) -> None:
        match [words[0].lower(), *words[1:]]:
            case ["p", *rest]:
                self._read_header(rest, line)
            case ["c", "p", "show", *rest] | ["vp", *rest]:
                self._read_shown(rest, line)
            case ["c", "ind", *rest] if rest and _INTEGER.fullmatch(rest[0]):
                self._read_shown(rest, line)
            case ["c", "p", "weight", *rest]:
                self._read_weight(rest, self._comment_weights, line)
            case ["w", *rest]:
                self._read_weight(rest, self._w_lines, line)
            case ["c", "t", task] if "mc" in task:
                self._read_task(task, line)
            case ["c", "MUST", "MULTIPLY", "BY", *rest]:
                self._multiplier = numbers.product([self._multiplier, self._factor("".join(rest), line)])
            case ["c", number, *name] if name and _INTEGER.fullmatch(number):
                self._names.setdefault(int(number), " ".join(name))
            case ["c", *_]:
                pass
            case _:
                raise self._refuse(f"{words[0][:40]!r} is not a literal", line)

    def _read_header(self, words: list[str], line: int) -> None:
        if not 3 <= len(words) <= 4 or words[0].lower() not in _KINDS:
            raise self._refuse(
                f"the header must read 'p cnf VARIABLES CLAUSES', not {' '.join(['p', *words])[:60]!r}", line
            )
        sizes = [self._integer(word, "size", line) for word in words[1:]]
        if min(sizes) < 0:
            raise self._refuse("the header's sizes must not be negative", line)
        for size, limit, what in ((sizes[0], MAX_VARIABLES, "variables"), (sizes[1], MAX_LITERALS, "clauses")):
            if size > limit:
                raise self._refuse(f"{size} {what} are more than the limit of {limit:,}", line)
        header = Header(words[0].lower(), sizes[0], sizes[1], line)
        if self.header and self.header != header:
            raise self._refuse(f"this header differs from the one on line {self.header.line}", line)
        self.header = self.header or header

    def _read_task(self, task: str, line: int) -> None:
        if task not in _TASKS:
            raise self._refuse(f"the task {task[:40]!r} is not one of {', '.join(_TASKS)}", line)
        if self._task and sorted(self._task) != sorted(task):
            raise self._refuse(f"the task {task} contradicts the earlier {self._task}", line)
        self._task = task

    def _read_shown(self, words: list[str], line: int) -> None:
        if self._shown is None:
            self._shown = {}
        for word in words:
            variable = self._integer(word, "variable", line)
            if variable < 0:
                raise self._refuse(f"a projection lists variables, and {variable} is negative", line)
            if variable:
                self._shown.setdefault(variable, line)

    def _read_weight(self, words: list[str], weights: dict[int, _Weight], line: int) -> None:
        if len(words) < 2 or words[2:] not in ([], ["0"]):
            raise self._refuse("a weight line needs one literal and one weight", line)
        literal, weight = self._integer(words[0], "literal", line), _Weight(self._real(words[1], line), line)
        if literal == 0:
            raise self._refuse("0 is not a literal, and has no weight", line)
        if weights.setdefault(literal, weight).value != weight.value:
            raise self._refuse(f"literal {literal} got another weight on line {weights[literal].line}", line)

    def _integer(self, word: str, what: str, line: int) -> int:
        if not _INTEGER.fullmatch(word):
            raise self._refuse(f"{word[:40]!r} is not a {what}", line)
        return int(word)

    def _real(self, word: str, line: int) -> Decimal:
        match = _WEIGHT.fullmatch(word)
        if not match or not (divisor := WIDE.create_decimal(match[2] or 1)):
            raise self._refuse(f"{word[:40]!r} is not a number like 0.3, 3e-1 or 3/10", line)
        return WIDE.divide(Decimal(match[1]), divisor)

    def _factor(self, word: str, line: int) -> Number:
        power = _POWER_OF_TWO.fullmatch(word)
        if len(word) > _MOST_MULTIPLIER_DIGITS or (power and int(power[2]) > MAX_VARIABLES):
            raise self._refuse(f"the multiplier is above the limit: 2**{MAX_VARIABLES}, or 100,000 digits", line)
        if power:
            return int(power[1] or 1) << int(power[2])
        return int(Decimal(word)) if word.isascii() and word.isdigit() else self._real(word, line)

    def refuse_maxsat(self) -> None:
        """A counting file of this kind has weight lines; without them, the weights are those of clauses."""
        if self.header and self.header.kind == "wcnf" and not (self._w_lines or self._comment_weights or self._task):
            cause = "'p wcnf' with no 'w' lines is a MaxSAT file, which has no count; see satcount optimize"
            raise self._refuse(cause, self.header.line)

    def formula(self, clauses: Clauses, xors: Clauses) -> Formula:
        assert self.header
        variables = self.header.variables
        mentions = [(abs(key), weight.line) for key, weight in (self._comment_weights | self._w_lines).items()]
        for variable, line in [*mentions, *(self._shown or {}).items()]:
            if variable > variables:
                raise self._refuse(f"variable {variable} is above the {variables} that the header declares", line)

        shown, multiplier = self._projection(), self._multiplier
        weighted = "w" in self._task if self._task else bool(mentions) or isinstance(multiplier, Decimal)
        weights = None
        if weighted:
            weights, halved = self._weights(shown)
            if halved:
                multiplier = numbers.product([multiplier, WIDE.power(2, -halved)])
        elif isinstance(multiplier, Decimal):
            raise self._refuse(f"the task {self._task} needs a whole multiplier, not {multiplier}", self.header.line)
        elif mentions:
            self._warn(f"the task is {self._task}, so the weights are ignored", None)
        names = {variable: name for variable, name in self._names.items() if 0 < variable <= variables}
        return Formula(variables, clauses, xors, shown, weights, multiplier, names)

    def _projection(self) -> Literals | None:
        assert self.header
        if self._task and "p" not in self._task:
            if self._shown is not None:
                self._warn(f"the task is {self._task}, so the projection is ignored", None)
            return None
        if self._shown is not None:
            return np.array(sorted(self._shown), np.int32)
        if self._task or "p" in self.header.kind:
            self._warn("the task is projected but no line names the variables, so all are counted", None)
            return np.arange(1, self.header.variables + 1, dtype=np.int32)
        return None

    def _weights(self, shown: Literals | None) -> tuple[dict[int, tuple[Decimal, Decimal]], int]:
        """The weights, and the number of other variables that weigh 1/2 either way."""
        assert self.header
        if self._w_lines and self._comment_weights:
            raise self._refuse(
                "'w' lines and 'c p weight' lines do not mix", min(w.line for w in self._w_lines.values())
            )
        given = self._w_lines or self._comment_weights
        counted = None if shown is None else set(shown.tolist())
        listed = sorted({abs(literal) for literal in given if counted is None or abs(literal) in counted})
        if not self._w_lines:
            return {variable: self._competition_pair(variable) for variable in listed}, 0
        if self.header.kind != "cnf":
            one = _Weight(Decimal(1), 0)
            return {v: (given.get(v, one).value, given.get(-v, one).value) for v in listed}, 0
        unlisted = (self.header.variables if counted is None else len(counted)) - len(listed)
        return {variable: self._cachet_pair(variable) for variable in listed}, unlisted

    def _competition_pair(self, variable: int) -> tuple[Decimal, Decimal]:
        when_true, when_false = self._comment_weights.get(variable), self._comment_weights.get(-variable)
        if when_true and when_false:
            return when_true.value, when_false.value
        given = when_true or when_false
        assert given
        missing = -variable if when_true else variable
        if not 0 <= given.value <= 1:
            raise self._refuse(
                f"the weight {given.value} is no probability, so literal {missing} needs one too", given.line
            )
        other = WIDE.subtract(1, given.value)
        if given.value in (0, 1):
            self._warn(f"literal {missing} has no weight, and is given {other}", given.line)
        return (given.value, other) if when_true else (other, given.value)

    def _cachet_pair(self, variable: int) -> tuple[Decimal, Decimal]:
        if negative := self._w_lines.get(-variable):
            cause = "under 'p cnf' a 'w' line names a variable; for weights of literals write 'p wcnf' or 'c p weight'"
            raise self._refuse(cause, negative.line)
        given = self._w_lines[variable]
        if given.value == -1:
            return UNWEIGHTED
        if not 0 <= given.value <= 1:
            raise self._refuse(f"under 'p cnf' a 'w' line takes a probability or -1, not {given.value}", given.line)
        return given.value, WIDE.subtract(1, given.value)
