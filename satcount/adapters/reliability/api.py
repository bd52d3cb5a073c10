"""`satcount.reliability`."""

from dataclasses import replace
from functools import partial
from typing import Any

from satcount.adapters.options import EMIT_CNF, READ_AS, VIA
from satcount.adapters.reliability.options import CURVE, DIRECT_METHODS, DIRECTED, MET_WITH, RELIABILITY_OPTIONS
from satcount.adapters.reliability.problem import NetworkFailure
from satcount.adapters.reliability.question import describe, network_of
from satcount.adapters.running import count_problem, loading_and_counting, refuse_overwriting
from satcount.errors import InputError
from satcount.formats.graph import Graph
from satcount.formats.inputs import GraphSource
from satcount.formats.networks import load_network
from satcount.methods.options import METHOD
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.results.estimate import Estimate
from satcount.results.result import Result
from satcount.schedule.run import Run
from satcount.schedule.supervisor import supervise


@takes(RELIABILITY_OPTIONS)
def reliability(network: GraphSource, **options: Any) -> Result:
    """The probability that a network fails: that its maximum flow is below `demand`, or that `terminals` are cut off.

    `network` is a file, a networkx graph whose edges may have a `capacity` and a `failure`, or a list of such rows as
    (tail, head, capacity, failure). With `met_with`, the result's `count` is the largest demand that is met with that
    probability.

    >>> reliability([("s", "a", 1), ("a", "t", 2), ("s", "t", 2)], source="s", target="t", demand=3, failure=0.5).count
    0.875
    """
    checked = Options(RELIABILITY_OPTIONS, options)
    _refuse_conflicts(checked)

    def work(run: Run) -> Estimate:
        refuse_overwriting(network, run)
        load = partial(load_network, network, run.warn, checked[DIRECTED], checked[READ_AS])
        return loading_and_counting("reliability", network, run, load, answer)

    def answer(graph: Graph, run: Run) -> Estimate:
        asked = network_of(graph, run)
        meaning = describe(graph, asked, run)

        def explained(estimate: Estimate) -> Estimate:
            return replace(estimate, notes=(meaning, *estimate.notes))

        run = run.through(explained)
        if (probability := checked[MET_WITH]) is None:
            return explained(count_problem(NetworkFailure(asked, checked[CURVE]), run))

        from satcount.adapters.reliability.demand import demand_met_with

        return explained(demand_met_with(asked, probability, run))

    result = supervise(work, checked, checked[METHOD], "wmc")
    # A demand of 0 has no logarithm, and so no interval to be narrow.
    return replace(result, converged=True) if result.count == 0 and result.meets("interval") else result


def _refuse_conflicts(options: Options) -> None:
    if options[VIA] == "cnf" and options[METHOD] in DIRECT_METHODS:
        raise InputError(f"the method {options[METHOD]} does not work with --via cnf")
    if options[MET_WITH] is None and options[METHOD] == "sampling":
        raise InputError("the method sampling works only with --met-with")
    if options[MET_WITH] is not None:
        conflicts = {
            "--via cnf": options[VIA] == "cnf",
            "--emit-cnf": options.given(EMIT_CNF),
            "--curve": options[CURVE],
        }
        for flag in filter(conflicts.get, conflicts):
            raise InputError(f"--met-with does not work with {flag}")
