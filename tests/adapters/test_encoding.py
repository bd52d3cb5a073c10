import math
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc, EncType

from satcount.adapters.encoding import Encoding
from satcount.errors import InputError
from support.solving import each_model


def models(variables, clauses):
    return list(islice(each_model(variables, clauses), 1000))


@settings(max_examples=60)
@given(st.integers(1, 8), st.integers(-1, 9), st.integers(-1, 9))
def test_cardinality_keeps_the_count_with_no_projection(size, least, most):
    cnf = Encoding()
    cnf.between(cnf.variables(size), least, most)
    expected = sum(math.comb(size, count) for count in range(max(least, 0), most + 1))
    assert len(models(cnf.size, cnf.formula().clauses)) == expected


def test_a_long_at_most_one_keeps_the_count():
    cnf = Encoding()
    cnf.at_most_one(cnf.variables(70))
    assert len(models(cnf.size, cnf.formula().clauses)) == 71


@pytest.mark.parametrize("kind", ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer"])
def test_pysat_would_not_keep_the_count(kind):
    """The reason for a counter of our own."""
    encoded = CardEnc.atmost(list(range(1, 6)), 2, encoding=getattr(EncType, kind))
    assert len(models(encoded.nv, encoded.clauses)) > 1 + 5 + 10


def test_too_large_a_formula_is_refused_before_it_is_built():
    cnf = Encoding()
    with pytest.raises(InputError, match="the limit is"):
        cnf.exactly(cnf.variables(10_000), 5000)
    assert not len(cnf.formula().clauses)
