"""Fingerprints, plain data and the journal of replicates."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satcount.numbers import ComplexFraction
from satcount.schedule.fingerprint import Fingerprints, Unidentifiable
from satcount.schedule.journal import Journal
from satcount.schedule.plain_data import NotPlain, as_json, from_json
from satcount.workers.recipe import Recipe, Replicate

SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.fractions()
DATA = st.recursive(
    SCALARS | st.decimals(allow_nan=False),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(SCALARS, inner),
    max_leaves=8,
)


@given(DATA)
@settings(max_examples=150)
def test_plain_data_comes_back_with_its_types(value):
    assert repr(from_json(json.loads(json.dumps(as_json(value))), {})) == repr(value)


@pytest.mark.parametrize("arrays", [None, []])
def test_arrays_and_long_numbers_come_back(arrays):
    value = [
        np.arange(6, dtype=np.int32).reshape(2, 3).T,
        np.zeros(0, bool),
        -(7**9000),
        ComplexFraction(1, Fraction(2, 3)),
    ]
    text = json.dumps(as_json(value, arrays))
    back = from_json(json.loads(text), {str(place): each for place, each in enumerate(arrays or ())})
    assert (back[0].tolist(), back[0].dtype, back[1].dtype, back[2:]) == (value[0].tolist(), np.int32, bool, value[2:])


def test_no_other_object_is_written_or_built():
    with pytest.raises(NotPlain):
        as_json([object()])
    with pytest.raises(ValueError, match="an array of object"):
        from_json({"array": ["object", [1], [0]]}, {})


def test_values_that_differ_have_different_fingerprints():
    values = [
        None, 0, 1, 1.0, "1", Decimal(1), [], [[]], [1, 2], [2, 1], [[1], 2], [1, [2]], ["a;", "b"], ["a", ";b"],
        np.ones(2), np.ones((2, 1)), np.ones(2, int), partial(max, 1), partial(max, 2), partial(min, 1), Replicate(0),
        Replicate(0, work=1), list(range(2000)), list(range(1, 2001)),
    ]  # fmt: skip
    assert len(set(map(Fingerprints(), values))) == len(values)


@pytest.mark.parametrize("value", [lambda: 0, iter([1]), (each for each in [1])])
def test_what_cannot_be_told_apart_has_none(value):
    with pytest.raises(Unidentifiable):
        Fingerprints()([value])


def test_a_replicate_is_found_only_under_its_own_recipe_seed_and_budget():
    def name(journal, argument=1, key=0, budget=5):
        return journal.name_of(
            Recipe("se", partial(max, argument), 1, 9), np.random.SeedSequence(1, spawn_key=(key,)), budget
        )

    first, replicate = Journal(), Replicate(-math.inf, work=10**7, extra=(3, 0.5))
    first.record(name(first), replicate)
    first.record(name(first, key=7), None)
    second = Journal(first.blocks())
    assert (second.recall(name(second)), second.recall(name(second, key=7))) == (replicate, None)
    assert not any(name(second, **other) in second for other in ({"argument": 2}, {"key": 1}, {"budget": 6}))
