"""The lines of a DIMACS file that are not clauses: header, task, projection, weights, multiplier and names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from satcount.cnf.formula import COMPLEX_TASK, MAX_LITERALS, MAX_VARIABLES, Clauses, Formula
from satcount.errors import InputError
from satcount.formats.weights import MOST_EXACT_DIGITS, ONE, Weight, WrittenFormula, parse_real, parse_weight

_KINDS = ("cnf", "wcnf", "pcnf", "pwcnf", "wpcnf")
_FOREIGN_KINDS = {
    **dict.fromkeys(("cnf+", "wcnf+", "knf"), "has cardinality constraints; write them as OPB for satcount integer"),
    **dict.fromkeys(("edge", "edges", "col", "sp", "max"), "is a graph; satcount --help lists the commands for graphs"),
    "dnf": "lists terms, not clauses",
}
_TASKS = ("mc", "wmc", "pmc", "pwmc", "wpmc", COMPLEX_TASK)
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_POWER_OF_TWO = re.compile(r"(?:([0-9]{1,4000}) ?\* ?)?2 ?(?:\*\*|\^) ?([0-9]{1,9})")

_SHOW, _WEIGH = "'c p show 1 2 0'", "'c p weight 1 0.3 0'"
# First words that, with numbers after them, are more likely meant for a counter than for a person; and what to write.
NEAR_MISSES = {
    **dict.fromkeys(("ind", "indep", "independent", "show", "proj", "projection", "projected", "vp"), _SHOW),
    **dict.fromkeys(("weight", "weights"), _WEIGH),
}
_NUMBERS_FOLLOW = re.compile(r"([a-z]+)(?: ?[:=] ?| |(?=[0-9]))[\[({]?[-+]?\.?[0-9]")
# A comment whose first word has several letters matters only if it starts like one of these.
KEYWORDS = ("must", "multiply", "max", *NEAR_MISSES)


@dataclass(frozen=True)
class Header:
    kind: str
    variables: int
    clauses: int
    line: int = field(compare=False)
    third: int | None = field(default=None, compare=False)  # under `p pcnf`, the size of the projection


class _Given(NamedTuple):
    weight: Weight
    line: int


class Directives:
    """Gathers the directives, which may stand anywhere, and applies them once the whole file is read."""

    def __init__(self, source: str, warn: Callable[[str, int | None], None], as_ganak: bool = False) -> None:
        """For Ganak, the negation of a literal that alone has a weight always weighs 1 less that."""
        self._as_ganak = as_ganak
        self.header: Header | None = None
        self.names: dict[int, str] = {}
        self._source, self._warn = source, warn
        self._task: str | None = None
        self._shown: dict[int, int] | None = None  # each variable with its line
        self._optional: dict[int, int] = {}  # the same for `optshow`
        self._comment_weights: dict[int, _Given] = {}
        self._w_lines: dict[int, _Given] = {}
        self._weight_lists: list[tuple[list[Weight], int]] = []
        self._factors: list[tuple[int | Weight, int]] = []
        self._complex_line: int | None = None
        self._doubts: set[str] = set()

    def _refuse(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._source, line)

    def _doubt(self, kind: str, cause: str, line: int) -> None:
        """One warning for each kind, as a file may have thousands of such lines."""
        if kind not in self._doubts:
            self._doubts.add(kind)
            self._warn(cause, line)

    def read(self, words: list[str], line: int) -> None:
        match words[0].lower():
            case "p":
                self._read_header(words[1:], line)
            case "vp":
                self._read_shown(words[1:], line)
            case "w":
                self._read_weight(words[1:], self._w_lines, line)
            case "c":
                self._read_comment(words[1:], line)
            case "cr" if len(words) > 1 and _INTEGER.fullmatch(words[1]):
                self._near_miss(["r", *words[1:]], _SHOW, line)
            case first if first.startswith("c"):  # ApproxMC needs no blank after the c; `c1` names no variable
                if not first[1].isdigit():
                    self._read_comment([words[0][1:], *words[1:]], line)
            case _:
                raise self._refuse(f"{words[0][:40]!r} is not a literal", line)

    def _read_comment(self, words: list[str], line: int) -> None:
        match [word.lower() for word in words[:3]]:
            case [number, _, *_] if _INTEGER.fullmatch(number):
                self.names.setdefault(int(number), " ".join(words[1:]))
            case ["p", "weight" | "complex", *_]:
                self._read_weight(words[2:], self._comment_weights, line)
            case ["p", "show", *_]:
                self._read_shown(words[2:], line)
            case ["p", "optshow", *_]:
                self._read_variables(words[2:], self._optional, line)
            case ["p", kind, *_] if kind == "no-touch" or kind in _KINDS:
                pass  # advice to a preprocessor, or a header that was commented out
            case ["p", word, *_] if word[0].isalpha():
                self._doubt(f"p {word}", f"the directive {'c p ' + words[1][:40]!r} is unknown, and is ignored", line)
            case ["ind", first, *_] if _INTEGER.fullmatch(first):
                self._read_shown(words[1:], line)
            case ["t", task, *_] if "mc" in task:
                self._read_task(task, line)
            case ["t", task] if task[0].isalpha():
                self._doubt("t", f"the task {words[1][:40]!r} is unknown, and is ignored", line)
            case ["must", "multiply", "by"] if words[0] == "MUST" or re.match(r"[-+.0-9]", "".join(words[3:4])):
                self._factors.append((self._factor(words[3:], line), line))
            case ["weights", _, *_] if all(listed := [parse_real(word) for word in words[1:]]):
                self._weight_lists.append(([weight for weight in listed if weight], line))
            case ["max", _, _] if words[-1] == "0" and all(map(_INTEGER.fullmatch, words[1:])):
                self._doubt("max", "'c max' asks for Max#SAT, and is ignored: nothing is maximised", line)
            case ["must", word, *_] | [word, "by", *_] if word.startswith("multipl"):
                self._near_miss(words, "'c MUST MULTIPLY BY 4'", line)
            case ["w", literal, weight] if _INTEGER.fullmatch(literal) and parse_real(weight):
                self._near_miss(words, _WEIGH, line)
            case _:
                match = _NUMBERS_FOLLOW.match(" ".join(words[:3]).lower())
                if match and match[1] in NEAR_MISSES:
                    self._near_miss(words, NEAR_MISSES[match[1]], line)

    def _near_miss(self, words: list[str], right: str, line: int) -> None:
        text = " ".join(["c", *words[:8]])[:40]
        self._doubt(right, f"{text!r} is read as a comment; if it is meant to count, write it like {right}", line)

    def _read_header(self, words: list[str], line: int) -> None:
        kind = "".join(words[:1]).lower()
        if kind in _FOREIGN_KINDS:
            raise self._refuse(f"a 'p {kind}' file {_FOREIGN_KINDS[kind]}", line)
        if not 3 <= len(words) <= 4 or kind not in _KINDS:
            raise self._refuse(
                f"the header must read 'p cnf VARIABLES CLAUSES', not {' '.join(['p', *words])[:60]!r}", line
            )
        sizes = [self._integer(word, "size", line) for word in words[1:]]
        if min(sizes) < 0:
            raise self._refuse("the header's sizes must not be negative", line)
        for size, limit, what in ((sizes[0], MAX_VARIABLES, "variables"), (sizes[1], MAX_LITERALS, "clauses")):
            if size > limit:
                raise self._refuse(f"{size} {what} are more than the limit of {limit:,}", line)
        header = Header(kind, sizes[0], sizes[1], line, *sizes[2:])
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
        self._read_variables(words, self._shown, line)

    def _read_variables(self, words: list[str], lines: dict[int, int], line: int) -> None:
        for word in words:
            variable = self._integer(word, "variable", line)
            if variable < 0:
                raise self._refuse(f"a projection lists variables, and {variable} is negative", line)
            if variable:
                lines.setdefault(variable, line)
        if "0" in words[:-1] and words[-1] != "0":
            self._doubt("0", "a 0 stands inside this list of variables, which count from 1; it is ignored", line)

    def _read_weight(self, words: list[str], weights: dict[int, _Given], line: int) -> None:
        if len(words) < 2:
            raise self._refuse("a weight line needs one literal and one weight", line)
        literal = self._integer(words[0], "literal", line)
        if literal == 0:
            raise self._refuse("0 is not a literal, and has no weight", line)
        self._weigh(literal, self._number(words[1:], weights is self._comment_weights, line), weights, line)

    def _weigh(self, literal: int, weight: Weight, weights: dict[int, _Given], line: int) -> None:
        earlier = weights.setdefault(literal, _Given(weight, line))
        if earlier.weight is not weight and not earlier.weight.agrees_with(weight):
            raise self._refuse(f"literal {literal} got another weight on line {earlier.line}", line)

    def _integer(self, word: str, what: str, line: int) -> int:
        if not _INTEGER.fullmatch(word):
            raise self._refuse(f"{word[:40]!r} is not a {what}", line)
        return int(word)

    def _number(self, words: list[str], may_be_pair: bool, line: int) -> Weight:
        """Two bare numbers are a complex one only before a closing 0: else they may be the weights of two literals."""
        number = _without_terminator(words)
        weight = parse_weight(number, may_be_pair and (number != words or self._task == COMPLEX_TASK))
        if weight is None:
            raise self._refuse(f"{' '.join(number)[:40]!r} is not a number like 0.3, 3e-1 or 3/10", line)
        if weight.imaginary:
            self._complex_line = self._complex_line or line
        return weight

    def _factor(self, words: list[str], line: int) -> int | Weight:
        text = " ".join(_without_terminator(words))
        power = _POWER_OF_TWO.fullmatch(text)
        if len(text) > MOST_EXACT_DIGITS or (power and int(power[2]) > MAX_VARIABLES):
            raise self._refuse(f"the multiplier is above the limit: 2**{MAX_VARIABLES}, or 100,000 digits", line)
        if power:
            return int(power[1] or 1) << int(power[2])
        return int(Decimal(text)) if text.isascii() and text.isdigit() else self._number(words, True, line)

    def refuse_maxsat(self) -> None:
        """A counting file of this kind has weight lines; without them, the weights are those of clauses."""
        counts = self._w_lines or self._comment_weights or self._task
        if self.header and self.header.kind == "wcnf" and not counts:
            cause = "'p wcnf' with no 'w' lines is a MaxSAT file, which has no count; see satcount optimize"
            raise self._refuse(cause, self.header.line)

    def _mentions(self) -> list[tuple[int, int]]:
        """The variables that directives name, with their lines."""
        weighted = [(abs(key), given.line) for key, given in (self._comment_weights | self._w_lines).items()]
        return [*weighted, *(self._shown or {}).items(), *self._optional.items()]

    def largest_variable(self) -> int:
        listed = [len(weights) // 2 for weights, _ in self._weight_lists]
        return max([0, *listed, *(variable for variable, _ in self._mentions())])

    def formula(self, variables: int, clauses: Clauses, xors: Clauses) -> WrittenFormula:
        for variable, line in self._mentions():
            if variable > variables:
                raise self._refuse(f"variable {variable} is above the {variables} that the header declares", line)
        self._spread_weight_lists(variables)
        given = self._w_lines or self._comment_weights
        if self._task:
            weighted = self._task not in ("mc", "pmc")
        else:
            weighted = bool(given) or any(isinstance(factor, Weight) for factor, _ in self._factors)
        if given and not weighted:
            first = min(weight.line for weight in given.values())
            self._warn(f"the task is {self._task}, so the weights are ignored", first)

        shown = self._projection(variables, {abs(literal) for literal in given} if weighted else set())
        names = {variable: name for variable, name in self.names.items() if 0 < variable <= variables}
        projection = None if shown is None else np.array(sorted(shown), np.int32)
        formula = Formula(variables, clauses, xors, projection, names=names)
        if not weighted:
            return WrittenFormula(formula, None, [self._whole(factor, line) for factor, line in self._factors])
        is_cachet = bool(self._w_lines) and self._kind() == "cnf"
        factors = [factor for factor, _ in self._factors]
        weights = self._weights(shown, is_cachet)
        return WrittenFormula(formula, weights, factors, is_cachet, self._source, self._complex_line)

    def _kind(self) -> str:
        return self.header.kind if self.header else "cnf"

    def _whole(self, factor: int | Weight, line: int) -> int:
        if isinstance(factor, int):
            return factor
        if factor.imaginary is None and abs(factor.rounded().adjusted()) < MOST_EXACT_DIGITS // 2:
            value = factor.fraction()
            if value >= 0 and value.denominator == 1:
                return value.numerator
        raise self._refuse(f"the task {self._task} needs a whole multiplier, not {factor.rounded()}", line)

    def _spread_weight_lists(self, variables: int) -> None:
        """miniC2D and PySDD list the weights of 1, -1, 2, -2 and so on."""
        for weights, line in self._weight_lists:
            if len(weights) < 2 * variables or weights[2 * variables :] not in ([], [parse_real("0")]):
                cause = f"'c weights' needs two weights for each of the {variables} variables, and has {len(weights)}"
                raise self._refuse(cause, line)
            for variable in range(1, variables + 1):
                self._weigh(variable, weights[2 * variable - 2], self._comment_weights, line)
                self._weigh(-variable, weights[2 * variable - 1], self._comment_weights, line)

    def _projection(self, variables: int, weighted: set[int]) -> set[int] | None:
        asked = self._task in ("pmc", "pwmc", "wpmc") or (not self._task and "p" in self._kind())
        if self._shown is None:
            if self._optional:
                self._warn("'c p optshow' is ignored, as there is no 'c p show'", min(self._optional.values()))
            if asked:
                self._warn("the task is projected but no line names the variables, so all are counted", None)
            return set(range(1, variables + 1)) if asked else None
        if self.header and self.header.kind == "pcnf" and self.header.third not in (None, len(self._shown)):
            cause = f"the header announces {self.header.third} projected variables but the file has {len(self._shown)}"
            self._warn(cause, self.header.line)
        # The shown variables define the optional ones, so these add no models. Arjun leaves weights on them.
        shown = self._shown.keys() | (weighted & self._optional.keys())
        return None if self._task and not asked and len(shown) == variables else shown

    def _weights(self, shown: set[int] | None, is_cachet: bool) -> dict[int, tuple[Weight, Weight]]:
        if self._w_lines and self._comment_weights:
            raise self._refuse(
                "'w' lines and 'c p weight' lines do not mix", min(w.line for w in self._w_lines.values())
            )
        given = self._w_lines or self._comment_weights
        listed = sorted({abs(literal) for literal in given if shown is None or abs(literal) in shown})
        if self._w_lines and not is_cachet:
            one = _Given(ONE, 0)
            return {v: (given.get(v, one).weight, given.get(-v, one).weight) for v in listed}
        pair = self._cachet_pair if is_cachet else self._competition_pair
        return {variable: pair(variable) for variable in listed}

    def _competition_pair(self, variable: int) -> tuple[Weight, Weight]:
        when_true, when_false = self._comment_weights.get(variable), self._comment_weights.get(-variable)
        if when_true and when_false:
            return when_true.weight, when_false.weight
        given = when_true or when_false
        assert given
        weight, missing = given.weight, -variable if when_true else variable
        other = weight.complement() if self._as_ganak else weight.opposite()
        if weight.is_doubtful_alone and not self._as_ganak:
            cause = f"literal {missing} has no weight, and is taken to weigh {other.rounded():.0f}"
            kind = f"lone {weight.is_probability} {other.rounded():.0f}"
            self._doubt(kind, f"{cause}, as is any other in its case", given.line)
        return (weight, other) if when_true else (other, weight)

    def _cachet_pair(self, variable: int) -> tuple[Weight, Weight]:
        if negative := self._w_lines.get(-variable):
            cause = "under 'p cnf' a 'w' line names a variable; for weights of literals write 'p wcnf' or 'c p weight'"
            raise self._refuse(cause, negative.line)
        weight, line = self._w_lines[variable]
        if weight.is_probability:
            return weight, weight.complement()
        if weight.agrees_with(Weight(Decimal(-1))):
            return ONE, ONE
        raise self._refuse(f"under 'p cnf' a 'w' line takes a probability or -1, not {weight.rounded()}", line)


def _without_terminator(words: list[str]) -> list[str]:
    return words[:-1] if len(words) > 1 and words[-1] == "0" else words
