"""The OPB format of the pseudo-Boolean competitions."""

import math
import re
from collections import defaultdict
from fractions import Fraction

from satcount.errors import InputError, located
from satcount.formats.delimited import Warn
from satcount.formats.dimacs_directives import NEAR_MISSES
from satcount.formats.lp_tokens import NUMBER, Token, Tokens, plain_lines
from satcount.formats.program import Constraint, IntegerProgram, Objective, Rational
from satcount.formats.text import Text

MAX_VARIABLES = 2_000_000

_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<label>(?i:min|max|soft|preserved)\s*:|@[^\s;]+)|(?P<name>[^\W\d][\w.\[\]]*)"
    r"|(?P<relation>[<>]=?|=[<>=]?)|(?P<sign>[+-])|(?P<other>\S)"
)
_HEADER = re.compile(r"#(variable|constraint)\s*=\s*(\d{1,18})")
_PROJECTION = re.compile(
    r"\*\s*(?:c\s+)?(?:p\s+show(?=\s|$)|(?:ind|show|vp)(?=(?:\s+x?\d+)+\s*;?$|.*\s0$))(.*)", re.IGNORECASE
)
_NEAR_MISS = re.compile(
    rf"\*\s*(?:c\s+)?(?:p\s+)?(?:{'|'.join(NEAR_MISSES)}|optshow)\s*[:=]?\s*[\[({{]?[-~]?x?\d", re.I
)
_EXTENSION = re.compile(
    r"(?:\*\s*(?:c\s+)?)?(?:(?:w|p\s+weight)\s+[-~]?x?\d+\s+-?[\d.]|xor\s+~?x\d|MUST MULTIPLY BY)", re.I
)
_NUMBERED = re.compile(r"x([1-9]\d{0,17})")

# A product of literals, each a variable's name and whether it is positive. The empty product is the constant term.
_Product = frozenset[tuple[str, bool]]
_Sum = dict[_Product, Rational]


def parse_opb(text: Text, warn: Warn) -> IntegerProgram:
    header: dict[str, int] = {}
    shown: set[str] | None = None
    tokens = []
    for number, line in plain_lines(text):
        if _EXTENSION.match(line):
            raise InputError("weights, multipliers and XOR lines in an OPB file are not supported", text.name, number)
        if projection := _PROJECTION.match(line):
            words = projection[1].removesuffix(";").split()
            shown = (shown or set()) | {f"x{word}" if word.isdecimal() else word for word in words if word != "0"}
        elif _NEAR_MISS.match(line):
            cause = f"{line[:40]!r} is read as a comment; if it is a projection, write it like '* p show x1 x2 0'"
            warn(located(cause, text.name, number))
        elif line.startswith("*"):
            header = {key: int(value) for key, value in _HEADER.findall(line)} | header
        else:
            line = re.sub(r";\s*\*.*", ";", line)
            tokens += [Token(match.lastgroup or "", match[0], number) for match in _TOKEN.finditer(line)]
    if not tokens and "variable" not in header:
        raise InputError("the file has no constraint and no `* #variable=` header", text.name, 1)

    reader = _Reader(Tokens(tokens, text.name))
    reader.read()
    if reader.preserved is not None:
        shown = (shown or set()) | reader.preserved
    if header.get("constraint", len(reader.rows)) != len(reader.rows):
        cause = f"the header announces {header['constraint']:,} constraints, but there are {len(reader.rows):,}"
        warn(located(cause, text.name, None))
    names = _variable_names(reader.first_lines, header.get("variable"), text.name)
    if unknown := sorted((shown or set()) - set(names)):
        raise InputError(f"the projection names {unknown[0]}, which is no variable of this file", text.name)
    return _Lineariser(names).program(reader, shown)


def _variable_names(first_lines: dict[str, int], declared: int | None, source: str) -> list[str]:
    """All variables. Those that the header counts are there even where no constraint has them."""
    if (declared or 0) > MAX_VARIABLES:
        raise InputError(f"{declared:,} variables are more than the limit of {MAX_VARIABLES:,}", source, 1)
    numbers = {name: int(match[1]) for name in first_lines if (match := _NUMBERED.fullmatch(name))}
    all_numbered = len(numbers) == len(first_lines)
    if declared is None:
        return sorted(numbers, key=numbers.__getitem__) if all_numbered else list(first_lines)
    if all_numbered and max(numbers.values(), default=0) <= declared:
        return [f"x{number}" for number in range(1, declared + 1)]
    if len(first_lines) != declared:
        above = [name for name, number in numbers.items() if all_numbered and number > declared]
        if above:
            cause = f"{above[0]} is above the {declared:,} variables of the header"
            raise InputError(cause, source, first_lines[above[0]])
        raise InputError(f"the header announces {declared:,} variables, but {len(first_lines):,} are named", source, 1)
    return list(first_lines)


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self.first_lines: dict[str, int] = {}
        self.rows: list[tuple[_Sum, str, Rational]] = []
        self.preserved: set[str] | None = None
        self.objective: tuple[_Sum, bool] | None = None

    def read(self) -> None:
        tokens = self._tokens
        while tokens.next.kind != "end":
            if tokens.take_text(";"):
                continue
            label = tokens.take("label")
            word = label.text.lower() if label else "@"
            if word.startswith("soft") or tokens.next.text == "[":
                raise tokens.error("this is a WBO file, with soft constraints; only OPB is read")
            if word.startswith("@"):
                self._read_constraint()
            elif word.startswith("preserved"):
                self.preserved = self.preserved or set()
                while name := tokens.take("name"):
                    self.preserved.add(name.text)
            elif self.objective:
                raise tokens.error("there is a second objective")
            else:
                self.objective = self._read_sum(), word.startswith("max")
            if not tokens.take_text(";"):
                raise tokens.unexpected("`;`")

    def _read_constraint(self) -> None:
        terms = self._read_sum()
        relation = self._tokens.expect("relation", "a term or one of >=, = and <=").text
        self.rows.append((terms, relation, self._tokens.signed_number()))

    def _read_sum(self) -> _Sum:
        tokens = self._tokens
        terms: _Sum = defaultdict(int)
        while tokens.next.kind in ("sign", "number") or (not terms and self._at_literal()):
            coefficient: Rational = tokens.signs()
            if tokens.next.kind == "number":
                coefficient *= tokens.number()
            literals: set[tuple[str, bool]] = set()
            while tokens.take_text("*") or self._at_literal() or not literals:
                positive = not tokens.take_text("~")
                name = tokens.expect("name", "a variable")
                self.first_lines.setdefault(name.text, name.line)
                literals.add((name.text, positive))
            terms[frozenset(literals)] += coefficient
        return terms

    def _at_literal(self) -> bool:
        return self._tokens.next.kind == "name" or self._tokens.next.text == "~"


class _Lineariser:
    """Gives each product a variable that equals it, which keeps the count."""

    def __init__(self, names: list[str]) -> None:
        self._names = list(names)
        self._index = {name: index for index, name in enumerate(names)}
        self._products: dict[_Product, int] = {}
        self._constraints: list[Constraint] = []

    def program(self, reader: _Reader, shown: set[str] | None) -> IntegerProgram:
        for products, relation, side in reader.rows:
            terms, constant = self._linear(products)
            side -= constant
            # No sum lies strictly between the side and the side moved by this.
            gap = Fraction(1, _denominators(side, *terms.values())) if "=" not in relation else 0
            low, high = None if "<" in relation else side + gap, None if ">" in relation else side - gap
            self._constraints.append(Constraint.of(terms, low, high))
        objective = reader.objective and Objective(*self._linear(reader.objective[0]), reader.objective[1])
        return IntegerProgram(
            tuple(self._names),
            (0,) * len(self._names),
            (1,) * len(self._names),
            tuple(self._constraints),
            objective,
            None if shown is None else tuple(sorted(self._index[name] for name in shown)),
            len(self._products),
        )

    def _linear(self, products: _Sum) -> tuple[dict[int, Rational], Rational]:
        terms: dict[int, Rational] = defaultdict(int)
        constant: Rational = 0
        for product, coefficient in products.items():
            if len(product) > 1:
                terms[self._variable_for(product)] += coefficient
                continue
            ((name, positive),) = product
            terms[self._index[name]] += coefficient if positive else -coefficient
            constant += 0 if positive else coefficient
        return dict(terms), constant

    def _variable_for(self, product: _Product) -> int:
        if product not in self._products:
            literals = sorted(product)
            self._products[product] = variable = len(self._names)
            self._names.append("*".join(name if positive else f"~{name}" for name, positive in literals))
            # With k literals: 0 <= (true literals) - k * variable <= k - 1.
            terms, constant = self._linear({frozenset([literal]): 1 for literal in literals})
            terms[variable] = -len(literals)
            self._constraints.append(Constraint.of(terms, -constant, len(literals) - 1 - constant))
        return self._products[product]


def _denominators(*values: Rational) -> int:
    return math.lcm(*(value.denominator for value in values))
