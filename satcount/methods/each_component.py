"""A sampling method on each independent component, with one interval for their product."""

from collections.abc import Callable
from functools import partial

from satcount.cnf.components import split_components
from satcount.cnf.formula import Formula
from satcount.methods.options import SIMPLIFY
from satcount.results.estimate import Estimate, multiplied
from satcount.schedule.product import Product
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Known, Task, converted
from satcount.workers.recipe import Recipe


def sampling_of_components(
    formula: Formula, run: Run, method: str, prepare: Callable[[Formula, Run], Recipe | Estimate], most: int = 8
) -> Task:
    """Samples the independent components apart, at most `most` of them: the smallest are taken together.

    `prepare` runs a component's pilot and gives its recipe, or an estimate where no replicates are needed (exact) or
    none can be made.
    """
    parts = [part.formula for part in split_components(formula, most)] if run.options[SIMPLIFY] else [formula]
    settled, recipes = [], []
    for index, part in enumerate(parts):
        plan = prepare(part, run.branch(index) if len(parts) == 1 else run.branch(index).silent())
        if isinstance(plan, Recipe):
            recipes.append(plan)
        elif plan.value == 0 and not plan.satisfiable:
            return Known(plan)
        else:
            settled.append(plan)
    if not recipes:
        return Known(multiplied(settled, method))

    def with_settled(estimate: Estimate) -> Estimate:
        return multiplied([estimate, *settled], method)

    product = Product(method, run, [partial(Sampling, recipe) for recipe in recipes])
    return converted(product, with_settled)
