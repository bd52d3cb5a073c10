"""A sum of decimals is compared with its limit as written, to the last digit."""

import pytest

import satcount


@pytest.mark.parametrize(
    ("first", "second", "limit", "paths"),
    [(0.1, 0.2, 0.3, 1), (0.1, 0.2000000000001, 0.3, 0), (0.3, 0, 0, 0), (10**14, 1, 10**14, 0), (0, 0, 0, 1)],
)
def test_a_path_at_its_limit(first, second, limit, paths):
    result = satcount.paths([("s", "a", first), ("a", "t", second)], "s", "t", max_length=limit)
    assert result.count == paths and not any("too many digits" in note for note in result.notes)


def test_a_whole_length_just_below_a_large_limit_is_shorter():
    edges = [("s", "t", 10**14 - 1), ("s", "a", 10**14), ("a", "t", 0)]
    assert satcount.paths(edges, "s", "t", shorter_than=10**14).count == 0.5


@pytest.mark.parametrize(("demand", "failure"), [(0.8, 0.9375), (0.8000000000001, 1)])
def test_a_flow_at_its_demand(demand, failure):
    edges = [("s", "a", 0.1), ("a", "t", 0.1), ("s", "b", 0.7), ("b", "t", 0.7)]
    assert satcount.reliability(edges, source="s", target="t", demand=demand, failure=0.5).count == failure


def test_too_many_digits_are_owned_up_to_or_refused():
    assert "too many digits" in " ".join(satcount.paths([("s", "t", 1 / 3)], "s", "t", max_length=0.5).notes)
    with pytest.raises(satcount.InputError, match="scale them down"):
        satcount.paths([("s", "a", 2**53), ("a", "t", 1)], "s", "t", max_length=2**53)
