"""A tree that the user gives as a Python object."""

import math
import numbers
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from satcount.errors import InputError
from satcount.kernels.enumeration.callbacks import CallbackTree
from satcount.methods.se.tree_search import TreeSearch
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.sampling import estimate_mean

MAX_CHILDREN = 1_000_000
_COMPLETE_NODES = 5000
_FIRST_BUDGET = 8
_LEAST_NODE_BYTES = 200


@dataclass
class _Expansion:
    """Calls the user's functions on a node, and checks what they give."""

    children: Callable[[Any], Iterable[Any] | None]
    cost: Callable[[Any], Any] | None
    importance: Callable[[Any], Any] | None
    count_is_integer: bool = field(default=True, init=False)  # every cost so far was an integer
    most_children: int = field(default=2, init=False)

    def __call__(self, node: Any) -> tuple[int | float, list[Any], list[float] | None]:
        given = self.children(node)
        if given is not None and not isinstance(given, Iterable):
            raise InputError(f"children() must give an iterable of nodes, not {given!r}")
        children = list(islice(() if given is None else given, MAX_CHILDREN + 1))
        if len(children) > MAX_CHILDREN:
            raise InputError(f"a node has more than the limit of {MAX_CHILDREN:,} children")
        self.most_children = max(self.most_children, len(children))
        log_guides = self.importance and [_log_importance(self.importance(child), child) for child in children]
        return 1 if self.cost is None else self._checked_cost(self.cost(node), node), children, log_guides

    def _checked_cost(self, cost: Any, node: Any) -> int | float:
        if type(cost) is int and cost >= 0:
            return cost
        if not hasattr(cost, "__float__") or not 0 <= cost < math.inf:
            raise InputError(f"cost() must give a finite number of 0 or more, but gives {cost!r} for {node!r:.200}")
        if isinstance(cost, numbers.Integral) or getattr(cost, "dtype", None) == "bool":
            return int(cost)
        self.count_is_integer = False
        return float(cost)


def _log_importance(value: Any, node: Any) -> float:
    if not hasattr(value, "__float__") or not 0 < value < math.inf:
        cause = f"importance() must give a finite number above 0, but gives {value!r} for {node!r:.200}"
        raise InputError(f"{cause}; leave a worthless node out of children() instead")
    return math.log(value)


def estimate_cost(tree: Any, run: Run) -> Estimate:
    if not hasattr(tree, "root") or not callable(getattr(tree, "children", None)):
        raise InputError(f"a tree needs a `root` and a method `children(node)`, which this {type(tree).__name__} lacks")
    root = tree.root() if callable(tree.root) else tree.root
    expand = _Expansion(tree.children, getattr(tree, "cost", None), getattr(tree, "importance", None))
    make_tree = partial(CallbackTree, root, expand, max(_LEAST_NODE_BYTES, 2 * sys.getsizeof(root)))

    def typed(estimate: Estimate) -> Estimate:
        run.set_task("mc" if expand.count_is_integer else "wmc")
        return estimate

    complete = TreeSearch(make_tree, count_is_integer=False).try_complete(run, _COMPLETE_NODES)
    if complete and complete.exact is not None:
        return typed(Estimate.exactly(complete.exact, "se"))
    # A level's list holds every child, kept or not.
    make_tree = partial(CallbackTree, root, expand, make_tree().state_bytes * (1 + expand.most_children // 3))
    search = TreeSearch(make_tree, expand.most_children, _FIRST_BUDGET, count_is_integer=False)
    return typed(estimate_mean(search.recipe(run), run.through(typed)))
