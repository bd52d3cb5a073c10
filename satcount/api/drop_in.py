"""Counting on ApproxMC's or Ganak's terms: an answer with the guarantee that was asked for, or an error."""

from typing import Any

from satcount.cnf.formula import Formula
from satcount.counting.formula import count_formula
from satcount.counting.options import COUNT_OPTIONS
from satcount.formats.dimacs import parse_as_written
from satcount.formats.text import read_text
from satcount.options import Options
from satcount.options.run import RUN_OPTIONS
from satcount.results.result import Result
from satcount.schedule.supervisor import Supervisor, supervise

_CELL_BITS = 31  # clients keep the cells in a C int; only an exact count may need more


class NoGuaranteeError(RuntimeError):
    """The run was stopped, or gave up, with less than the guarantee that a drop-in has to give."""


class TimeLimitError(NoGuaranteeError, TimeoutError):
    """Time ran out first. `result` is what a count knew by then, under its own guarantee."""

    result: Result | None = None


def read_formula(path: str, rational: bool = False, time_limit: float = 0, as_ganak: bool = False) -> Formula:
    """In a run of its own, so that a signal or the time limit ends it, and standard input can be counted twice."""
    supervisor = Supervisor(Options(RUN_OPTIONS, {"time_limit": time_limit, "jobs": 1}))
    formula = supervisor.call(lambda run: parse_as_written(read_text(path), run.warn, as_ganak).for_counting(rational))
    if formula is None:
        raise _failure(supervisor.result(supervisor.best), time_limit)
    return formula


def count_with_guarantee(formula: Formula, require: str, time_limit: float = 0, **options: Any) -> Result:
    """The result has at least this guarantee, and is within epsilon."""
    checked = Options(COUNT_OPTIONS, {"require": require, "time_limit": time_limit, **options})
    result = supervise(lambda run: count_formula(formula, run), checked, task=formula.task)
    if not (result.meets(require) and result.converged):
        raise _failure(result, time_limit)
    return result


def count_as_approxmc(formula: Formula, epsilon: float, delta: float, proofs_only: bool, **options: Any) -> Result:
    """The result is exact, or within epsilon by proof or, unless `proofs_only`, by statistics."""
    require = "exact" if delta == 0 else "pac" if proofs_only else "interval"
    return count_with_guarantee(formula, require, epsilon=epsilon, delta=delta or None, **options)


def count_as_ganak(
    formula: Formula, patience: float, epsilon: float, delta: float, time_limit: float = 0, **options: Any
) -> Result:
    """The result is exact, or after `patience` seconds within epsilon by proof. A negative patience never ends."""
    if patience < 0 or not delta or 0 < time_limit <= patience:
        return count_with_guarantee(formula, "exact", time_limit, **options)
    if patience:
        delta /= 2  # either run may give the proof
        try:
            return count_with_guarantee(formula, "exact", patience, epsilon=epsilon, delta=delta, **options)
        except TimeLimitError as error:
            if error.result and error.result.meets("pac") and error.result.converged:
                return error.result
    return count_with_guarantee(formula, "pac", time_limit, epsilon=epsilon, delta=delta, **options)


def _failure(result: Result, time_limit: float) -> NoGuaranteeError:
    if not 0 < time_limit <= result.seconds:
        return NoGuaranteeError(" ".join(["the run ended before it could vouch for a count.", *result.notes]))
    error = TimeLimitError(f"the time limit of {time_limit:g} s ran out before the accuracy asked; {_known(result)}")
    error.result = result
    return error


def _known(result: Result) -> str:
    if result.interval_log10:
        low, high = result.interval_log10
        return f"the count is between 10^{low:.2f} and 10^{high:.2f} (guarantee: {result.guarantee})"
    if result.lower_bound_log10 is not None:
        return f"the count is at least 10^{result.lower_bound_log10:.2f} with probability {1 - result.delta:g}"
    return "nothing is claimed about the count"


def cells_and_hashes(result: Result) -> tuple[int, int]:
    """An exact count loses no digit."""
    total = result.count
    assert isinstance(total, int)
    hashes = max(0, total.bit_length() - _CELL_BITS)
    if result.guarantee == "exact":
        hashes = min(hashes, max(0, (total & -total).bit_length() - 1))
    return total >> hashes, hashes
