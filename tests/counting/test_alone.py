import pytest

import satcount
from satcount.methods.entries import ENTRIES
from support.formulas import random_clauses

FOR_OTHER_FORMULAS = {"coverage", "witnesses", "tilting", "diagrams", "forward-checking", "cutset"}
CLAUSES = random_clauses(14, 30, seed=2)
TWO_PARTS = [*CLAUSES, *([literal + (14 if literal > 0 else -14) for literal in clause] for clause in CLAUSES)]


@pytest.mark.parametrize("method", sorted(ENTRIES.keys() - FOR_OTHER_FORMULAS))
@pytest.mark.parametrize("parts", [1, 2])
def test_a_member_of_auto_can_be_named(method, parts):
    clauses = TWO_PARTS if parts == 2 else CLAUSES
    result = satcount.count(clauses, method=method, jobs=1)
    assert (result.method, result.meets("interval")) == (method, True)
    assert result.count == pytest.approx(satcount.count(clauses).count, rel=0.1)


def test_a_member_that_does_not_apply_says_so():
    with pytest.raises(satcount.InputError, match=r"hashing.*weights"):
        satcount.count(CLAUSES, weights={1: 0.3, -1: 0.6}, method="hashing", jobs=1)
    with pytest.raises(satcount.InputError, match="witnesses does not apply"):
        satcount.count(CLAUSES, method="witnesses", jobs=1)
