"""Models drawn in proportion to their weights."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.importance.search_space import find_model, without_weightless_models
from satcount.methods.sampling.free_variables import FreeVariables
from satcount.methods.sampling.leaves import free_chances
from satcount.methods.sampling.parts import LeafSampling, Part, Request
from satcount.methods.sampling.reduced import Reduced
from satcount.methods.sampling.reservoir import PoolingTally, digest
from satcount.methods.sampling.rows import Block, Rows, Stock
from satcount.options.run import REQUIRE
from satcount.results.samples import Uniformity
from satcount.schedule.run import Run
from satcount.schedule.scheduler import epochs, is_settled

_CELL_BYTES = 5  # for each variable of each pooled leaf or particle: itself and its copies
_LEAVES_TO_TRUST = 1000
_DRAW_KEY = 1 << 10
_FREE_KEY = 1 << 11
_BATCH_KEY = 1 << 12
_FIRST_BATCH = 250  # of splitting's samples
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
    rows: Rows | None = None  # with a column for each shown variable; there may be fewer than were asked for
    notes: tuple[str, ...] = ("No sample was drawn in time. Try a longer --time-limit, or another --method.",)
    most_rows: int | None = None  # that the memory allows, where the rows are not drawn on demand


Publish = Callable[[Drawn], None]


def draw_models(
    formula: Formula, run: Run, count: int, method: str, publish: Publish, spare_seconds: float = 0
) -> Drawn:
    """`publish` gets what stands if the run is then cancelled.

    Samples that are still in doubt are settled for once only `spare_seconds` are left, so that they can be handed out.
    """
    if formula.has_negative_weights:
        raise InputError("models cannot be drawn by negative weights or complex ones")
    reduced = Reduced.of(replace(formula, multiplier=1), run)
    free, is_weightless = FreeVariables(reduced), reduced.factor == 0

    def restored(drawn: Drawn) -> Drawn:
        if drawn.rows is None:
            return drawn
        if is_weightless:
            raise InputError(_WEIGHTLESS)
        return replace(drawn, rows=free.added_to(drawn.rows, run.branch(_FREE_KEY)))

    def publish_restored(drawn: Drawn) -> None:
        publish(restored(drawn))

    if method == "splitting":
        return restored(_by_splitting(free.core, run, count, publish_restored))
    return restored(_by_leaves(free.core, run, count, method, publish_restored, spare_seconds))


def draw_from_circuit(compiled: Compiled, assumptions: list[int], count: int, run: Run) -> Drawn:
    formula = compiled.formula
    if compiled.log_count(assumptions) == -math.inf:
        if compiled.has_model(assumptions):
            raise InputError(_WEIGHTLESS)
        return Drawn("exact", "unsatisfiable", notes=())
    weighed, seeds = compiled.weighed(assumptions), run.branch(_DRAW_KEY)

    def between(first: int, end: int) -> Block:
        models = compiled.completion(weighed.draw(end - first, seeds.seed(first), Stop()), Stop())
        return models if formula.shown is None else models.take(formula.shown - 1, axis=1)

    return Drawn("exact", "satisfiable", "exact", Rows(count, formula.variables, between), (_CLAIMS["exact"],))


def _fitting(formula: Formula, run: Run) -> int:
    return max(1, run.memory_bytes // (_CELL_BYTES * (formula.variables + 8)))


def _by_splitting(formula: Formula, run: Run, count: int, publish: Publish) -> Drawn:
    """In batches that double, so that half of the work has given samples whenever time runs out."""
    from satcount.methods.splitting.cnf import sample_models

    if run.options[REQUIRE] in ("exact", "pac"):
        raise InputError("splitting cannot prove its samples uniform; use the method exact")
    if find_model(without_weightless_models(formula), run) is None:
        if find_model(formula, run) is not None:
            raise InputError(_WEIGHTLESS)
        return Drawn("splitting", "unsatisfiable", notes=())
    publish(drawn := Drawn("splitting", "satisfiable"))
    most = Stock.fitting(formula.variables, run.memory_bytes // 4)
    count, largest_batch = min(count, most), max(1, _fitting(formula, run) // 2)
    stock = Stock(formula.variables, count)
    while drawn.rows is None or stock.count < count:
        size = min(count - stock.count, max(_FIRST_BATCH, stock.count), largest_batch)
        models = np.zeros((size, formula.variables), bool)
        if models.size:
            models = sample_models(formula, run.branch(_BATCH_KEY).branch(stock.count), size)
        if len(models) < size:
            return replace(drawn, notes=("No particle reached a model. Try another method.",))
        stock.add(models)
        publish(drawn := Drawn("splitting", "satisfiable", "approximate", stock.rows(), (_CLAIMS["splitting"],), most))
    return drawn


def _by_leaves(formula: Formula, run: Run, count: int, method: str, publish: Publish, spare_seconds: float) -> Drawn:
    pooled = min(count, _fitting(formula, run))
    request = Request(method, 2 * pooled + _LEAVES_TO_TRUST, lambda _: partial(digest, pooled), PoolingTally)

    def standing(is_trusted: bool) -> Drawn:
        estimate = sampling.finding()
        if estimate.log_value is None or estimate.value == 0:
            return Drawn(estimate.method)
        is_exact = estimate.guarantee == "exact"
        uniformity: Uniformity = "exact" if is_exact else "approximate" if is_trusted else "unchecked"
        rows = _rows_of(sampling.parts, formula.variables, count if is_exact else pooled, run)
        most = None if is_exact else pooled
        return Drawn(estimate.method, "satisfiable", uniformity, rows, (_CLAIMS[uniformity],), most)

    settled = False
    with closing(LeafSampling(formula, run, request)) as sampling:
        for _ in epochs(sampling, run):
            publish(drawn := standing(False))
            settled = is_settled(sampling, run) and all(map(_has_enough, sampling.parts))
            can_stand = drawn.rows is not None and run.options[REQUIRE] not in ("exact", "pac")
            if settled or (can_stand and run.stop.seconds_left() < spare_seconds):
                break
    estimate = sampling.finding()
    if estimate.value == 0:
        if estimate.satisfiable:
            raise InputError(_WEIGHTLESS)
        return Drawn(estimate.method, "unsatisfiable", notes=())
    if sampling.finished and estimate.log_value is None:
        raise InputError(f"the method {method} does not apply to this formula, or not within --memory; use auto")
    return standing(settled)


def _has_enough(part: Part) -> bool:
    return part.finished or (isinstance(part.tally, PoolingTally) and part.tally.is_ample)


def _rows_of(parts: list[Part], variables: int, count: int, run: Run) -> Rows:
    """They rest on what the parts hold now, whatever those do later."""
    sources = [_source_of(part, run.branch(_DRAW_KEY + key)) for key, part in enumerate(parts)]
    origins = [part.component.origin[1:] for part in parts]

    @cache
    def order() -> NDArray[np.intp]:
        return np.argsort(np.concatenate(origins))

    def between(first: int, end: int) -> Block:
        blocks = [source(first, end) for source in sources]
        return blocks[0] if len(blocks) == 1 else np.hstack(blocks).take(order(), axis=1)

    return Rows(count, variables, between)


def _source_of(part: Part, run: Run) -> Callable[[int, int], Block]:
    if exact := part.exact:
        return lambda first, end: exact.draw(end - first, run.seed(first), Stop())
    if part.complete:
        signs_between = part.complete.extra.between
    else:
        assert isinstance(part.tally, PoolingTally)
        signs_between = part.tally.snapshot().between
    chances = cache(partial(free_chances, part.formula))

    def between(first: int, end: int) -> Block:
        signs = signs_between(first, end, run.branch(0))[:, 1:]
        block, is_free = signs > 0, signs == 0
        odds = np.broadcast_to(chances()[1:], signs.shape)[is_free]
        block[is_free] = np.random.default_rng(run.seed(first)).random(len(odds)) < odds
        return block

    return between
