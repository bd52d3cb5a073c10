"""The audit, on findings that are made up."""

import math
from dataclasses import replace

import pytest

from satcount.results.estimate import Bracket, Estimate, Evidence
from satcount.schedule.audit import audit, cross_examined, is_lone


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


def probably_at_most(value):
    return Estimate("simulation", log_upper=math.log(value))


def guess(method, value, **more):
    return Estimate(method, "lower-bound", math.log(value), **more)


def showing(value, source):
    return Evidence(math.log(value), source)


@pytest.mark.parametrize(
    ("other", "objection"),
    [
        (probably_at_least(105), "(splitting) proved that there are more"),
        (probably_at_most(95), "(simulation) proved that there are fewer"),
        (proof(110), "(hashing) proved that there are more"),
        (proof(90), "(hashing) proved that there are fewer"),
        (guess("ce", 300, evidence=showing(105, "minxent")), "(minxent) found more"),
    ],
)
def test_a_probable_claim_overturns_statistics_and_not_a_proof(other, objection):
    found = cross_examined(interval("se", 100, notes=("Old.",), details={"agreed": ["se", "ce"]}), [other])
    assert (found.guarantee, found.log_interval) == ("lower-bound", None)
    assert objection in found.notes[0] and found.details == {"objection": found.notes[0]}
    assert cross_examined(proof(100), [other]) == proof(100)


def test_a_bound_that_touches_an_interval_up_to_rounding_leaves_it():
    claim = interval("se", 100)
    low, high = claim.log_interval
    touching = [Estimate.at_least(high + 1e-12, "exact"), Estimate("mini-bucket", log_upper=low - 1e-12)]
    assert cross_examined(claim, touching) is claim


def test_evidence_above_a_certain_bound_is_not_heard():
    wild = guess("ce", 300, evidence=showing(200, "ce"))
    assert verdict(interval("se", 100), wild, certainly_at_most(190)).guarantee == "interval"
    assert verdict(interval("se", 100), wild, certainly_at_most(210)).guarantee == "lower-bound"


@pytest.mark.parametrize(("failed", "certain"), [(200, certainly_at_most(150)), (50, Estimate.at_least(4.3, "exact"))])
def test_a_proof_that_has_failed_overturns_nothing(failed, certain):
    found = verdict(proof(failed), interval("se", 100), certain)
    assert (found.guarantee, found.method) == ("interval", "se")


def test_the_narrowest_interval_and_the_narrowest_proof_answer():
    assert verdict(interval("se", 100, 0.2), interval("ce", 101, 0.1)).method == "ce"
    assert verdict(proof(100, 0.3), proof(101, 0.2)).log_value == math.log(101)


@pytest.mark.parametrize(
    ("proof_reach", "reach", "needs_proof", "guarantee"),
    [(0.2, 0.1, False, "interval"), (0.2, 0.1, True, "pac"), (0.2, 0.3, False, "pac"), (0.04, 0.01, False, "pac")],
)
def test_a_proof_answers_if_it_is_required_narrower_or_narrow_enough(proof_reach, reach, needs_proof, guarantee):
    assert verdict(proof(100, proof_reach), interval("se", 100, reach), needs_proof=needs_proof).guarantee == guarantee


def test_bounds_too_far_apart_for_epsilon_are_no_proof():
    assert verdict(probably_at_least(100), certainly_at_most(110.2)).guarantee == "pac"
    assert verdict(probably_at_least(100), certainly_at_most(110.3)).guarantee == "lower-bound"


@pytest.mark.parametrize(
    ("estimate", "value"),
    [
        (interval("se", 104), 104),
        (interval("se", 101), 108 / 1.05),
        (interval("se", 107), 105),
        (interval("se", 101, 0.001), 101 * math.exp(0.001)),  # the end of its own interval
    ],
)
def test_between_bounds_that_meet_an_estimate_moves_no_further_than_it_must(estimate, value):
    found = verdict(estimate, probably_at_least(100), certainly_at_most(108), needs_proof=True)
    assert (found.guarantee, math.exp(found.log_value)) == ("pac", pytest.approx(value))


def test_of_mere_guesses_the_one_that_has_shown_the_most_answers():
    bold, sound = guess("ce", 900, log_lower=math.log(10)), guess("se", 80, evidence=showing(50, "se"))
    found = verdict(bold, sound)
    assert (found.method, found.log_value, found.log_lower) == ("se", math.log(80), math.log(10))
    assert verdict(Estimate("exact"), guess("se", 80)).method == "se"
    assert verdict(Estimate("exact"), Estimate("se", notes=("All runs died.",))).method == "se"


def test_a_guess_says_why_an_interval_is_gone():
    found = verdict(interval("se", 100), guess("ce", 300, evidence=showing(200, "ce"), notes=("Heavy tails.",)))
    assert (found.method, found.notes) == ("ce", (found.details["objection"],))
    assert "(ce) found more" in found.notes[0]


@pytest.mark.parametrize(("value", "moved"), [(10, 50), (70, 70), (900, 100)])
def test_a_guess_stays_within_probable_bounds(value, moved):
    found = verdict(guess("se", value, evidence=showing(60, "se")), probably_at_least(50), probably_at_most(100))
    assert (found.method, found.log_value) == ("se", math.log(moved))


def test_a_probable_bound_inside_an_interval_yields_to_its_estimate_and_a_certain_one_moves_it():
    assert verdict(interval("se", 100), probably_at_least(102)).log_lower == math.log(100)
    assert verdict(interval("se", 100), probably_at_most(98)).log_upper == math.log(100)
    assert verdict(interval("se", 100), certainly_at_most(98)).log_value == math.log(98)


def test_an_upper_bound_alone_is_no_estimate():
    found = verdict(certainly_at_most(100))
    assert (found.guarantee, found.log_value, found.log_upper) == ("none", None, math.log(100))


def test_a_witness_passes_on_only_what_is_certain():
    found = verdict(interval("se", 100), witnesses=[probably_at_least(90), certainly_at_most(200)])
    assert (found.log_lower, found.certain) == (None, Bracket(high=math.log(200)))


@pytest.mark.parametrize(
    ("other", "note", "lone"),
    [
        (interval("ce", 129, 0.3), "agrees: ce.", False),
        (interval("ce", 131, 0.3), "No other kind", True),
        (interval("ce", 77, 0.3), "agrees: ce.", False),
        (interval("ce", 76, 0.3), "No other kind", True),
        (guess("ce", 100, evidence=showing(20, "ce")), "too rough to confirm it: ce.", True),
    ],
)
def test_an_interval_says_who_has_checked_it(other, note, lone):
    found = verdict(interval("se", 100), other)
    assert note in found.notes[0] and is_lone(found) == lone


def test_no_agreement_counts_against_a_warning():
    found = verdict(interval("se", 100), interval("ce", 100), Estimate("coverage", warning="Causes are left."))
    assert is_lone(found) and found.notes == ("Causes are left.",)
    again = verdict(found.times(2), interval("splitting", 200))
    assert is_lone(again) and again.notes == found.notes


def test_only_an_audited_statistical_interval_is_lone():
    assert not is_lone(interval("se", 100))
    assert not is_lone(replace(proof(100), details={"agreed": ["hashing"]}))


def test_a_second_audit_keeps_the_agreement_of_the_first_and_says_it_once():
    inner = verdict(interval("se", 100, notes=("Its own.",)), interval("ce", 100, 0.1))
    found = verdict(inner, interval("splitting", 100, 0.1), interval("ce", 100, 0.1))
    assert found.details["agreed"] == verdict(found).details["agreed"] == ["se", "ce", "splitting"]
    assert found.notes == ("Its own.", "Another kind of method agrees: ce, splitting.")
