"""Weights as a file writes them, without loss, and the formula that they give when rounded or kept exact."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, cast

from satcount import numbers
from satcount.cnf.formula import UNWEIGHTED, Formula, Weights
from satcount.errors import InputError
from satcount.numbers import WIDE, ComplexFraction, Number

if TYPE_CHECKING:
    from satcount.cnf.compilation import Compilation

MOST_EXACT_DIGITS = 100_000  # a fraction spells out its power of ten
MOST_WHOLE_DIGITS = 3_000_000  # of all weights together; Python's longest products cannot be interrupted
MOST_RATIONAL_DIGITS = 500_000  # the same for a fraction, whose reduction takes quadratic time

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"
_QUOTIENT = f"[-+]?{_UNSIGNED}(?:/[-+]?{_UNSIGNED})?"
_REAL = re.compile(_QUOTIENT)
_COMPLEX = re.compile(f"(?:({_QUOTIENT}) ?([-+]) ?)?({_QUOTIENT}) ?[ij]")


Exact = Fraction | ComplexFraction


class Weight(NamedTuple):
    """`numerator / divisor`, or 1 less that if `complemented`, plus i times `imaginary`. The divisor is positive."""

    numerator: Decimal
    divisor: Decimal = Decimal(1)
    complemented: bool = False
    imaginary: "Weight | None" = None

    @property
    def is_probability(self) -> bool:
        return self.imaginary is None and 0 <= self.numerator <= self.divisor

    @property
    def is_signed(self) -> bool:
        """Negative or complex."""
        is_negative = self.numerator > self.divisor if self.complemented else self.numerator < 0
        return is_negative or self.imaginary is not None

    @property
    def digits(self) -> int:
        """About as many as it takes in a fraction's numerator or denominator."""
        parts = [part.as_tuple() for part in (self.numerator, self.divisor) if part not in (0, 1)]
        own = sum(max(len(digits) + max(0, int(power)), -int(power)) for _, digits, power in parts)
        return max(own, self.imaginary.digits if self.imaginary else 0)

    def complement(self) -> "Weight":
        imaginary = self.imaginary and self.imaginary._replace(numerator=self.imaginary.numerator.copy_negate())
        return Weight(self.numerator, self.divisor, not self.complemented, imaginary)

    def opposite(self) -> "Weight":
        """What the negation of a literal with this weight is taken to weigh, if nothing says."""
        return self.complement() if self.is_probability else ONE

    @property
    def is_doubtful_alone(self) -> bool:
        """Whether its writer may have meant another `opposite`."""
        return not self.is_probability or self.numerator in (0, self.divisor)

    def rounded(self) -> Decimal:
        """Of the real part."""
        numerator = WIDE.subtract(self.divisor, self.numerator) if self.complemented else self.numerator
        return WIDE.divide(numerator, self.divisor)

    def agrees_with(self, other: "Weight") -> bool:
        mine, others = self.imaginary or ZERO, other.imaginary or ZERO
        return self.rounded() == other.rounded() and mine.rounded() == others.rounded()

    def fraction(self) -> Fraction:
        """Of the real part."""
        if max(abs(self.numerator.adjusted()), abs(self.divisor.adjusted())) > MOST_EXACT_DIGITS:
            raise InputError(f"{self.rounded()} as a fraction has more than the limit of {MOST_EXACT_DIGITS:,} digits")
        quotient = Fraction(self.numerator) / Fraction(self.divisor)
        return 1 - quotient if self.complemented else quotient

    def exact(self) -> Exact:
        return ComplexFraction(self.fraction(), self.imaginary.fraction()) if self.imaginary else self.fraction()


ZERO, ONE, HALF = Weight(Decimal(0)), Weight(Decimal(1)), Weight(Decimal("0.5"))


@lru_cache(1024)  # most files repeat a few weights
def parse_real(word: str) -> Weight | None:
    """0.3, 3e-1 or 3/10."""
    if not _REAL.fullmatch(word):
        return None
    above, _, below = word.partition("/")
    if not below:
        return Weight(Decimal(above))
    numerator, divisor = Decimal(above), Decimal(below)
    return Weight(numerator.copy_negate() if divisor < 0 else numerator, divisor.copy_abs()) if divisor else None


def parse_weight(words: Sequence[str], two_parts: bool) -> Weight | None:
    """A real number, one like `1/2+4i` or `0.5 + -2i`, or with `two_parts` the real and the imaginary part."""
    if len(words) == 1 and (real := parse_real(words[0])):
        return real
    if match := _COMPLEX.fullmatch(" ".join(words)):
        real, imaginary = parse_real(match[1] or "0"), parse_real(match[3])
        if imaginary and match[2] == "-":
            imaginary = imaginary._replace(numerator=imaginary.numerator.copy_negate())
    elif two_parts and len(words) == 2:
        real, imaginary = map(parse_real, words)
    else:
        return None
    return real._replace(imaginary=imaginary if imaginary.numerator else None) if real and imaginary else None


class _Scaled(NamedTuple):
    """Numbers as `wholes`, each times `factor / divisor`."""

    wholes: list[Number]
    factor: int
    divisor: int


def _scaled(values: Sequence[Exact]) -> _Scaled:
    parts = [part for value in values for part in (value.real, value.imag)]
    divisor = math.lcm(*(part.denominator for part in parts))
    wholes = [part.numerator * (divisor // part.denominator) for part in parts]
    factor = math.gcd(*wholes) or 1
    pairs = zip(wholes[::2], wholes[1::2], strict=True)
    least = [ComplexFraction(real // factor, imag // factor) if imag else real // factor for real, imag in pairs]
    return _Scaled(cast(list[Number], least), factor, divisor)


@dataclass(frozen=True, eq=False)
class ExactFormula:
    """Its count is `multiplier` times that of `formula`, which has neither, under the weights."""

    formula: Formula
    weights: Mapping[int, tuple[Exact, Exact]] | None
    multiplier: Exact


class StoredCircuit(NamedTuple):
    compilation: "Compilation"
    is_bare: bool  # it came without clauses, so the formula's models are only those of the circuit
    knows_variables: bool = True  # if not, the file did not say how many there are


@dataclass(frozen=True, eq=False)
class WrittenFormula:
    """A formula whose weights have not been rounded yet."""

    formula: Formula  # with no weights, and the multiplier 1
    weights: Mapping[int, tuple[Weight, Weight]] | None = None
    factors: Sequence[int | Weight] = ()
    others_halved: bool = False  # as in Cachet, a shown variable with no weights weighs 1/2 either way
    source: str | None = None
    complex_line: int | None = None  # the first with an imaginary part
    stored: StoredCircuit | None = None

    @staticmethod
    def of(formula: Formula) -> "WrittenFormula":
        """The formula has no divisor."""
        pairs = (formula.weights or {}).items()
        weights = {v: (Weight(Decimal(true)), Weight(Decimal(false))) for v, (true, false) in pairs}
        factor = formula.multiplier if isinstance(formula.multiplier, int) else Weight(formula.multiplier)
        bare = replace(formula, weights=None, multiplier=1)
        return WrittenFormula(bare, None if formula.weights is None else weights, [factor])

    @property
    def is_signed(self) -> bool:
        return any(weight.is_signed for weight in self._written())

    def for_counting(self, rational: bool = False) -> Formula:
        """Weights are rounded, unless a fraction is asked for or a sum of them may cancel."""
        if rational:
            return self.whole(MOST_RATIONAL_DIGITS)
        return self.whole() if self.is_signed else self.rounded()

    def rounded(self) -> Formula:
        """Halves go into the multiplier, since a variable with no weights is easier to simplify away."""
        if (self.complex_line or self.stored) and any(weight.imaginary for weight in self._written()):
            raise InputError("complex weights can only be counted, by satcount count", self.source, self.complex_line)
        factors = [factor if isinstance(factor, int) else factor.rounded() for factor in self.factors]
        if halved := self._halved():
            factors.append(WIDE.power(2, -halved))
        weights = {v: (true.rounded(), false.rounded()) for v, (true, false) in (self.weights or {}).items()}
        multiplier = numbers.product(factors)
        return replace(self.formula, weights=None if self.weights is None else weights, multiplier=multiplier)

    def exact(self) -> ExactFormula:
        real, imag = Fraction(1, 1 << self._halved()), Fraction(0)
        for factor in self.factors:
            a = factor if isinstance(factor, int) else factor.fraction()
            b = 0 if isinstance(factor, int) else (factor.imaginary or ZERO).fraction()
            real, imag = real * a - imag * b, real * b + imag * a
        weights = {v: (true.exact(), false.exact()) for v, (true, false) in (self.weights or {}).items()}
        multiplier = ComplexFraction(real, imag) if imag else real
        return ExactFormula(self.formula, None if self.weights is None else weights, multiplier)

    def whole(self, most_digits: int = MOST_WHOLE_DIGITS) -> Formula:
        """With each variable's weights scaled to the least integers, and a divisor that makes up for it."""
        digits = sum(max(true.digits, false.digits) for true, false in (self.weights or {}).values())
        if digits + sum(factor.digits for factor in self.factors if isinstance(factor, Weight)) > most_digits:
            cause = f"the weights have more digits in all than the limit of {most_digits:,} for exact arithmetic"
            raise InputError(cause, self.source)
        exact = self.exact()
        scaled = {variable: _scaled(pair) for variable, pair in (exact.weights or {}).items()}
        weights = cast(Weights, {v: tuple(each.wholes) for v, each in scaled.items() if each.wholes != [*UNWEIGHTED]})
        scales = [*scaled.values(), multiplier := _scaled([exact.multiplier])]
        return replace(
            self.formula,
            weights=None if self.weights is None else weights,
            multiplier=numbers.product([*multiplier.wholes, *(each.factor for each in scales)]),
            divisor=int(numbers.product(each.divisor for each in scales)),
        )

    def with_halves_listed(self) -> "WrittenFormula":
        if not self.others_halved:
            return self
        halves = dict.fromkeys(self.formula.shown_mask().nonzero()[0].tolist(), (HALF, HALF))
        return replace(self, weights={**halves, **(self.weights or {})}, others_halved=False)

    def _written(self) -> list[Weight]:
        weights = [weight for pair in (self.weights or {}).values() for weight in pair]
        return weights + [factor for factor in self.factors if isinstance(factor, Weight)]

    def _halved(self) -> int:
        shown = self.formula.variables if self.formula.shown is None else len(self.formula.shown)
        return shown - len(self.weights or {}) if self.others_halved else 0
