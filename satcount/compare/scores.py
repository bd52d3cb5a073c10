"""Judges answers against the truth, and sums the verdicts up."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from satcount.compare.answers import Answer
from satcount.compare.formulas import Subject
from satcount.compare.known import Truth
from satcount.compare.rows import Row

GOOD_FACTOR = 1.1
_EXACT_LOG10 = 1e-6
_FAR_MISS_LOG10 = math.log10(1.25)  # an interval may miss by chance, but not by this much
_FAR_BOUND_LOG10 = 1.0


@dataclass(frozen=True)
class Scored:
    """A row with its verdicts, each None where the truth is unknown."""

    subject: Subject
    row: Row
    error_log10: float | None = None  # the size of log10(answer / truth); infinite without a comparable answer
    good: bool | None = None
    covered: bool | None = None  # None also where no interval was claimed
    wrong: bool | None = None


def score(subject: Subject, row: Row) -> Scored:
    truth, answer = subject.truth, row.answer
    if truth is None:
        return Scored(subject, row)
    error = math.inf if answer.sign != truth.sign else abs((answer.log10 or 0) - (truth.log10 or 0))
    miss = None
    if answer.guarantee in ("interval", "pac"):
        miss = error
        if answer.interval_log10 and truth.log10 is not None and error < math.inf:
            miss = max(answer.interval_log10[0] - truth.log10, truth.log10 - answer.interval_log10[1])
    wrong = _false_claim(answer, truth, error) or (miss is not None and miss > _FAR_MISS_LOG10)
    covered = None if miss is None else miss <= 1e-9 + truth.rounding
    return Scored(subject, row, error, error <= math.log10(GOOD_FACTOR) + 1e-12, covered, wrong)


def _false_claim(answer: Answer, truth: Truth, error: float) -> bool:
    if answer.guarantee == "exact":
        if answer.digits and truth.digits:
            return answer.digits != truth.digits
        return error > _EXACT_LOG10 + truth.rounding
    bound = answer.lower_bound_log10
    return bound is not None and (truth.log10 is None or bound > truth.log10 + _FAR_BOUND_LOG10)


@dataclass(frozen=True)
class Summary:
    family: str | None  # None for all formulas
    counter: str
    runs: int
    answered: int
    scored: int  # runs on formulas with a known count
    good: int
    exact: int
    covered: int
    intervals: int
    wrong: int
    timeout: int
    crashed: int
    refused: int
    median_error: float | None  # the factor by which the answers are off, less 1
    median_seconds: float | None


def relative_error(error_log10: float | None) -> float | None:
    """0.1 for a factor 1.1 in either direction; None where it is unknown or beyond a float."""
    return None if error_log10 is None or error_log10 > 300 else 10**error_log10 - 1


def _summary(family: str | None, counter: str, runs: list[Scored]) -> Summary:
    outcomes = [run.row.answer.outcome for run in runs]
    errors = [run.error_log10 for run in runs if run.error_log10 is not None and run.row.answer.outcome == "answered"]
    seconds = [run.row.seconds for run in runs if run.row.answer.outcome in ("answered", "timeout")]
    return Summary(
        family,
        counter,
        runs=len(runs),
        answered=outcomes.count("answered"),
        scored=sum(run.good is not None for run in runs),
        good=sum(bool(run.good) for run in runs),
        exact=sum(run.row.answer.guarantee == "exact" for run in runs),
        covered=sum(bool(run.covered) for run in runs),
        intervals=sum(run.covered is not None for run in runs),
        wrong=sum(bool(run.wrong) for run in runs),
        timeout=outcomes.count("timeout"),
        crashed=outcomes.count("crashed"),
        refused=outcomes.count("refused"),
        median_error=relative_error(statistics.median(errors)) if errors else None,
        median_seconds=round(statistics.median(seconds), 3) if seconds else None,
    )


def summarise(runs: Sequence[Scored], counters: Sequence[str]) -> list[Summary]:
    """Each family, then all formulas together."""
    groups: dict[tuple[str | None, str], list[Scored]] = defaultdict(list)
    for run in runs:
        for group in (run.subject.family, None):
            groups[group, run.row.key.counter].append(run)
    families = [*sorted({run.subject.family for run in runs}), None]
    return [_summary(f, counter, groups[f, counter]) for f in families for counter in counters if groups[f, counter]]


@dataclass(frozen=True)
class Duel:
    """Two counters on the formulas that both ran and neither refused, by the median error over the seeds."""

    counter: str
    other: str
    formulas: int
    as_accurate: int
    as_accurate_or_good: int  # a counter that stops at its epsilon may lose to one that runs on


def duels(runs: Sequence[Scored], counters: Sequence[str]) -> list[Duel]:
    """The first counter against each of the others."""
    errors: dict[str, dict[str, list[float]]] = {counter: defaultdict(list) for counter in counters}
    for run in runs:
        if run.error_log10 is not None and run.row.answer.outcome != "refused":
            errors[run.row.key.counter][run.subject.name].append(run.error_log10)
    first, results = counters[0], []
    for other in counters[1:]:
        both = errors[first].keys() & errors[other].keys()
        pairs = [(statistics.median(errors[first][name]), statistics.median(errors[other][name])) for name in both]
        wins = sum(ours <= theirs + _EXACT_LOG10 for ours, theirs in pairs)
        fair = sum(ours <= max(theirs + _EXACT_LOG10, math.log10(GOOD_FACTOR)) for ours, theirs in pairs)
        if pairs:
            results.append(Duel(first, other, len(pairs), wins, fair))
    return results
