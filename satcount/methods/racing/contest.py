"""Shares the work among complete search, pilots and fresh runs, until the product over all parts is known.

Work is counted, never timed, and handed out in epochs. What happens in an epoch depends only on earlier ones, so
the search can run beside the sampling without changing the answer.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from satcount.kernels.stop import Cancelled
from satcount.methods.racing.part import Part
from satcount.options.run import REQUIRE
from satcount.run.context import Run
from satcount.run.estimate import Estimate, multiplied
from satcount.run.loop import Sampling
from satcount.run.tally import Tally

_FIRST_EPOCH = 40e6
_EPOCH_GROWTH = 0.2  # of all work so far
_LONGEST_EPOCH = 2e9
_SEARCH_BEFORE_INTERVAL = 500e6  # an exact answer is worth waiting this long for
_PILOTS_BEFORE_SAMPLING = 20e6  # the allowance that the next round would have
_PILOTS_BEFORE_INTERVAL = 50e6
_LONGEST_WAIT_FOR_RIVALS = 300e6


class Shares(NamedTuple):
    search: float
    pilots: float
    sampling: float


class Contest:
    def __init__(self, parts: list[Part], run: Run, method: str) -> None:
        self._parts, self._run, self._method = parts, run, method
        self._pilot_credit = 0.0
        self._searched = self._sampled = 0.0
        self.work = 0.0
        self._latest = self._estimate()

    @property
    def _open(self) -> list[Part]:
        return [part for part in self._parts if part.exact is None]

    def advance(self, until_work: float = math.inf) -> Estimate:
        try:
            while self.work < until_work and not self._finished():
                self._run.stop.check()
                self._epoch(min(_LONGEST_EPOCH, max(_FIRST_EPOCH, _EPOCH_GROWTH * self.work)))
                self._latest = self._estimate()
                self._run.publish(self._latest)
        except Cancelled:
            self._latest = self._estimate()
        return self._with_proven_bound(self._latest)

    def _finished(self) -> bool:
        if self._latest.guarantee == "exact":
            return True
        return self._converged and self._audited and self._search_had_its_turn and not self._needs_proof

    @property
    def _converged(self) -> bool:
        return self._latest.within(self._run.epsilon)

    @property
    def _needs_proof(self) -> bool:
        return self._run.options[REQUIRE] in ("exact", "pac")

    @property
    def _audited(self) -> bool:
        return all(
            part.race.allowance > (_LONGEST_WAIT_FOR_RIVALS if part.race.waiting else _PILOTS_BEFORE_INTERVAL)
            for part in self._open
        )

    @property
    def _search_had_its_turn(self) -> bool:
        searches = [part.search for part in self._open if part.search]
        patience = 3 if all(search.progress() > 0.3 for search in searches) else 1
        return not searches or self._searched >= patience * _SEARCH_BEFORE_INTERVAL

    def _shares(self) -> Shares:
        searching = any(part.search for part in self._open)
        if self._converged:
            if self._needs_proof and not searching:
                return Shares(0, 0.05, 0.95)  # only a budget that grows until nothing is dropped can be exact
            return Shares(0.7 * searching, 0 if self._audited or self._needs_proof else 0.3, 0)
        if any(part.race.allowance < _PILOTS_BEFORE_SAMPLING for part in self._open):
            return Shares(0.5 * searching, 0.5, 0)
        if not all(part.race.leader for part in self._open):
            return Shares(0.8 * searching, 0.2, 0)
        if self._latest.guarantee == "interval":
            return Shares(0.25 * searching, 0.1, 0.65)
        return Shares(0.5 * searching, 0.17, 0.33)

    def _epoch(self, work: float) -> None:
        shares, parts = self._shares(), self._open
        scale = work / (sum(shares) or 1)
        self.work += work
        self._searched += shares.search * scale

        def search() -> None:
            for part in parts:
                part.advance_search(shares.search * scale / len(parts))

        def sample() -> None:
            self._pilot(parts, shares.pilots * scale)
            self._sample(parts, shares.sampling * scale)

        if self._run.workers.width > 1 and shares.search:
            _side_by_side(search, sample)
        else:
            search()
            if self._open:
                sample()
        for part in parts:
            finished = part.race.complete or (
                part.race.leader and part.race.leader.tally and part.race.leader.tally.complete
            )
            if part.exact is None and finished and finished.exact is not None:
                part.exact = Estimate.exactly(finished.exact, "se")
            if part.exact is None and not part.has_model:
                part.seek_model(0.3 * work / len(parts), self._method)

    def _pilot(self, parts: list[Part], work: float) -> None:
        self._pilot_credit += work
        while work:
            race = min((part.race for part in parts), key=lambda race: race.allowance)
            if race.complete or self._pilot_credit < race.round_work / 2:
                return
            before = race.work
            race.round()
            self._pilot_credit -= race.work - before
            if race.allowance > 1e15:  # no strategy applies
                return

    def _sample(self, parts: list[Part], work: float) -> None:
        if not work or any(part.race.complete for part in parts):
            return
        tallies = [tally for part in parts if (tally := part.race.leading_tally())]
        # An interval that the audit rejects is no reason to stop sampling: a larger budget may cure it.
        doubted = self._latest.guarantee != "interval" and "objection" in self._latest.details
        run = replace(self._run.silent(), epsilon=0.0 if doubted else self._run.epsilon)
        sampling = Sampling(tallies, run)
        before = sampling.work
        self._sampled += work
        sampling.advance(before + self._sampled, with_bound=False)
        self._sampled = min(0.0, self._sampled - (sampling.work - before))

    def _estimate(self) -> Estimate:
        pieces = [part.exact for part in self._parts if part.exact]
        spokesmen: list[tuple[Part, Tally]] = []
        names = []
        for part in self._open:
            entrant = part.race.spokesman()
            if entrant and entrant.tally and entrant.tally.pool().log_mean > part.log_certain():
                spokesmen.append((part, entrant.tally))
                names.append(entrant.strategy.name)
            else:
                pieces.append(part.guess("se"))
        if spokesmen:
            sampled = Sampling([tally for _, tally in spokesmen], self._run).estimate(with_bound=False)
            objections = [part.race.objection(tally, sampled.log_spread) for part, tally in spokesmen]
            if objection := next(filter(None, objections), None):
                sampled = replace(sampled, notes=()).distrusted(objection).noting(objection=objection)
            pieces.insert(0, sampled.noting(strategy=names[0]))
        method = next((piece.method for piece in pieces if piece.guarantee != "exact"), pieces[0].method)
        return multiplied(pieces, method)

    def _with_proven_bound(self, estimate: Estimate) -> Estimate:
        if estimate.guarantee == "exact" or estimate.log_value is None:
            return estimate
        log_lower = sum(part.log_lower(self._run.delta / len(self._open)) for part in self._open)
        log_lower += sum(part.exact.log_value or 0 for part in self._parts if part.exact)
        if estimate.log_interval and log_lower > estimate.log_interval[1]:
            reason = "Another strategy proved a lower bound above what these runs allow for. Allow more time."
            estimate = replace(estimate, notes=()).distrusted(reason)
        log_value = estimate.log_value or 0.0
        if estimate.log_interval:
            return replace(estimate, log_lower=min(log_lower, log_value) if log_lower > -math.inf else None)
        return replace(
            estimate, log_value=max(log_value, log_lower), log_lower=log_lower if log_lower > -math.inf else None
        )


def _side_by_side(first: Callable[[], None], second: Callable[[], None]) -> None:
    errors: list[BaseException] = []

    def guarded() -> None:
        try:
            first()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, name="satcount-search", daemon=True)
    thread.start()
    try:
        second()
    finally:
        thread.join()
    if errors:
        raise errors[0]
