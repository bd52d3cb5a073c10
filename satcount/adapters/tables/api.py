"""`satcount.degrees` and `satcount.tables`."""

from typing import Any

from satcount.adapters.running import run_adapter
from satcount.adapters.tables.options import DEGREES_OPTIONS, TABLES_OPTIONS
from satcount.formats.inputs import GraphSource, MatrixSource
from satcount.options.keywords import takes
from satcount.results.result import Result


@takes(DEGREES_OPTIONS)
def degrees(source: GraphSource | None = None, **options: Any) -> Result:
    """Count the labelled simple graphs with these degrees.

    `source` is a sequence, text such as "5,6,1x11" or a file of numbers; or a networkx graph or an adjacency matrix,
    whose degrees are taken. With `sample=K`, the result's `samples` are K such graphs as lists of edges.

    >>> degrees([2, 2, 2, 1, 3]).count
    6
    """
    from satcount.adapters.tables.degrees import load

    return run_adapter("degrees", load, source, DEGREES_OPTIONS, options)


@takes(TABLES_OPTIONS)
def tables(source: MatrixSource | None = None, **options: Any) -> Result:
    """Count the 0/1 tables with the margins of `source`, or with the sums `rows` and `columns`.

    `source` is a file, an array, a sparse matrix or a bipartite networkx graph. With `sample=K`, the result's `samples`
    are K such tables. `statistic` is a name or a function of a table; the result then has its `mean` and `quantiles`
    over all the tables, and the `p_value` of `source`.

    >>> tables(rows=[2, 2, 2], columns=[2, 2, 2]).count
    6
    """
    from satcount.adapters.tables.tables import load

    return run_adapter("tables", load, source, TABLES_OPTIONS, options)
