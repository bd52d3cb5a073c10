"""The one result that every count and probability comes back as."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from satcount import numbers
from satcount.numbers import LN10, ComplexFraction
from satcount.results.estimate import Estimate, Guarantee, strength
from satcount.results.figures import short_number

Count = int | float | Decimal | Fraction | complex | ComplexFraction

_ESTIMATE_DIGITS = 12
_MOST_SHOWN_DIGITS = 40

UNCONFIRMED = "Unconfirmed: it rests on one kind of method, and is too low if that has missed solutions."


@dataclass(frozen=True, repr=False)
class Result:
    """A count with its guarantee.

    `count` is an int where nothing is weighted. Otherwise it is a float, or a Decimal if it is out of a float's range.
    With complex weights it is a complex. With `rational=True` it is a Fraction, or a ComplexFraction.

    Attributes:
        status: `satisfiable`, `unsatisfiable` or `unknown`
        guarantee: what is claimed: the count, an interval by proof or by statistics, only the bounds, or nothing
        count: the count or its estimate; None if there is no estimate
        log10: of the count's absolute value; None for 0 or no estimate
        interval_log10: the interval at confidence 1-delta; None if none is claimed, or the count is 0
        lower_bound_log10: holds with probability 1-delta, by proof
        upper_bound_log10: the same from above
        converged: whether the interval is within epsilon, and the marginals are as good as asked
        method: the one that gave the answer
        seed: of the run
        seconds: its wall time
        task: `mc`, or `wmc` with weights, `pmc` with a projection, `pwmc` with both, and `amc-complex`
        delta: the risk that the run was given
        notes: sentences for a person: what the answer rests on, or what to try
        details: further keys, such as `marginals` and `agreed`. They can also be read as attributes
    """

    status: str
    guarantee: Guarantee
    count: Count | None
    log10: float | None
    interval_log10: tuple[float, float] | None
    lower_bound_log10: float | None
    converged: bool
    method: str
    seed: int
    seconds: float
    task: str = "mc"
    delta: float = 0.05
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    upper_bound_log10: float | None = None

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["details"][name]
        except KeyError:
            raise AttributeError(f"this result has no {name!r}") from None

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def __str__(self) -> str:
        if self.guarantee == "exact":
            is_short = self.log10 is None or self.log10 < _MOST_SHOWN_DIGITS
            return f"{self._exact_text() if is_short else short_number(self.log10)} (exact)"
        facts = ["no estimate" if self.log10 is None else f"about {short_number(self.log10)}"]
        if self.interval_log10:
            facts.append("between {} and {}".format(*map(short_number, self.interval_log10)))
        else:
            bounds = {"at least": self.lower_bound_log10, "at most": self.upper_bound_log10}
            facts += [f"{words} {short_number(log)}" for words, log in bounds.items() if log is not None]
        confidence = f" with {100 * (1 - self.delta):.10g}% confidence" if len(facts) > 1 else ""
        caveat = ", unconfirmed" if is_unconfirmed(self) else ""
        return f"{', '.join(facts)}{confidence} ({self.guarantee}, {self.method}{caveat})"

    def _repr_html_(self) -> str:
        """For notebooks."""
        from html import escape

        notes = "".join(f"<br><small>{escape(note)}</small>" for note in self.notes)
        return f"<p><strong>{escape(str(self))}</strong>{notes}</p>"

    def _exact_text(self) -> str | None:
        if isinstance(self.count, float):
            return repr(self.count)
        text = self.count_text()
        return text if text is None or len(text) <= 2 * _MOST_SHOWN_DIGITS else f"about {short_number(self.log10)}"

    def count_text(self) -> str | None:
        """The count in decimal digits; where it is weighted like 1.23e-456, 2/5, 1.5e+00-2.0e+00i or 3/2-2i."""
        if self.count is None:
            return None
        if isinstance(self.count, complex | ComplexFraction):
            real, imaginary = _real_text(self.count.real), _real_text(self.count.imag)
            return f"{real}{'' if self.count.imag < 0 else '+'}{imaginary}i"
        return _real_text(self.count)

    def meets(self, guarantee: str | None = None) -> bool:
        """Whether the claim is at least this strong; by default, at least an interval."""
        return strength(self.guarantee) >= strength(guarantee or "interval")


def is_unconfirmed(result: Result) -> bool:
    """Whether its interval rests on statistics, and on one kind of method alone."""
    return result.guarantee == "interval" and len(result.details.get("agreed", ())) < 2


def is_negative(count: Count | None) -> bool:
    return isinstance(count, int | float | Decimal | Fraction) and count < 0


def _real_text(number: int | float | Decimal | Fraction) -> str:
    return numbers.fraction_text(number) if isinstance(number, int | Fraction) else numbers.scientific(number)


def _count(estimate: Estimate, weighted: bool) -> Count | None:
    if estimate.stated is not None:
        return estimate.stated
    value = estimate.value
    if value is None:
        if estimate.log_value is None:
            return None
        value = numbers.rounded(numbers.from_log(estimate.log_value), _ESTIMATE_DIGITS)
        if not weighted:
            return max(1, numbers.nearest_integer(value))
    if not weighted and isinstance(value, int):
        return value
    value = numbers.rounded(numbers.as_decimal(value), 16)
    return float(value) if not value or sys.float_info.min < abs(float(value)) < math.inf else value


def _log10(log: float | None) -> float | None:
    return None if log is None or math.isinf(log) else log / LN10


def _supported(estimate: Estimate, weighted: bool) -> Estimate:
    """The claim `lower-bound` needs a bound. A guess comes from a solution, so where each counts 1 there is one."""
    if estimate.guarantee != "lower-bound" or _log10(estimate.log_lower) is not None:
        return estimate
    if _log10(estimate.log_value) is None:
        return replace(estimate, guarantee="none", log_value=None)
    if weighted:
        return replace(estimate, guarantee="none")
    return replace(estimate, log_value=max(0.0, estimate.log_value or 0.0), log_lower=0.0)


def result_of(estimate: Estimate, task: str, epsilon: float, delta: float, seed: int, seconds: float) -> Result:
    estimate = _supported(estimate, weighted="w" in task)
    if estimate.value == 0:
        status = "satisfiable" if estimate.satisfiable else "unsatisfiable"
    else:
        status = "satisfiable" if estimate.satisfiable or estimate.log_value is not None else "unknown"
    interval = estimate.log_interval
    return Result(
        status,
        estimate.guarantee,
        _count(estimate, weighted="w" in task),
        _log10(estimate.log_value),
        interval and (interval[0] / LN10, interval[1] / LN10),
        _log10(estimate.log_lower),
        estimate.within(epsilon) and not estimate.is_unfinished,
        estimate.method,
        seed,
        seconds,
        task,
        delta,
        estimate.notes,
        dict(estimate.details),
        _log10(estimate.log_upper),
    )
