"""What a method knows about a count, and how such knowledge multiplies. All logarithms are natural."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from satcount import numbers
from satcount.numbers import ComplexFraction, Number

Guarantee = Literal["none", "lower-bound", "interval", "pac", "exact"]
_WEAKEST_FIRST = ("none", "lower-bound", "interval", "pac", "exact")


def strength(guarantee: str) -> int:
    return _WEAKEST_FIRST.index(guarantee)


class StandardError(NamedTuple):
    """What a statistical interval is made from, so that independent ones can be pooled."""

    relative: float
    freedom: float
    unseen: float  # added to the reach, in logarithms, where equal runs show no error


class Evidence(NamedTuple):
    """What some runs show the count to be at least, by statistics. It is no claim, but can contradict one."""

    log_least: float
    source: str


class Rounding(NamedTuple):
    """How far a whole count that was summed in floating point may be off, as a share of its modulus."""

    relative: float = 0.0
    is_proven: bool = True  # if not, it rests on runs with independent roundings


class Bracket(NamedTuple):
    """The logarithms between which a count lies."""

    low: float = -math.inf
    high: float = math.inf

    @staticmethod
    def common(brackets: Sequence["Bracket"]) -> "Bracket":
        return Bracket(max(each.low for each in brackets), min(each.high for each in brackets))


@dataclass(frozen=True)
class Estimate:
    method: str
    guarantee: Guarantee = "none"
    log_value: float | None = None
    log_interval: tuple[float, float] | None = None  # only with the guarantees interval, pac and exact
    log_lower: float | None = None  # holds with probability 1 - delta, by proof
    value: Number | None = None  # only with the guarantee exact; an int unless weights enter
    satisfiable: bool | None = None  # only where the value does not tell: weights can sum to 0
    notes: tuple[str, ...] = ()  # sentences for a person: what the claim rests on, or what to try
    details: Mapping[str, Any] = field(default_factory=dict)  # further keys of the JSON output
    log_upper: float | None = None  # as log_lower, from above
    error: StandardError | None = None
    evidence: Evidence | None = None
    stated: Fraction | complex | ComplexFraction | None = None  # a final count that `value` gives only in rounded size
    certain: Bracket = field(default_factory=Bracket)  # what holds with no risk at all, by its method or by an auditor
    rounding: Rounding = field(default_factory=Rounding)  # of `value`, until `restated` has made a claim of it
    warning: str | None = None  # why all samplers may miss the same models here, so that their agreement shows little
    is_unfinished: bool = False  # something that was asked for beside the count is not yet as good as asked

    @staticmethod
    def exactly(value: Number, method: str) -> "Estimate":
        log = numbers.log_of(value)
        interval = (log, log) if value else None
        bound = log if value and not numbers.is_signed(value) else None
        certain = Bracket() if numbers.is_signed(value) else Bracket(log, log)
        return Estimate(method, "exact", log, interval, bound, value, log_upper=bound, certain=certain)

    @staticmethod
    def at_least(log_lower: float, method: str, *notes: str) -> "Estimate":
        """Models were found, so the bound is certain. Nothing more is known."""
        return Estimate(method, "lower-bound", log_lower, None, log_lower, notes=notes, certain=Bracket(log_lower))

    @staticmethod
    def between(low: float, log_value: float, high: float, method: str, *notes: str) -> "Estimate":
        """An interval that is certain."""
        certain = Bracket(low, high)
        return Estimate(method, "pac", log_value, (low, high), low, notes=notes, log_upper=high, certain=certain)

    @property
    def log_spread(self) -> float:
        """How far the interval reaches from the estimate, on its longer side."""
        if self.guarantee == "exact":
            return 0.0
        if self.log_interval is None or self.log_value is None:
            return math.inf
        return max(self.log_value - self.log_interval[0], self.log_interval[1] - self.log_value)

    def within(self, epsilon: float) -> bool:
        return self.log_spread <= math.log1p(epsilon) * (1 + 1e-9)

    def noting(self, *notes: str, **details: Any) -> "Estimate":
        return replace(self, notes=(*self.notes, *notes), details={**self.details, **details})

    def distrusted(self, *reasons: str) -> "Estimate":
        """The same estimate as a best guess, with no interval."""
        guarantee: Guarantee = "none" if self.log_value is None else "lower-bound"
        return replace(self, guarantee=guarantee, log_interval=None, value=None).noting(*reasons)

    def times(self, factor: Number) -> "Estimate":
        if factor == 1 and isinstance(factor, int):
            return self
        return multiplied([self, Estimate.exactly(factor, self.method)], self.method)


def merit(estimate: Estimate) -> tuple[float, ...]:
    """Of two answers to one question, the better has more."""
    lower = -math.inf if estimate.log_lower is None else estimate.log_lower
    upper = math.inf if estimate.log_upper is None else estimate.log_upper
    return min(strength(estimate.guarantee), strength("interval")), -estimate.log_spread, lower, -upper


def multiplied(parts: Sequence[Estimate], method: str) -> Estimate:
    """The product. Intervals and bounds multiply end by end, so the parts must have shared delta among them."""
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    details = {key: value for part in reversed(parts) for key, value in part.details.items()}
    values = [part.value for part in parts if part.value is not None]
    if len(values) == len(parts) or 0 in values:
        verdicts = {part.satisfiable for part in parts if part.value == 0}
        satisfiable = True if verdicts == {True} and len(values) == len(parts) else None
        exact = Estimate.exactly(numbers.product(values), method)
        relative = math.expm1(sum(math.log1p(part.rounding.relative) for part in parts))
        rounding = Rounding(relative, all(part.rounding.is_proven for part in parts)) if exact.value else Rounding()
        return replace(exact, satisfiable=satisfiable, notes=notes, details=details, rounding=rounding)

    def total(logs: list[float | None]) -> float | None:
        return None if None in logs else math.fsum(log for log in logs if log is not None)

    def certain(ends: list[float], unknown: float) -> float:
        return unknown if unknown in ends else math.fsum(ends)

    inexact = [part for part in parts if part.value is None]
    log_least = total([part.evidence.log_least if part.evidence else part.log_lower for part in parts])
    source = next((part.evidence.source for part in parts if part.evidence), None)
    low, high = (total([part.log_interval and part.log_interval[end] for part in parts]) for end in (0, 1))
    return Estimate(
        method,
        min((part.guarantee for part in parts), key=strength),
        total([part.log_value for part in parts]),
        None if low is None or high is None else (low, high),
        total([part.log_lower for part in parts]),
        notes=notes,
        details=details,
        log_upper=total([part.log_upper for part in parts]),
        error=inexact[0].error if len(inexact) == 1 else None,
        evidence=None if source is None or log_least is None else Evidence(log_least, source),
        warning=next((part.warning for part in parts if part.warning), None),
        certain=Bracket(
            certain([part.certain.low for part in parts], -math.inf),
            certain([part.certain.high for part in parts], math.inf),
        ),
    )
