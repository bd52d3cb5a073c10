"""`satcount.rare_event` and `satcount.expectation`."""

import math
import numbers
import sys
from collections.abc import Callable, Iterable
from typing import Any

from satcount.adapters.rare_events import levels
from satcount.adapters.rare_events.estimates import estimate_by_importance
from satcount.adapters.rare_events.importance import Integrand
from satcount.adapters.rare_events.inputs import Inputs
from satcount.adapters.rare_events.options import (
    EVENT_METHOD,
    EVENT_OPTIONS,
    MEAN_METHOD,
    MEAN_OPTIONS,
    MODES,
    SPLITTING_ONLY,
)
from satcount.adapters.user_function import UserFunction
from satcount.errors import InputError
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.results.estimate import Estimate
from satcount.results.probability import as_probability
from satcount.results.result import Result
from satcount.schedule.run import Run
from satcount.schedule.supervisor import supervise


@takes(EVENT_OPTIONS)
def rare_event(
    score: Callable[[Any], Any],
    level: float,
    inputs: Iterable[Any] | Callable[..., Any],
    *,
    move: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """The probability that `score` is above `level`, as the result's `count`.

    `score` takes an array with one point in each row, and returns one number for each. `inputs` is a list of
    independent distributions from scipy.stats, or a function `inputs(count, generator)` that draws points and then
    needs a `move(points, level, generator)`. The methods are splitting, ce, variance and minxent.

    >>> from scipy.stats import expon
    >>> f"{rare_event(lambda x: x.sum(axis=1), 60, [expon()] * 10, method='ce', epsilon=0.1).count:.0e}"
    '3e-16'
    """
    checked, function = Options(EVENT_OPTIONS, options), UserFunction(score, "score")
    method = checked[EVENT_METHOD]
    if not isinstance(level, numbers.Real) or not abs(level) <= sys.float_info.max:
        raise InputError(f"the level must be a finite number, not {level!r}")
    target = math.nextafter(level, math.inf)
    draws_itself = callable(inputs) and not hasattr(inputs, "cdf")
    _refuse_misfits(checked, move, draws_itself)

    def estimate(run: Run) -> Estimate:
        if move is not None:
            draw = inputs if draws_itself else Inputs(inputs, run.stop).draw
            return levels.estimate_by_splitting(levels.plan_moved(function, target, draw, move, run), run)
        laws = Inputs(inputs, run.stop)
        if method == "splitting":
            return levels.estimate_by_splitting(levels.plan_independent(function, target, laws, run), run)
        return estimate_by_importance(Integrand(function, laws, target), method, run)

    return supervise(lambda run: as_probability(estimate(run.through(as_probability))), checked, method, "wmc")


def _refuse_misfits(options: Options, move: object, draws_itself: bool) -> None:
    method = options[EVENT_METHOD]
    for option in [MODES] if method == "splitting" else SPLITTING_ONLY:
        if options.given(option):
            raise InputError(f"the method {method} has no use for {option.name}")
    if method != "splitting" and (move is not None or draws_itself):
        raise InputError(f"the method {method} needs distributions from scipy.stats as inputs, and takes no move")
    if move is None and draws_itself:
        raise InputError("inputs that a function draws need a move; there is a default one only for distributions")
    if move is not None and not callable(move):
        raise InputError(f"the move must be a function, not {move!r}")


@takes(MEAN_OPTIONS)
def expectation(function: Callable[[Any], Any], inputs: Iterable[Any], **options: Any) -> Result:
    """The mean of a non-negative function of independent inputs from scipy.stats, as the result's `count`.

    `function` takes an array with one point in each row, and returns one number for each. The methods are ce and
    variance.

    >>> from scipy.stats import norm
    >>> round(expectation(lambda x: x[:, 0] ** 4, [norm()], epsilon=0.01).count, 1)
    3.0
    """
    checked, integrand = Options(MEAN_OPTIONS, options), UserFunction(function, "function")
    method = checked[MEAN_METHOD]

    def work(run: Run) -> Estimate:
        return estimate_by_importance(Integrand(integrand, Inputs(inputs, run.stop)), method, run)

    return supervise(work, checked, method, "wmc")
