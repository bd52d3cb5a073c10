"""A result as the Model Counting Competition's lines, or as one JSON object."""

import json
from decimal import Decimal
from fractions import Fraction
from typing import Any

from satcount.numbers import LN10, ComplexFraction, log_of, real_as_decimal
from satcount.results.figures import short_number
from satcount.results.result import UNCONFIRMED, Result, is_negative, is_unconfirmed

_CLAIMS = {"pac": "by proof", "interval": "by statistics"}
_FORMS: dict[type, str] = {int: "arb int", Fraction: "arb frac", ComplexFraction: "arb frac"}


def as_json(result: Result) -> str:
    fields: dict[str, Any] = {
        "status": result.status,
        "guarantee": result.guarantee,
        "count": result.count_text(),
        "log10": result.log10,
        "interval_log10": result.interval_log10,
        "lower_bound_log10": result.lower_bound_log10,
        "upper_bound_log10": result.upper_bound_log10,
        "converged": result.converged,
        "method": result.method,
        "seed": result.seed,
        "seconds": round(result.seconds, 3),
        "task": result.task,
        "notes": result.notes,
    }
    return json.dumps(fields | {key: value for key, value in result.details.items() if key not in fields}) + "\n"


def short_count(result: Result) -> str:
    size = short_number(result.log10)
    if isinstance(result.count, complex | ComplexFraction):
        return f"a complex number of modulus {size}"
    return f"-{size}" if is_negative(result.count) else size


def comments(text: str) -> str:
    """Any text as `c o` lines. No line break in a user's name can start a line of another kind."""
    return "".join(f"c o {line}\n" for line in text.splitlines())


def _summary(result: Result) -> list[str]:
    how = f"({result.method}, {result.seconds:.2f} s)"
    value = short_count(result)
    confidence = f"{100 * (1 - result.delta):.10g}% confidence"
    if result.guarantee == "exact":
        return [f"Exact: {value} {how}"]
    if result.count is None and result.status == "satisfiable":
        lines = [f"No answer: there are solutions, but the count did not end in time {how}"]
    elif result.count is None:
        lines = [f"No answer: no solution was found in time, and none was ruled out {how}"]
    elif result.interval_log10 is None:
        lines = [f"Best guess: {value} {how}. It cannot be trusted: the truth may be far higher."]
    else:
        low, high = map(short_number, result.interval_log10)
        lines = [
            f"Estimate: {value} {how}",
            f"Between {low} and {high} with {confidence}, {_CLAIMS[result.guarantee]}.",
        ]
        if is_unconfirmed(result):
            lines.insert(1, UNCONFIRMED)
        if not result.converged:
            lines.append("The run ended before the interval was as narrow as asked.")
    if result.lower_bound_log10 is not None:
        lines.append(f"At least {short_number(result.lower_bound_log10)} with {confidence}, by proof.")
    if result.upper_bound_log10 is not None:
        lines.append(f"At most {short_number(result.upper_bound_log10)} with {confidence}, by proof.")
    return lines


def log10_line(real: int | float | Decimal | Fraction, suffix: str) -> str:
    return f"c s {'neg' * (real < 0)}log10-estimate{suffix} {log_of(real_as_decimal(real)) / LN10:.15g}"


def as_competition_lines(result: Result, more: str = "") -> str:
    """`more` is further text for a person, such as a table."""
    lines = [f"s {result.status.upper()}", f"c s type {result.task}"]
    if result.count is not None:
        sign = "neg" if is_negative(result.count) else ""
        lines.append(f"c s {sign}log10-estimate {'-inf' if result.log10 is None else format(result.log10, '.15g')}")
        if result.task == "amc-complex":
            lines += [log10_line(result.count.real, "-real"), log10_line(result.count.imag, "-imag")]
        form = _FORMS.get(type(result.count), "double prec-sci")
        lines.append(f"c s {'exact' if result.guarantee == 'exact' else 'approx'} {form} {result.count_text()}")
    return comments(more) + comments("\n".join([*_summary(result), *result.notes])) + "\n".join(lines) + "\n"
