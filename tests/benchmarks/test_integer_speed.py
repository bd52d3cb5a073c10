"""The time to a 1% standard error by each method, on integer programs, tables and degree sequences."""

import numpy as np
import pytest

import satcount

ONE_PERCENT = {"epsilon": 0.02, "jobs": 1, "time_limit": 20}
FINCHES = {
    "rows": [14, 13, 14, 10, 12, 2, 10, 1, 10, 11, 6, 2, 17],
    "columns": [4, 4, 11, 10, 10, 8, 9, 10, 8, 9, 3, 10, 4, 7, 9, 3, 3],
}
FOOD_WEB = "7,8,5,1,1,2,8,10,4,2,4,5,3,6,7,3,2,7,6,1,2,9,6,1,3,4,6,3,3,3,2,4,4"


def knapsacks(rows, items, share):
    weights = np.random.default_rng(1).integers(1, 1000, (rows, items))
    return weights, None, weights.sum(axis=1) // share


def measure(benchmark, group, function, *source, **options):
    benchmark.group = group
    result = benchmark.pedantic(function, source, ONE_PERCENT | options, rounds=1)
    benchmark.extra_info.update(log10=result.log10, relative_error=result.details.get("relative_error"))
    assert result.converged


@pytest.mark.parametrize("method", ["auto", "sis", "blanchet"])
@pytest.mark.parametrize("name", ["finches", "2x12", "2x100"])
def test_tables(benchmark, name, method):
    margins = FINCHES if name == "finches" else {"rows": name, "columns": name}
    measure(benchmark, f"tables {name}", satcount.tables, method=method, **margins)


@pytest.mark.parametrize("degrees", [FOOD_WEB, "3x1000"], ids=["33 vertices", "cubic"])
def test_degrees(benchmark, degrees):
    measure(benchmark, "degrees", satcount.degrees, degrees)


@pytest.mark.parametrize("method", ["se", "ce", "minxent"])
@pytest.mark.parametrize(("rows", "items", "share"), [(1, 200, 5), (5, 100, 4)])
def test_knapsacks(benchmark, rows, items, share, method):
    source = knapsacks(rows, items, share)
    measure(benchmark, f"{rows} knapsacks of {items}", satcount.integer, source, bounds=(0, 1), method=method)


@pytest.mark.parametrize("method", ["se", "ce", "minxent"])
def test_simplex(benchmark, method):
    measure(benchmark, "simplex", satcount.integer, ([[1] * 20], None, 10**6), method=method)
