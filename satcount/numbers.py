"""Counts and weights of any size: integers, or decimals whose exponent does not overflow.

Integers are never rounded. A `ComplexFraction` with whole parts can stand wherever an integer weight does.
"""

import decimal
import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

Number = int | Decimal

# Python's operators on Decimal use the caller's context, so all arithmetic on weights goes through this one.
WIDE = decimal.Context(prec=34, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_UNROUNDED = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
LN10 = math.log(10)
LN2 = math.log(2)
_SMALL_BITS = 4096


@dataclass(frozen=True, eq=False)
class ComplexFraction:
    """A complex number whose parts are exact. `complex(number)` rounds it.

    It is the count under complex weights with `rational=True`, and can be added, multiplied and compared for equality.

    Attributes:
        real: the real part
        imag: the imaginary part
    """

    real: int | Fraction
    imag: int | Fraction

    def __add__(self, other: "int | Fraction | ComplexFraction") -> "ComplexFraction":
        return ComplexFraction(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: "int | Fraction | ComplexFraction") -> "ComplexFraction":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return ComplexFraction(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, int | float | complex | Decimal | Fraction | ComplexFraction):
            return NotImplemented
        return self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        return hash((self.real, self.imag)) if self.imag else hash(self.real)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)


def is_signed(number: Number | ComplexFraction) -> bool:
    """Negative or complex, so that a sum with it may cancel."""
    return isinstance(number, ComplexFraction) or number < 0


def plus(first: Number, second: Number) -> Number:
    if isinstance(first, Decimal) or isinstance(second, Decimal):
        return WIDE.add(first, second)
    return first + second


def _as_decimal(number: int, context: decimal.Context) -> Decimal:
    """By halves, since Decimal(number) takes quadratic time."""
    powers: dict[int, Decimal] = {}

    def convert(part: int, bits: int) -> Decimal:
        if bits <= _SMALL_BITS:
            return Decimal(part)
        half = bits // 2
        if half not in powers:
            powers[half] = context.power(2, half)
        return context.fma(convert(part >> half, bits - half), powers[half], convert(part & ((1 << half) - 1), half))

    return convert(number, number.bit_length())


def as_decimal(number: Number) -> Decimal:
    return number if isinstance(number, Decimal) else _as_decimal(number, WIDE)


def product(factors: Iterable[Number]) -> Number:
    """An integer if all factors are."""
    integers, real = [1], None
    for factor in factors:
        if isinstance(factor, Decimal):
            real = factor if real is None else WIDE.multiply(real, factor)
        else:
            integers.append(factor)
    while len(integers) > 1:  # in a balanced tree: one by one they would take quadratic time
        integers = [math.prod(integers[at : at + 2]) for at in range(0, len(integers), 2)]
    whole = integers[0]
    return whole if real is None else WIDE.multiply(real, as_decimal(whole))


def log_of(number: Number | ComplexFraction) -> float:
    """The natural logarithm of the absolute value; -inf for 0."""
    if not number:
        return -math.inf
    if isinstance(number, int):
        return math.log(abs(number))
    if isinstance(number, ComplexFraction):
        low, high = sorted(log_of(part.numerator) - log_of(part.denominator) for part in (number.real, number.imag))
        return high + math.log1p(math.exp(2 * (low - high))) / 2
    exponent = number.adjusted() if abs(number.adjusted()) > 300 else 0
    return math.log(abs(float(WIDE.scaleb(number, -exponent)))) + exponent * LN10


def from_log(log_value: float) -> Decimal:
    return Decimal(0) if log_value == -math.inf else WIDE.exp(Decimal(log_value))


def rounded(number: Decimal, digits: int) -> Decimal:
    context = WIDE.copy()
    context.prec = digits
    return context.normalize(number)


def nearest_integer(number: Decimal) -> int:
    _, digits, exponent = WIDE.to_integral_value(number).as_tuple()
    return int("".join(map(str, digits))) * 10 ** int(exponent) * (-1 if number < 0 else 1)


def digits_of(number: int) -> str:
    """`str(number)` without Python's limit on its length."""
    return format(_as_decimal(number, _UNROUNDED), "f")


def fraction_text(number: int | Fraction) -> str:
    """Like -2/5, or like 3 for a whole number."""
    return digits_of(number.numerator) + (f"/{digits_of(number.denominator)}" if number.denominator > 1 else "")


def scientific(number: float | Decimal) -> str:
    """The shortest form like 3.46e-01."""
    if not number:
        return "0.0e+00"
    mantissa, exponent = format(rounded(Decimal(str(number)), 17), "e").split("e")
    return f"{mantissa if '.' in mantissa else mantissa + '.0'}e{int(exponent):+03d}"


def real_as_decimal(real: int | float | Decimal | Fraction) -> Decimal:
    if isinstance(real, int | Fraction):
        return WIDE.divide(as_decimal(real.numerator), as_decimal(real.denominator))
    return Decimal(real)
