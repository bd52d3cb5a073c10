"""The partition function of a network with its evidence, and the posteriors of its variables."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.adapters.encoding import Encoding
from satcount.adapters.inference.encoding import encode
from satcount.adapters.inference.graph import graph_of
from satcount.adapters.inference.options import EVIDENCE, POSTERIORS, WRITER
from satcount.adapters.inference.portfolio import NetworkPortfolio, auditors
from satcount.adapters.inference.reduction import reduce
from satcount.adapters.options import VIA
from satcount.adapters.problem import Problem, Route
from satcount.adapters.running import refuse_overwriting
from satcount.errors import InputError
from satcount.formats.graphical import GraphicalModel, Observation, model_of_tables, observations_of
from satcount.formats.uai import read_evidence, read_uai
from satcount.methods.options import METHOD
from satcount.methods.se.options import GUIDE
from satcount.options.run import MEMORY, REQUIRE, SEED
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle

_MOST_VALUES = 65_535  # of a variable in elimination's tables
_DIGITS = 14  # that the sums of the reduction leave


def load(source: Any, run: Run) -> "Inference":
    run.set_task(Inference.task)
    if run.options[POSTERIORS]:
        run.publish(Estimate(run.options[METHOD]).noting(marginals=None))
    evidence = run.options[EVIDENCE]
    refuse_overwriting(evidence, run)
    if isinstance(source, str) and isinstance(evidence, str) and source == evidence == "-":
        raise InputError("the network and its evidence cannot both come from standard input")
    is_file = isinstance(source, str | os.PathLike)
    model = read_uai(source, run.warn, run.options[WRITER]) if is_file else model_of_tables(source)
    return Inference(model, _observations(evidence, model, run), run)


def _observations(evidence: Any, model: GraphicalModel, run: Run) -> list[Observation]:
    if isinstance(evidence, str | os.PathLike):
        return read_evidence(evidence, model, run.warn)
    if evidence is None or isinstance(evidence, Mapping):
        return observations_of(evidence or {}, model)
    raise InputError(f"evidence must be a file or a mapping from variables to values, not {type(evidence).__name__}")


class Inference(Problem):
    task = "wmc"

    def __init__(self, model: GraphicalModel, evidence: list[Observation], run: Run) -> None:
        self._model, self._wants_posteriors = model, run.options[POSTERIORS]
        self._reduced = reduced = reduce(model, evidence, self._wants_posteriors, run.stop)
        self._has_own_guide = run.options[GUIDE] in (None, "mini-bucket")
        run.say(
            f"reduced from {len(model.sizes):,} variables and {len(model.factors):,} tables "
            f"to {len(reduced.free):,} and {len(reduced.factors):,}"
        )
        for variable in reduced.free:
            if (size := len(reduced.values[variable])) > _MOST_VALUES:
                raise InputError(
                    f"variable {model.labels[variable]!r} has {size:,} values, and the limit is {_MOST_VALUES:,}"
                )

    def encode(self, cnf: Encoding) -> None:
        encode(self._reduced, self._model.labels, cnf)

    def evident(self, run: Run) -> numbers.Number | None:
        return None if self._reduced.free else numbers.rounded(self._reduced.constant, _DIGITS)

    def routes(self) -> Mapping[str, Route]:
        methods = ("auto", "exact", "se") if self._has_own_guide else ("auto", "exact")
        return {method: partial(self._count, method) for method in methods}

    def needs_direct_route(self) -> str | None:
        return POSTERIORS.flag if self._wants_posteriors else None

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        if not self._wants_posteriors or "marginals" in estimate.details:
            return estimate
        return self._with_posteriors(estimate, *np.zeros((2, 0))) if estimate.value else estimate.noting(marginals=None)

    def _count(self, method: str, run: Run) -> Estimate:
        graph = graph_of(self._reduced)
        if method == "exact":
            run = replace(run, options=run.options.only(MEMORY, SEED, VIA).replaced(REQUIRE, "exact"))
        if not self._wants_posteriors:
            return settle(NetworkPortfolio(self, graph, method, run), run)

        from satcount.counting.posteriors import posteriors

        answer = Estimate(method).noting(marginals=None)
        for estimate, shares, errors in posteriors(graph, run, auditors(graph, run)):
            run.publish(answer := self._with_posteriors(estimate, shares, errors))
        return answer

    def _with_posteriors(
        self, estimate: Estimate, shares: NDArray[np.float64] | None, errors: NDArray[np.float64] | None
    ) -> Estimate:
        """From arrays by the free variables' values. An error is unknown while the count itself is not trusted."""
        if shares is None or errors is None or estimate.value == 0:
            return estimate.noting(marginals=None)
        known = errors < math.inf if estimate.log_interval else errors == 0
        pairs = zip(shares.clip(0, 1).tolist(), np.where(known, errors, None).tolist(), strict=True)  # type: ignore[call-overload]
        table = []
        for label, size, values in zip(self._model.labels, self._model.sizes, self._reduced.values, strict=True):
            entry: dict[str, Any] = {"variable": label, "shares": [0.0] * size, "errors": [0.0] * size}
            for value in values.tolist():
                entry["shares"][value], entry["errors"][value] = next(pairs) if len(values) > 1 else (1.0, 0.0)
            table.append(entry)
        return estimate.noting(marginals=table)
