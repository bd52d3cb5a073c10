"""What one run of a counter came to, and how that is read from its output."""

import decimal
import json
import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from satcount import numbers
from satcount.numbers import LN10, Number

Outcome = Literal["answered", "timeout", "crashed", "refused"]

_COUNT_LINE = re.compile(r"^(?:c s (exact|approx)(?:[ \t]+[a-z-]+)+|s p?w?mc)[ \t]+(\S+)[ \t\r]*$", re.MULTILINE)
_LOG_LINE = re.compile(r"^c s (neg)?log10-estimate[ \t]+(\S+)[ \t\r]*$", re.MULTILINE)
_UNSATISFIABLE = re.compile(r"^s UNSATISFIABLE[ \t\r]*$", re.MULTILINE)
_MOST_DIGITS = 4000  # of a count that is kept whole


@dataclass(frozen=True)
class Answer:
    outcome: Outcome
    guarantee: str = "none"  # satcount's words, or `estimate` for a number that comes with no claim
    sign: int | None = None  # of the count; None without one
    log10: float | None = None  # of its size; None for 0
    digits: str | None = None  # of an exact integer count
    interval_log10: tuple[float, float] | None = None
    lower_bound_log10: float | None = None
    message: str = ""

    @staticmethod
    def of_count(count: Decimal, guarantee: str, text: str = "") -> "Answer":
        if not count:
            return Answer("answered", guarantee, 0)
        log10 = numbers.log_of(count) / LN10
        digits = whole_digits(text) if guarantee == "exact" else None
        return Answer("answered", guarantee, 1 if count > 0 else -1, log10, digits)

    @staticmethod
    def of_log10(log10: float, sign: int = 1) -> "Answer":
        return Answer("answered", "estimate", 0) if log10 == -math.inf else Answer("answered", "estimate", sign, log10)

    def times(self, factor: Number) -> "Answer":
        """For an answer with no interval or bound."""
        if factor == 1 or self.sign is None or self.log10 is None:
            return self
        if not factor:
            return replace(self, sign=0, log10=None, digits=None)
        log10 = self.log10 + numbers.log_of(factor) / LN10
        return replace(self, sign=self.sign if factor > 0 else -self.sign, log10=log10, digits=None)


def whole_digits(text: str) -> str | None:
    return text.lstrip("0") if text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS else None


def parse_count(text: str) -> Decimal | None:
    """An integer, a decimal number or a fraction, of any size."""
    top, slash, bottom = text.partition("/")
    try:
        count = numbers.WIDE.divide(Decimal(top), Decimal(bottom if slash else 1))
    except decimal.DecimalException:
        return None
    return count if count.is_finite() else None


def parse_log10(text: str) -> float | None:
    try:
        log10 = float(text)
    except ValueError:
        return None
    return log10 if log10 < math.inf else None


def from_competition_lines(output: str) -> Answer | None:
    """The last count in the Model Counting Competition's lines, or in ApproxMC's `s mc` line."""
    for claim, text in _COUNT_LINE.findall(output)[-1:]:
        if (count := parse_count(text)) is not None:
            return Answer.of_count(count, "exact" if claim == "exact" else "estimate", text)
    if _UNSATISFIABLE.search(output):
        return Answer("answered", "exact", 0)
    for negative, text in _LOG_LINE.findall(output)[-1:]:
        if (log10 := parse_log10(text)) is not None:
            return Answer.of_log10(log10, -1 if negative else 1)
    return None


def from_json(output: str) -> Answer | None:
    """satcount's JSON object, on the last line that starts one: Ganak logs to the same stream."""
    try:
        fields = json.loads([line for line in output.splitlines() if line.startswith("{")][-1])
    except (IndexError, ValueError):
        return None
    if fields["count"] is None:
        return Answer("timeout")
    count, interval = parse_count(fields["count"]), fields.get("interval_log10")
    if count is None:
        return Answer("crashed", message=f"its count is {fields['count']}")
    answer = Answer.of_count(count, fields["guarantee"], fields["count"])
    return replace(
        answer,
        log10=fields.get("log10", answer.log10),  # an estimate's digits are rounded to an integer
        interval_log10=interval and tuple(interval),
        lower_bound_log10=fields.get("lower_bound_log10"),
    )


def from_uai_result(text: str) -> Answer | None:
    """A `.PR` file: the word PR, then the log10 of the partition function, perhaps several times over."""
    words = text.split()[1:]
    log10 = parse_log10(words[-1]) if words else None
    return None if log10 is None else Answer.of_log10(log10)
