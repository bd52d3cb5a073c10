"""Counts ever larger cells until the proven interval is within epsilon."""

import itertools
import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from satcount.kernels.stop import Stop
from satcount.methods.hashing.bounds import Cell, log_estimate, log_interval, models_needed
from satcount.methods.hashing.cells import CellSampler
from satcount.methods.hashing.pilot import METHOD, Pilot, hashes_for
from satcount.numbers import LN2
from satcount.options.run import REQUIRE
from satcount.run.context import Run
from satcount.run.estimate import Estimate
from satcount.run.recipe import Recipe, Replicate

# A loose epsilon needs fewer, but users of ApproxMC expect an error near 10% whatever they ask for.
_FEWEST_MODELS = 100
_FIRST_CELL, _LARGEST_CELL = 128, 4096
_GROWTH = 4  # a model costs less in a larger cell
_LONGEST_WAVE = 64


def tighten(pilot: Pilot, run: Run) -> Estimate:
    """A `pac` or exact estimate from a pilot that is done, on a formula with no weights. It publishes each step."""
    if pilot.exact:
        return pilot.exact
    assert pilot.done and not pilot.space.structure.formula.weights
    cells, multiplier = list(pilot.cells), pilot.space.structure.formula.multiplier
    run.publish(_proven(cells, pilot, run))
    with closing(_count_cells(cells, pilot, run)) as counted:
        for replicate in counted:
            if replicate.exact is not None:
                return Estimate.exactly(replicate.exact, METHOD).times(multiplier)
            estimate = _proven(cells, pilot, run)
            run.publish(estimate)
            enough = sum(cell.models for cell in cells) >= _FEWEST_MODELS
            if enough and estimate.within(run.epsilon) and run.options[REQUIRE] != "exact":
                break
    return estimate


def _cell_sizes(run: Run, bits: int) -> Iterator[float]:
    needed = models_needed(run.epsilon, run.delta)
    largest = min(_LARGEST_CELL, max(_FIRST_CELL, needed / 3))
    if run.options[REQUIRE] == "exact":  # only a cell with no XOR can be that, so go as far as memory allows
        largest = max(largest, run.replicate_bytes / (8 * bits + 64))
    size = float(_FIRST_CELL)
    while True:
        yield size
        size = min(largest, _GROWTH * size)


def _count_cells(cells: list[Cell], pilot: Pilot, run: Run) -> Generator[Replicate, None, None]:
    """Appends each cell in turn. A wave's XOR counts are fixed at its start, so workers change no answer."""
    recipe = Recipe(METHOD, partial(CellSampler, pilot.space), 0, pilot.space.bits)
    sizes, stop = _cell_sizes(run, pilot.space.bits), Stop(parent=run.stop)
    for wave in itertools.count():
        log_models = log_estimate(cells)
        plan = [hashes_for(log_models, size) for size in itertools.islice(sizes, min(_LONGEST_WAVE, 1 + 8 * wave))]
        plan = plan[: plan.index(0) + 1] if 0 in plan else plan
        pending = [run.workers.submit(recipe, run.seed(2, wave, at), hashes, stop) for at, hashes in enumerate(plan)]
        try:
            for hashes, task in zip(plan, pending, strict=True):
                replicate = task.result()
                cells.append(Cell(hashes, replicate.extra))
                yield replicate
        except BaseException:
            stop.request()
            for task in pending:
                task.cancel()
            raise


def _proven(cells: list[Cell], pilot: Pilot, run: Run) -> Estimate:
    low, high = log_interval(cells, run.epsilon, run.delta)
    low, high = max(low, math.log(max(cell.models for cell in cells))), min(high, pilot.space.bits * LN2)
    low = min(low, high)
    models = sum(cell.models for cell in cells)
    estimate = Estimate(METHOD, "pac", min(max(log_estimate(cells), low), high), (low, high), low)
    basis = f"It rests on {models:,} models in {len(cells):,} random cells."
    noted = estimate.noting(basis, cells=len(cells), hashes=cells[-1].hashes, support=pilot.space.bits)
    return noted.times(pilot.space.structure.formula.multiplier)
