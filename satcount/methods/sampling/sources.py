"""The samplers of `auto`, each as strategies whose runs keep their leaves."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.cnf.restoring import Models, Restoration
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.compiler import Compiler
from satcount.methods.preprocessing import Preprocessing, is_simpler
from satcount.methods.projection.support import Support
from satcount.methods.sampling.leaves import Logs, filled_in, free_chances, read_by
from satcount.methods.simulation.tilted import Simulated
from satcount.schedule.race import Strategy
from satcount.schedule.run import Run
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Sampler, Seed

_CELL_PATIENCE = 80  # cells are taken if all the leaves cost at most this many times their pilot
_FIRST_DRAWS = 16


class Form(NamedTuple):
    """A formula with the same count. Where it is not the formula itself, its models have to be restored."""

    formula: Formula
    restoration: Restoration | None = None


class Sources:
    """The formula has no XOR rows, no negative weight and the multiplier 1."""

    def __init__(self, formula: Formula, run: Run) -> None:
        self.formula, self._run = formula, run

    @cached_property
    def _structure(self) -> Structure:
        return Preprocessing(self.formula, self._run).structure

    @cached_property
    def forms(self) -> list[Form]:
        """The formula, and then what preprocessing makes of it if that is markedly simpler."""
        structure = self._structure
        if not is_simpler(structure, Structure.unchanged(self.formula)):
            return [Form(self.formula)]
        return [Form(self.formula), Form(structure.formula, Restoration(self.formula, structure))]

    @cached_property
    def whole_form(self) -> Form:
        """Preprocessed as far as every shown variable keeps its marginal."""
        structure = Preprocessing(self.formula, self._run, np.flatnonzero(self.formula.shown_mask())).structure
        return Form(structure.formula, Restoration(self.formula, structure))

    def enumeration(self) -> list[Strategy]:
        from satcount.methods.se.strategies import Guides

        def restored(form: Form, strategy: Strategy, log_guess: float | None, limit: int) -> Recipe | None:
            recipe = strategy.recipe(log_guess, limit)
            return recipe and read_by(partial(filled_in, form.formula), recipe, form.restoration)

        strategies = Guides(self.formula, self._run, keeps_leaves=True).strategies()
        for form in self.forms[1:] if len(strategies) > 1 and len(self.forms[-1].formula.clauses) else ():
            strategies += [
                replace(each, name=f"{each.name}, after preprocessing", recipe=partial(restored, form, each))
                for each in Guides(form.formula, self._run, keeps_leaves=True).strategies()
            ]
        return strategies

    def simulation(self) -> list[Strategy]:
        """By the formula's gates, or else with the oracle as the gate."""
        formula = self.formula
        if not formula.has_chances:
            return []
        if plain := Simulated.of(formula, np.zeros(formula.variables + 1), self._run):
            return [Strategy.ready("simulation", with_hits(plain, "simulation"))]
        structure = self._structure
        recipe = Recipe(
            "simulation", partial(drawing_support, Support(structure.formula, structure.support)), 256, NO_LIMIT
        )
        read = partial(filled_in, structure.formula)
        return [Strategy.ready("simulation", read_by(read, recipe, Restoration(formula, structure)))]

    def splitting(self) -> list[Strategy]:
        from satcount.methods.splitting.strategies import strategies_with_leaves

        form = next((form for form in self.forms if not form.formula.hides_some), None)
        return (
            strategies_with_leaves(form.formula, self._run, partial(read_by, restoration=form.restoration))
            if form
            else []
        )

    def cells(self, leaves_wanted: float) -> list[Strategy]:
        """Cells are slow but never miss a cluster."""
        from satcount.methods.sampling.cells import Cells

        cells = Cells(self.formula, self._run)

        def recipe(log_guess: float | None, limit: int) -> Recipe:
            if limit < NO_LIMIT and cells.advance(limit) * leaves_wanted > _CELL_PATIENCE * limit:
                raise OutOfWork
            return cells.recipe()

        return [Strategy("cells", "hashing", 0, recipe)]

    def exact_draws(self) -> list[Strategy]:
        """From a circuit over an independent support, which may compile where one over all variables does not."""
        compiler = Compiler(self.formula, self._run)

        def recipe(log_guess: float | None, limit: int) -> Recipe | None:
            if not compiler.finished:
                compiler.advance(limit)
            if not compiler.finished:
                raise OutOfWork
            compiler.close()
            compiled = compiler.compiled
            if compiled is None or compiled.log_count() == -math.inf:
                return None
            return drawn_from(compiled, compiled.log_count(), "exact")

        return [Strategy("exact draws", "exact", 0, recipe)]


def drawn_from(source: "Compiled | Any", log_count: float, method: str) -> Recipe:
    """Its runs know the count already. `source.draw` gives independent models."""
    return read_by(_equal_rows, Recipe(method, partial(_drawing, source, log_count), _FIRST_DRAWS, NO_LIMIT))


def _equal_rows(models: Models, generator: np.random.Generator, stop: Stop) -> tuple[Logs, Models]:
    return np.zeros(len(models)), models


def _drawing(source: Compiled, log_count: float) -> Sampler:
    return lambda seed, budget, stop: Replicate(log_count, work=1, extra=source.draw(budget, seed, stop))


def with_hits(simulated: Simulated, method: str) -> Recipe:
    return read_by(_weighted_rows, Recipe(method, partial(_itself, simulated), simulated.first_passes, NO_LIMIT))


def _itself(sampler: Sampler) -> Sampler:
    return sampler


def _weighted_rows(hits: tuple[Logs, Models], generator: np.random.Generator, stop: Stop) -> tuple[Logs, Models]:
    return hits[0], hits[1][:, 1:]


def drawing_support(support: Support) -> Sampler:
    """Its leaves are those drawn assignments to the support that the oracle extends to a model."""
    inputs, columns = support.variables, np.arange(support.formula.variables + 1, dtype=np.int32)
    chances = free_chances(support.formula)[inputs]

    def draw(seed: Seed, budget: int, stop: Stop) -> Replicate:
        rows, found = np.zeros((budget, len(columns)), np.uint8), np.zeros(budget, np.int32)
        rows[:, inputs] = np.random.default_rng(seed).random((budget, len(inputs))) < chances
        work = support.oracle.extend(rows, columns, found, stop, writes=True) + 2 * rows.size
        signs = 2 * rows[found > 0].view(np.int8) - 1
        log_value = support.log_scale + math.log(len(signs) / budget) if len(signs) else -math.inf
        return Replicate(log_value, work=work, extra=(np.zeros(len(signs)), signs))

    return draw
