"""The CPLEX LP format, for programs whose variables are all integers."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from satcount.errors import InputError, located
from satcount.formats.delimited import Warn
from satcount.formats.lp_tokens import NUMBER, Token, Tokens, plain_lines
from satcount.formats.program import Bound, Constraint, IntegerProgram, Objective, Rational
from satcount.formats.program_bounds import Side, as_side, bounded_program, whole_bounds
from satcount.formats.text import Text

_SECTIONS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints",
    "bounds": r"bounds?",
    "unsupported": r"general\s+constraints|semi-continuous|semis?|sos[12]?|user\s+cuts|pwl(?:obj)?",
    "general": r"generals?|gen|integers?",
    "binary": r"binary|binaries|bin",
    "end": r"end",
}
# A keyword starts its line. Before a relation, or before a colon with more to come, the word is a name.
_SECTION = re.compile(
    "(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items()) + r")"
    r"(?:\s*:?$|\s+(?![\s:<>=]|free$))",
    re.IGNORECASE,
)
_NAME_MARKS = r"!\"#$%&()/;?@`'{}|~"
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<name>(?:[^\W\d]|[{_NAME_MARKS}])(?:[\w.,{_NAME_MARKS}]|\[[^\s\]]*\])*)"
    r"|(?P<arrow><?->)|(?P<relation>[<>]=?|=[<>=]?)|(?P<sign>[+-])|(?P<other>\S)"
)


def _statements(text: Text) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, without their comments."""
    lines = list(plain_lines(text))
    block_ends = [number for number, line in lines if line.endswith("*\\") and not line.startswith("\\")]
    skip_to = 0
    for number, line in lines:
        if line.startswith("\\*") and "*\\" not in line[1:]:
            skip_to = next((end for end in block_ends if end > number), 0)
        line = re.sub(r"\\\*.*?\*\\", " ", line).partition("\\")[0].strip()
        if line and number > skip_to:
            yield number, line


def is_lp(text: Text) -> bool:
    """Whether some line opens the objective or the constraints as an LP file does."""
    headings = (_SECTION.match(line) for _, line in _statements(text) if not line.endswith((";", ":")))
    return any(heading and heading.lastgroup in ("minimize", "maximize", "constraints") for heading in headings)


def parse_lp(text: Text, warn: Warn) -> IntegerProgram:
    sections: list[tuple[Token, list[Token]]] = []
    for number, line in _statements(text):
        if sections and sections[-1][0].kind == "end":
            raise InputError("there is more text after End", text.name, number)
        if heading := _SECTION.match(line):
            sections.append((Token(heading.lastgroup or "", heading[0].strip(), number), []))
            line = line[heading.end() :]
        elif not sections:
            cause = f"expected Minimize, Maximize or Subject To, not {line[:40]!r}; a comment starts with \\"
            raise InputError(cause, text.name, number)
        sections[-1][1].extend(Token(match.lastgroup or "", match[0], number) for match in _TOKEN.finditer(line))
    reader = _Reader(text.name)
    for opening, tokens in sections:
        reader.read_section(opening, Tokens(tokens, text.name))
    if not sections or sections[-1][0].kind != "end":
        warn(located("there is no End, so the file may be cut short", text.name, None))
    return reader.program(warn)


class _Reader:
    def __init__(self, source: str) -> None:
        self._source = source
        self._index: dict[str, int] = {}
        self._first_lines: list[int] = []
        self._lower: dict[int, Side] = {}
        self._upper: dict[int, Side] = {}
        self._integers: set[int] = set()
        self._binaries: set[int] = set()
        self._constraints: list[Constraint] = []
        self._objective: Objective | None = None

    def read_section(self, heading: Token, tokens: Tokens) -> None:
        if heading.kind in ("minimize", "maximize"):
            self._read_objective(heading, tokens)
        while tokens.next.kind != "end":
            if heading.kind == "constraints":
                self._read_constraint(tokens)
            elif heading.kind == "bounds":
                self._read_bound(tokens)
            elif heading.kind in ("general", "binary"):
                (self._binaries if heading.kind == "binary" else self._integers).add(self._variable(tokens))
            elif heading.kind == "unsupported":
                raise InputError(f"the section {heading.text} is not supported", self._source, heading.line)
            else:
                raise tokens.unexpected("nothing after End" if heading.kind == "end" else "+, - or Subject To")

    def _variable(self, tokens: Tokens) -> int:
        token = tokens.expect("name", "a variable")
        if token.text not in self._index:
            self._index[token.text] = len(self._index)
            self._first_lines.append(token.line)
        return self._index[token.text]

    def _read_objective(self, heading: Token, tokens: Tokens) -> None:
        if self._objective is not None:
            raise InputError("there is a second objective", self._source, heading.line)
        _skip_label(tokens)
        self._objective = Objective(*self._read_sum(tokens), heading.kind == "maximize")

    def _read_sum(self, tokens: Tokens) -> tuple[dict[int, Rational], Rational]:
        terms: dict[int, Rational] = defaultdict(int)
        constant: Rational = 0
        more = tokens.next.kind not in ("relation", "end")
        while more:
            coefficient: Rational = tokens.signs()
            if has_number := tokens.next.kind == "number":
                coefficient *= tokens.number()
            if has_number and not tokens.take_text("*") and tokens.next.kind != "name" and tokens.next.text != "[":
                constant += coefficient
            elif tokens.next.text != "[":
                terms[self._variable(tokens)] += coefficient
            if tokens.next.text in ("[", "*", "^"):
                raise tokens.error("quadratic terms are not supported")
            more = tokens.next.kind == "sign"
        return dict(terms), constant

    def _read_constraint(self, tokens: Tokens) -> None:
        _skip_label(tokens)
        line, sides = tokens.next.line, _leading_side(tokens)
        terms, constant = self._read_sum(tokens)
        if sides and tokens.next.kind == "relation" and tokens.next.line != line:
            cause = "it is unclear where this constraint ends; put it on one line, or start it with its terms"
            raise InputError(cause, self._source, line)
        if not sides or tokens.next.kind == "relation":
            sides.append((tokens.expect("relation", "+, - or one of <=, = and >=").text, _side(tokens)))
        if tokens.next.kind == "arrow":
            raise tokens.error("indicator constraints are not supported")
        if tokens.next.line == tokens.ahead(-1).line and tokens.next.kind != "end" and tokens.ahead(1).text != ":":
            raise tokens.unexpected("a new line after the right-hand side, which is one number")
        low = max((side for relation, side in sides if "<" not in relation), default=-math.inf)
        high = min((side for relation, side in sides if ">" not in relation), default=math.inf)
        if low == math.inf or high == -math.inf:
            raise InputError("no sum can reach an infinite side", self._source, tokens.ahead(-1).line)
        finite = [None if isinstance(side, float) else side - constant for side in (low, high)]
        self._constraints.append(Constraint.of(terms, *finite))

    def _read_bound(self, tokens: Tokens) -> None:
        sides = _leading_side(tokens)
        variable = self._variable(tokens)
        if not sides and tokens.take_text("free"):
            sides = [(">=", -math.inf), ("<=", math.inf)]
        elif not sides or tokens.next.kind == "relation":
            sides.append((tokens.expect("relation", "<=, =, >= or free").text, _side(tokens)))
        for relation, side in sides:
            side = as_side(side)
            if "<" not in relation:
                self._lower[variable] = side
            if ">" not in relation:
                self._upper[variable] = side
        if self._lower.get(variable) == math.inf or self._upper.get(variable) == -math.inf:
            raise InputError("no integer can reach an infinite bound", self._source, tokens.ahead(-1).line)

    def program(self, warn: Warn) -> IntegerProgram:
        lower: list[Bound] = []
        upper: list[Bound] = []
        for name, variable in self._index.items():
            low, high = self._lower.get(variable, 0), self._upper.get(variable, math.inf)
            if variable in self._binaries:
                low, high = max(low, 0), min(high, 1)
            elif variable not in self._integers and (low != high or low % 1):
                cause = f"the variable {name} is continuous; list it under General or Binary"
                raise InputError(cause, self._source, self._first_lines[variable])
            if high < 0 and variable not in self._lower:
                warn(located(f"{name} has a negative upper bound and the default lower bound 0", self._source, None))
            least, most = whole_bounds(low, high)
            lower.append(least)
            upper.append(most)
        return bounded_program(list(self._index), lower, upper, self._constraints, self._objective, self._source)


def _skip_label(tokens: Tokens) -> None:
    if tokens.ahead(1).text == ":":
        tokens.advance()
        tokens.advance()


def _is_infinity(token: Token) -> bool:
    return token.text.lower() in ("inf", "infinity")


def _side(tokens: Tokens) -> Side:
    sign = tokens.signs()
    if _is_infinity(tokens.next):
        tokens.advance()
        return sign * math.inf
    return sign * tokens.number()


def _leading_side(tokens: Tokens) -> list[tuple[str, Side]]:
    """Reads the `2 <=` of `2 <= x`, if it is there, as the side `>= 2`."""
    signed = tokens.next.kind == "sign"
    first = tokens.ahead(signed)
    if (first.kind != "number" and not _is_infinity(first)) or tokens.ahead(signed + 1).kind != "relation":
        return []
    side = _side(tokens)
    return [(tokens.advance().text.translate(str.maketrans("<>", "><")), side)]
