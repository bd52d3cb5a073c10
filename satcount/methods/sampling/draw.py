"""Models drawn in proportion to their weights."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.kernels.stop import Stop
from satcount.methods.importance.search_space import find_model, without_weightless_models
from satcount.methods.sampling.leaves import LeafSampling, Part, Request, free_chances
from satcount.methods.sampling.reduced import Reduced
from satcount.methods.sampling.reservoir import PoolingTally, digest
from satcount.options.run import REQUIRE
from satcount.results.samples import Uniformity
from satcount.schedule.run import Run
from satcount.schedule.scheduler import epochs, is_settled

_CELL_BYTES = 5  # for each variable of each sample: the rows, their copies and the reservoir
_LEAVES_TO_TRUST = 1000
_DRAW_KEY = 1 << 10
_FILL_CELLS = 1 << 20
_WEIGHTLESS = "every model has the weight 0, so none can be drawn"
_CLAIMS = {
    "exact": "The samples are independent, and each follows the exact distribution.",
    "approximate": "The samples come from many runs that agree on the count. They are nearly uniform and independent.",
    "unchecked": "Time ran out before the runs could be trusted: these are models, but may be far from uniform.",
    "splitting": "The samples come from many runs of splitting, and are as uniform as its chains mix.",
}


@dataclass(frozen=True)
class Drawn:
    method: str
    status: str = "unknown"
    uniformity: Uniformity = "none"
    values: NDArray[np.bool_] | None = None  # a row for each sample, and a column for each shown variable
    notes: tuple[str, ...] = ("No sample was drawn in time. Allow more time, or try another method.",)


def draw_models(formula: Formula, run: Run, count: int, method: str, publish: Callable[[Drawn], None]) -> Drawn:
    """`publish` gets what stands if the run is then cancelled."""
    if formula.has_negative_weights:
        raise InputError("models cannot be drawn by negative weights or complex ones")
    fitting = run.memory_bytes // (_CELL_BYTES * (formula.variables + 8))
    if count > fitting:
        raise InputError(f"{count:,} samples need more than --memory allows; at most {fitting:,} fit")
    reduced = Reduced.of(replace(formula, multiplier=1), run)
    drawn = (_by_splitting if method == "splitting" else _by_leaves)(reduced, run, count, method, publish)
    if drawn.values is None:
        return drawn
    if reduced.factor == 0:
        raise InputError(_WEIGHTLESS)
    return replace(drawn, values=drawn.values[:, reduced.classes] ^ reduced.negated)


def _with_constant(count: int, variables: int) -> NDArray[np.bool_]:
    """Rows by variable, after a column that is true."""
    return np.ones((count, variables + 1), bool)


def _by_splitting(reduced: Reduced, run: Run, count: int, method: str, publish: Callable[[Drawn], None]) -> Drawn:
    from satcount.methods.splitting.cnf import sample_models

    formula = reduced.formula
    if run.options[REQUIRE] in ("exact", "pac"):
        raise InputError("splitting cannot prove its samples uniform; use the method exact")
    if find_model(without_weightless_models(formula), run) is None:
        if find_model(formula, run) is not None:
            raise InputError(_WEIGHTLESS)
        return Drawn(method, "unsatisfiable", notes=())
    publish(nothing := Drawn(method, "satisfiable"))
    values = _with_constant(count, formula.variables)
    if formula.variables:
        models = sample_models(formula, run, count)
        if not len(models):
            return replace(nothing, notes=("No particle reached a model. Try another method.",))
        values[:, 1:] = models
    return Drawn(method, "satisfiable", "approximate", values, (_CLAIMS["splitting"],))


def _by_leaves(reduced: Reduced, run: Run, count: int, method: str, publish: Callable[[Drawn], None]) -> Drawn:
    request = Request(method, 2 * count + _LEAVES_TO_TRUST, lambda _: partial(digest, count), PoolingTally)
    settled = False
    with closing(LeafSampling(reduced.formula, run, request)) as sampling:
        for estimate in epochs(sampling, run):
            publish(Drawn(estimate.method, "unknown" if estimate.log_value is None else "satisfiable"))
            if settled := is_settled(sampling, run) and all(map(_has_enough, sampling.parts)):
                break
    estimate = sampling.finding()
    if estimate.value == 0:
        if estimate.satisfiable:
            raise InputError(_WEIGHTLESS)
        return Drawn(estimate.method, "unsatisfiable", notes=())
    if estimate.log_value is None:
        return Drawn(estimate.method)

    values = _with_constant(count, reduced.formula.variables)
    # What was found in time is handed out even if the stop is due; the supervisor waits only briefly for that.
    stop = Stop(1.0) if run.stop.is_due() else run.stop
    for key, part in enumerate(sampling.parts):
        values[:, part.component.origin[1:]] = _rows_of(part, count, run.branch(_DRAW_KEY + key), stop)
    uniformity: Uniformity = "exact" if estimate.guarantee == "exact" else "approximate" if settled else "unchecked"
    return Drawn(estimate.method, "satisfiable", uniformity, values, (_CLAIMS[uniformity],))


def _has_enough(part: Part) -> bool:
    return part.finished or (isinstance(part.tally, PoolingTally) and part.tally.is_ample)


def _rows_of(part: Part, count: int, run: Run, stop: Stop) -> NDArray[np.bool_]:
    if part.compiled:
        return part.compiled.draw(count, run.seed(), stop)
    rng = np.random.default_rng(run.seed())
    if part.complete:
        signs = part.complete.extra
    else:
        assert isinstance(part.tally, PoolingTally)
        signs = part.tally.rows(rng)
    rows, chances = signs > 0, free_chances(part.formula)
    step = max(1, _FILL_CELLS // len(chances))
    for first in range(0, count, step):
        stop.check()
        free = signs[first : first + step] == 0
        rows[first : first + step] |= free & (rng.random(free.shape) < chances)
    return rows[:, 1:]
