"""The audit, on findings that are made up."""

import math
from dataclasses import replace

import pytest

from satcount.results.estimate import Bracket, Estimate, Evidence
from satcount.schedule.audit import audit


def interval(method, value, reach=0.04, **more):
    log = math.log(value)
    return Estimate(method, "interval", log, (log - reach, log + reach), **more)


def proof(value, reach=0.04):
    return replace(interval("hashing", value, reach), guarantee="pac")


def probably_at_least(value):
    return Estimate("splitting", "lower-bound", math.log(value), log_lower=math.log(value))


def certainly_at_most(value):
    return Estimate("mini-bucket", log_upper=math.log(value), certain=Bracket(high=math.log(value)))


def verdict(*findings, witnesses=(), needs_proof=False):
    return audit(findings, witnesses, 0.05, needs_proof)


def test_an_exact_count_beats_all_else():
    exact = Estimate.exactly(7, "exact")
    assert verdict(proof(100), interval("se", 100), exact) is exact


@pytest.mark.parametrize("claim", [interval("se", 1000), proof(1000)])
@pytest.mark.parametrize("truth", [960, 1041])
def test_a_witness_with_the_count_overturns_an_interval_that_misses_by_a_hair(claim, truth):
    found = verdict(claim, witnesses=[Estimate.exactly(truth, "exact")])
    assert (found.guarantee, found.log_interval) == ("lower-bound", None)
    assert "agreed" not in found.details


def test_a_witness_never_answers():
    found = verdict(interval("ce", 1000), witnesses=[Estimate.exactly(1010, "exact")])
    assert (found.guarantee, found.log_value, found.details["agreed"]) == ("interval", math.log(1000), ["ce", "exact"])


def test_a_probable_lower_bound_yields_to_a_certain_upper_one():
    found = verdict(probably_at_least(500), certainly_at_most(110), interval("se", 100))
    assert (found.guarantee, found.method, found.log_upper) == ("interval", "se", math.log(110))
    assert found.log_lower is None


def test_a_probable_upper_bound_yields_to_models_that_were_found():
    found = verdict(Estimate("simulation", log_upper=math.log(50)), Estimate.at_least(math.log(80), "exact"))
    assert (found.guarantee, found.log_lower, found.log_upper) == ("lower-bound", math.log(80), None)


def test_probable_bounds_that_cross_make_no_proof():
    found = verdict(Estimate("simulation", log_upper=math.log(99)), probably_at_least(100))
    assert (found.guarantee, found.log_lower, found.log_upper) == ("lower-bound", math.log(100), None)


def test_a_proof_yields_to_what_is_certain_and_not_to_statistics():
    assert verdict(proof(100), interval("se", 200, evidence=Evidence(math.log(170), "se"))).method == "hashing"
    found = verdict(proof(100), Estimate.at_least(math.log(105), "exact"))
    assert (found.guarantee, found.log_lower) == ("lower-bound", math.log(105))


def test_an_estimate_stays_within_what_is_certain():
    found = verdict(interval("se", 100), Estimate.at_least(math.log(102), "exact"))
    assert (found.guarantee, found.log_value) == ("interval", math.log(102))


def test_bounds_that_meet_are_a_proof():
    found = verdict(probably_at_least(100), certainly_at_most(108), needs_proof=True)
    assert (found.guarantee, found.log_interval) == ("pac", (math.log(100), math.log(108)))
    assert found.within(0.05)


def test_of_two_samplers_the_higher_is_believed():
    high = interval("splitting", 200, 0.1, evidence=Evidence(math.log(160), "splitting"))
    found = verdict(interval("se", 100, 0.001), high)
    assert (found.method, found.details["agreed"]) == ("splitting", ["splitting"])


@pytest.mark.parametrize(
    ("other", "agreed"),
    [
        (interval("se", 105, 0.2), ["splitting", "se"]),
        (interval("se", 105, 0.6), ["splitting"]),  # too rough to tell
        (interval("ssm", 100, 0.05), ["splitting"]),  # the same engine
    ],
)
def test_only_a_sharp_estimate_of_another_kind_confirms(other, agreed):
    assert verdict(interval("splitting", 100), other).details["agreed"] == agreed
