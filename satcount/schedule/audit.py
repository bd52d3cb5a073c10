"""The one audit: from what several tasks have found out about one count, the claim that they support together.

What is certain beats all else, with no margin. Then a proof stands. A statistical interval stands unless a bound or
another sampler's runs contradict it. A sampler that has missed some of the models is too low, never too high, so
where two disagree the higher is believed.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from satcount.results.estimate import Bracket, Estimate
from satcount.schedule.policy import AGREEMENT, kind_of

_ROUNDING = 1e-9
_AGREES = "Another kind of method agrees: "
_TOO_ROUGH = "Another kind of method found nothing against it, but was too rough to confirm it: "
_ALONE = "No other kind of method got far enough to check it."
_MORE = "Another method ({}) proved that there are more solutions than these runs allow for."
_FEWER = "Another method ({}) proved that there are fewer solutions than these runs suggest."
_FOUND_MORE = "Another strategy ({}) found more solutions than these runs allow for."


def audit(findings: Sequence[Estimate], witnesses: Sequence[Estimate], epsilon: float, needs_proof: bool) -> Estimate:
    """The findings have shared delta among their proofs. What `witnesses` found is never claimed, but may object."""
    if exact := next((finding for finding in findings if finding.guarantee == "exact"), None):
        return exact
    certain = Bracket.common([each.certain for each in (*findings, *witnesses)])
    heard = [_without_failed_bounds(each, certain) for each in (*findings, *witnesses)]
    reviewed = [cross_examined(finding, heard) for finding in heard[: len(findings)]]
    lower, upper = _best_bounds(reviewed)
    statistical = [finding for finding in reviewed if finding.guarantee == "interval"]
    best = min(statistical, key=_spread) if statistical else max(reviewed, key=_credit)
    proofs = [finding for finding in reviewed if finding.guarantee == "pac"]
    if -math.inf < lower <= upper <= lower + 2 * math.log1p(epsilon):
        proofs.append(_between(best, lower, upper, epsilon))
    if proofs:
        proof = min(proofs, key=_spread)
        if needs_proof or proof.within(epsilon) or proof.log_spread <= best.log_spread:
            best = proof
    if best.guarantee == "interval":
        best = with_agreement(best, heard)
    elif best.guarantee != "pac":
        best = _with_objections(best, reviewed)
    return _bounded(replace(best, certain=certain), lower, upper)


def cross_examined(claim: Estimate, others: Sequence[Estimate]) -> Estimate:
    """The claim without its interval, if one of the others puts the count outside it.

    A proven interval yields only to what is certain.
    """
    if claim.guarantee not in ("interval", "pac") or claim.log_interval is None:
        return claim
    low, high = claim.log_interval[0] - _ROUNDING, claim.log_interval[1] + _ROUNDING
    is_statistical = claim.guarantee == "interval"
    for other in others:
        bounds = _bounds(other) if is_statistical else other.certain
        if bounds.low > high:
            reason = _MORE.format(other.method)
        elif bounds.high < low:
            reason = _FEWER.format(other.method)
        elif is_statistical and other.evidence and other.evidence.log_least > high:
            reason = _FOUND_MORE.format(other.evidence.source)
        else:
            continue
        return withdrawn(claim, reason)
    return claim


def withdrawn(claim: Estimate, reason: str) -> Estimate:
    """A best guess, of which nobody is said to agree any more."""
    details = {key: value for key, value in claim.details.items() if key != "agreed"}
    return replace(claim, notes=(), details=details).distrusted(reason).noting(objection=reason)


def agrees(claim: Estimate, other: Estimate) -> bool:
    """Whether the other is sharp enough to have told, and lies near the claim's interval."""
    if claim.log_interval is None or other.log_value is None or other.log_spread > 2 * AGREEMENT:
        return False
    return claim.log_interval[0] - AGREEMENT <= other.log_value <= claim.log_interval[1] + AGREEMENT


def _bounds(finding: Estimate) -> Bracket:
    """All that it has proven, for certain or with probability 1 - delta."""
    low = -math.inf if finding.log_lower is None else finding.log_lower
    high = math.inf if finding.log_upper is None else finding.log_upper
    if finding.guarantee == "pac" and finding.log_interval:
        low, high = finding.log_interval
    return Bracket.common([Bracket(low, high), finding.certain])


def _without_failed_bounds(finding: Estimate, certain: Bracket) -> Estimate:
    """Delta allows a probable bound to fail, and a certain one shows when it has. So it does for statistics."""
    if finding.log_lower is not None and finding.log_lower > certain.high + _ROUNDING:
        finding = replace(finding, log_lower=_finite(finding.certain.low))
    if finding.log_upper is not None and finding.log_upper < certain.low - _ROUNDING:
        finding = replace(finding, log_upper=_finite(finding.certain.high))
    if finding.evidence and finding.evidence.log_least > certain.high:
        finding = replace(finding, evidence=None)
    if finding.guarantee == "pac" and finding.log_interval:
        low, high = finding.log_interval
        if low > certain.high + _ROUNDING or high < certain.low - _ROUNDING:
            return withdrawn(finding, "A certain bound shows that this proof is one of those that delta lets fail.")
    return finding


def _best_bounds(findings: Sequence[Estimate]) -> Bracket:
    """Two that cross show that a probable one has failed. It is taken to be the upper, unless that is certain."""
    low, high = Bracket.common([_bounds(finding) for finding in findings])
    return Bracket(low, high if low <= high else max(low, min(finding.certain.high for finding in findings)))


def _finite(log: float) -> float | None:
    return log if math.isfinite(log) else None


def _spread(finding: Estimate) -> float:
    return finding.log_spread


def _credit(finding: Estimate) -> tuple[float, bool, bool]:
    """Among mere guesses, the one that has shown the most is the best."""
    shown = max(_bounds(finding).low, finding.evidence.log_least if finding.evidence else -math.inf)
    return shown, finding.log_value is not None, bool(finding.notes)


def _between(guess: Estimate, lower: float, upper: float, epsilon: float) -> Estimate:
    """The guess moves no further than it must for both bounds to lie within epsilon of it.

    Nor does it leave its own interval: a little more sampling is better than an estimate that is known to be off.
    """
    reach = math.log1p(epsilon)
    log_value = (lower + upper) / 2 if guess.log_value is None else guess.log_value
    least, most = guess.log_interval if guess.guarantee == "interval" and guess.log_interval else (lower, upper)
    log_value = min(max(log_value, upper - reach), lower + reach)
    log_value = min(max(min(max(log_value, least), most), lower), upper)
    note = "It rests on a proven bound from each side."
    return Estimate(guess.method, "pac", log_value, (lower, upper), notes=(note,), details=guess.details)


def with_agreement(claim: Estimate, findings: Sequence[Estimate]) -> Estimate:
    """A claim that comes from an inner audit keeps the agreement, or the warning, that it has got there."""
    verdicts = _AGREES, _TOO_ROUGH, _ALONE
    kept = tuple(each for each in claim.notes if not each.startswith(verdicts) and each != claim.warning)
    others = [finding for finding in findings if kind_of(finding.method) != kind_of(claim.method)]
    agreeing = [*claim.details.get("agreed", ())[1:], *(other.method for other in others if agrees(claim, other))]
    if warning := next((each.warning for each in (claim, *others) if each.warning), None):
        return replace(claim, notes=kept, warning=warning).noting(warning, agreed=[claim.method])
    vague = [other.method for other in others if other.evidence]
    names = list(dict.fromkeys(agreeing or vague))
    note = f"{_AGREES if agreeing else _TOO_ROUGH}{', '.join(names)}." if names else _ALONE
    return replace(claim, notes=kept).noting(note, agreed=[claim.method, *dict.fromkeys(agreeing)])


def is_lone(claim: Estimate) -> bool:
    """Whether it is an audited, statistical interval that no other kind of method has confirmed."""
    return claim.guarantee == "interval" and len(claim.details.get("agreed", ())) == 1


def _with_objections(guess: Estimate, reviewed: Sequence[Estimate]) -> Estimate:
    """A guess from the task that objected says why the interval of another is gone."""
    objections = [finding.details["objection"] for finding in reviewed if "objection" in finding.details]
    return replace(guess, notes=()).noting(objections[0], objection=objections[0]) if objections else guess


def _bounded(claim: Estimate, lower: float, upper: float) -> Estimate:
    """Takes over the best bounds. A probable one yields to an estimate with an interval, and a certain one moves it."""
    log_value, interval = claim.log_value, claim.log_interval
    if log_value is not None and interval:
        log_value = min(max(log_value, min(lower, claim.certain.low)), max(upper, claim.certain.high))
        log_value = min(max(log_value, interval[0]), interval[1])
        lower, upper = min(lower, log_value), max(upper, log_value)
    elif log_value is not None or lower > -math.inf:
        log_value = min(max(lower if log_value is None else log_value, lower), upper)
        claim = replace(claim, guarantee="lower-bound")
    return replace(claim, log_value=log_value, log_lower=_finite(lower), log_upper=upper if upper < math.inf else None)
