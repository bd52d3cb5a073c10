"""A probability or a mean by importance sampling, with splitting as the auditor of a probability."""

import math
from dataclasses import dataclass

import numpy as np

from satcount.adapters.rare_events.importance import Integrand, MixtureLearner, importance_recipe
from satcount.adapters.rare_events.levels import plan_independent
from satcount.adapters.rare_events.mixture import Mixture
from satcount.methods.splitting.engine import Plan
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import settle
from satcount.schedule.task import converted
from satcount.statistics.log_weights import Reals

_PROBE_PARTICLES = 4096
_SUSPECT_RATIO, _SUSPECT_SHARE = 1000, 0.005
_NOTHING_FOUND = "No sample reached the event, or a value above 0."


def estimate_by_importance(integrand: Integrand, method: str, run: Run) -> Estimate:
    nothing = Estimate(method, notes=(_NOTHING_FOUND,))
    run.publish(nothing)
    learner = MixtureLearner(integrand, method, run.branch(0))
    if (law := learner.learned()) is None:
        return nothing
    checking = run.for_audit()
    probe = _Probe.of(integrand, checking)
    if probe and probe.share_missed_by(law) > _SUSPECT_SHARE:
        run.say(f"{method}: the law misses a part of the event, so it is learned again from points inside")
        law = learner.learned(probe.points) or law
    modes = len(law.shares)
    sampling = Sampling(importance_recipe(integrand, law, method, run), run)
    roles = {converted(sampling, lambda finding: finding.noting(modes=modes)): policy.ONLY}
    if probe:
        roles[probe.plan.task(checking.branch(0))] = policy.AUDITOR
    return settle(Portfolio(method, run, roles), run)


@dataclass(frozen=True)
class _Probe:
    """Points of the event that splitting found, which owe nothing to the learned law."""

    points: Reals
    plan: Plan

    @staticmethod
    def of(integrand: Integrand, run: Run) -> "_Probe | None":
        if integrand.target is None:
            return None
        if (plan := plan_independent(integrand.function, integrand.target, integrand.inputs, run)) is None:
            return None
        population = plan.population(run.seed(), min(_PROBE_PARTICLES, plan.last_budget), run.stop)
        return _Probe(population.particles, plan) if population.size else None

    def share_missed_by(self, law: Mixture) -> float:
        """Of its points: those that should be drawn far more often than the law draws them."""
        log_excess = law.defended().log_ratios(self.points) - self.plan.log_guess
        return float(np.mean(log_excess > math.log(_SUSPECT_RATIO)))
