# Written by tools/write_stub.py from the functions and their tables of options.
# fmt: off
# ruff: noqa: E501, I001, RUF022
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from types import TracebackType
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.adapters.own_tree.api import SearchTree
from satcount.formats.inputs import GraphSource, MatrixSource, Number, Path, ProgramSource
from satcount.formats.sources import FormulaSource
from satcount.results.result import Result as Result
from satcount.results.samples import Samples as Samples
from satcount.results.solution import Solution as Solution
from satcount.results.optimum import Optimum as Optimum
from satcount.numbers import ComplexFraction as ComplexFraction
from satcount.errors import InputError as InputError
from satcount.errors import InputWarning as InputWarning

__version__: str
__all__ = ['count', 'sample', 'solve', 'infer', 'permanent', 'matchings', 'paths', 'hamiltonian', 'colorings',
    'independent_sets', 'cliques', 'walks', 'linear_extensions', 'degrees', 'tables', 'integer', 'reliability',
    'optimize', 'estimate_tree', 'rare_event', 'expectation', 'Counter', 'Result', 'Samples', 'Solution', 'Optimum',
    'ComplexFraction', 'InputError', 'InputWarning']

def count(
    source: FormulaSource, *,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    projection: str | Iterable[Any] | None = None, weights: Mapping[Any, Number] | None = None,
    variables: int | None = None, assume: int | str | Iterable[Any] | None = None,
    query: int | str | Iterable[Any] | None = None, marginals: bool = False, rational: bool = False,
    progress: Callable[[Result], object] | None = None, epsilon: float = 0.05, delta: float = 0.05,
    time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    checkpoint: Path | None = None,
) -> Result:
    """Count the models of a file (DIMACS, UVL or a stored circuit), a list of clauses, or a PySAT `CNF` or `Formula`.

    Raises InputError, a ValueError, for input or options that cannot be used."""

def sample(
    source: FormulaSource, n: int | None=None, *, samples: int = 1,
    method: Literal['auto', 'exact', 'se', 'splitting', 'samplesearch', 'mini-bucket', 'simulation'] = 'auto',
    whole_models: bool = False, projection: str | Iterable[Any] | None = None,
    weights: Mapping[Any, Number] | None = None, variables: int | None = None,
    assume: int | str | Iterable[Any] | None = None, epsilon: float = 0.05, delta: float = 0.05,
    time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None,
    rarity: float | None = None, sweeps: int | None = None,
) -> Samples:
    """Draw `n` models with replacement: uniformly, by weight if there are weights, and of the projection if any.

    The source is as for `count`. `uniformity` says how far the samples can be relied on.
    If time runs out there may be fewer than `n`, and `complete` is then false."""

def solve(
    source: FormulaSource, *, epsilon: float = 0.05, delta: float = 0.05, time_limit: float = 60.0, seed: int = 1,
    jobs: int | None = None, require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000,
    verbose: bool = False, scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    rule: Literal['local', 'global'] = 'global', budget: int | None = None, rarity: float | None = None,
    sweeps: int | None = None, scan: Literal['systematic', 'random'] = 'systematic',
) -> Solution:
    """Find a model of a DIMACS file, a list of clauses, or a PySAT `CNF` or `Formula`, by splitting.

    The answer has a `status` and a checked `model`, which is None unless the status is "satisfiable". Only the SAT
    oracle says "unsatisfiable". Weights and a projection do not change what a model is, so they play no part."""

def infer(
    network: Path | Iterable[tuple[Sequence[int | str] | int | str, Any]] | Mapping[Any, Any], *,
    evidence: Path | Mapping[Any, int] | None = None, marginals: bool = False,
    read_as: Literal['uai', 'pyagrum', 'pgmpy'] | None = None, write_pr: Path | None = None,
    write_mar: Path | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """The partition function of a Markov or Bayesian network, or with `evidence` the probability of that.

    `network` is a UAI file, or tables: pairs of a scope and an array with one axis for each of its variables, which
    are integers or strings. `evidence` is a UAI evidence file, or a mapping from variables to values, counted from 0.
    With `marginals`, the result's `marginals` has each `variable` with the `shares` of its values and their `errors`."""

def permanent(
    matrix: MatrixSource, *, importance: Literal['uniform', 'sinkhorn', 'bethe'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """The permanent of a square, non-negative matrix: a file, a numpy or scipy matrix, or a list of rows.

    A networkx graph stands for its adjacency matrix, whose entries are the edges' `weight`, or 1."""

def matchings(
    graph: GraphSource, *, perfect: bool = False, directed: bool = False,
    read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    importance: Literal['uniform', 'sinkhorn', 'bethe'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the sets of edges that share no vertex, the empty one too; with `perfect=True`, those that cover all."""

def paths(
    graph: GraphSource, source: Hashable=None, target: Hashable=None, *, all_pairs: bool = False,
    max_length: float | None = None, directed: bool = False, lengths: bool = False, shorter_than: float | None = None,
    edge_lengths: bool = True, read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    importance: Literal['uniform', 'bethe'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the simple paths from `source` to `target`; with neither, between the file's ends or all pairs.

    `max_length=L` leaves out longer paths.
    `lengths=True` adds their distribution as `result.lengths`. With `shorter_than=L` the result is the probability
    that a uniformly chosen path is shorter than L."""

def hamiltonian(
    graph: GraphSource, *, directed: bool = False, read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    importance: Literal['uniform', 'sinkhorn', 'bethe'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the cycles through all vertices. An undirected cycle counts once."""

def colorings(
    graph: GraphSource, colors: int, *, directed: bool = False,
    read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the ways to give each vertex one of `colors` colours so that neighbours differ."""

def independent_sets(
    graph: GraphSource, *, directed: bool = False, read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the sets of vertices that hold no edge, the empty one too."""

def cliques(
    graph: GraphSource, size: int, *, directed: bool = False,
    read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the sets of `size` vertices that are all neighbours, maximal or not."""

def walks(
    length: int, *, importance: Literal['uniform', 'flood'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the self-avoiding walks of `length` steps from the origin of the square lattice."""

def linear_extensions(
    order: GraphSource, *, directed: bool = False, read_as: Literal['edges', 'adjacency', 'lgl'] | None = None,
    importance: Literal['uniform', 'jensen1', 'jensen2', 'jensen3', 'descendants', 'bethe'] | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the orders of all vertices in which each edge's first vertex comes before its second."""

def degrees(
    source: GraphSource | None=None, *, graph: GraphSource | None = None,
    read_as: Literal['edges', 'adjacency', 'lgl'] | None = None, sample: int | None = None,
    method: Literal['auto', 'sis', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the labelled simple graphs with these degrees.

    `source` is a sequence, text such as "5,6,1x11" or a file of numbers; or a networkx graph or an adjacency matrix,
    whose degrees are taken. With `sample=K`, the result's `samples` are K such graphs as lists of edges."""

def tables(
    source: MatrixSource | None=None, *, rows: Path | Iterable[int] | None = None,
    columns: Path | Iterable[int] | None = None, first_row: Literal['data', 'header'] | None = None,
    sample: int | None = None, sampler: Literal['auto', 'rejection', 'metropolis'] = 'auto',
    statistic: str | Callable[[Any], Any] | None = None, quantiles: str | Iterable[float] = '0.025,0.5,0.975',
    draws: int | None = None,
    method: Literal['auto', 'sis', 'blanchet', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the 0/1 tables with the margins of `source`, or with the sums `rows` and `columns`.

    `source` is a file, an array, a sparse matrix or a bipartite networkx graph. With `sample=K`, the result's `samples`
    are K such tables. `statistic` is a name or a function of a table; the result then has its `mean` and `quantiles`
    over all the tables, and the `p_value` of `source`."""

def integer(
    source: ProgramSource, *, score: Literal['distance', 'satisfied'] = 'distance', bounds: Any | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """Count the integer solutions of linear constraints.

    `source` is an OPB, LP or MPS file, or constraints as `scipy.optimize.milp` takes them: a tuple `(A, low, high)`,
    a `LinearConstraint`, or a list of those. `A` may be sparse, and None is a missing side. With arrays, `bounds` is
    `(lower, upper)` or a `Bounds`; by default variables are at least 0, and the constraints have to limit them."""

def reliability(
    network: GraphSource, *, demand: float | None = None, failure: float | None = None, source: Hashable | None = None,
    target: Hashable | None = None, terminals: str | Iterable[Hashable] | None = None, directed: bool = False,
    read_as: Literal['edges', 'adjacency', 'lgl'] | None = None, curve: bool = False, spread: float | None = None,
    noise: Any = 'uniform', met_with: float | None = None,
    method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset', 'spectrum', 'permutation', 'sampling'] = 'auto',
    via: Literal['auto', 'direct', 'cnf'] = 'auto', emit_cnf: Path | None = None, epsilon: float = 0.05,
    delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
    require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
    oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
    budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
    levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
    scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
    recapture: Literal['classic', 'online'] = 'classic',
    nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
    smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    progress: Callable[[Result], object] | None = None, checkpoint: Path | None = None,
) -> Result:
    """The probability that a network fails: that its maximum flow is below `demand`, or that `terminals` are cut off.

    `network` is a file, a networkx graph whose edges may have a `capacity` and a `failure`, or a list of such rows as
    (tail, head, capacity, failure). With `met_with`, the result's `count` is the largest demand that is met with that
    probability."""

def optimize(
    source: GraphSource | Callable[[Any], Any], *, problem: Literal['maxsat', 'integer', 'maxcut', 'tsp'] | None = None,
    bits: int | None = None, permutation: int | None = None, bounds: Any | None = None, maximize: bool = False,
    method: Literal['splitting', 'ce'] = 'splitting', repeats: int = 4, time_limit: float = 60.0, seed: int = 1,
    jobs: int | None = None, memory: int = 2000, verbose: bool = False, budget: int | None = None,
    rarity: float | None = None, sweeps: int | None = None,
) -> Optimum:
    """Search for the best solution of a file's problem, or for the least value of a function.

    `source` is a path (WCNF, OPB, LP, MPS, TSPLIB, a graph or a matrix), a `pysat.formula.WCNF`, a graph or a matrix
    with `problem="maxcut"` or `"tsp"`, or a function. A function takes an array with one candidate in each row and
    returns one number for each; `bits=N`, `permutation=N` or `bounds=[(low, high), ...]` says what a candidate is, and
    `maximize=True` asks for its largest value. The methods are splitting and ce."""

def estimate_tree(
    tree: SearchTree, *, epsilon: float = 0.05, delta: float = 0.05, time_limit: float = 60.0, seed: int = 1,
    jobs: int | None = None, require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000,
    verbose: bool = False, scheduler: str | None = None, executor: Any | None = None, budget: int | None = None,
    step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
    progress: Callable[[Result], object] | None = None,
) -> Result:
    """Estimate the size, or the total cost, of a tree that is too large to walk. A small one is walked whole.

    It takes the options of a run, and `budget`, `step` and `selection`. The tree's methods are called from one thread
    unless `jobs` says otherwise."""

def rare_event(
    score: Callable[[Any], Any], level: float, inputs: Iterable[Any] | Callable[..., Any], *, move: Callable[..., Any] | None=None,
    method: Literal['splitting', 'ce', 'variance', 'minxent'] = 'splitting', epsilon: float = 0.05, delta: float = 0.05,
    time_limit: float = 60.0, seed: int = 1, jobs: int = 1, memory: int = 2000, verbose: bool = False,
    scheduler: str | None = None, executor: Any | None = None, budget: int | None = None, modes: int | None = None,
    progress: Callable[[Result], object] | None = None, rarity: float | None = None,
    levels: str | Iterable[float] = 'pilot', sweeps: int | None = None,
    cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
) -> Result:
    """The probability that `score` is above `level`, as the result's `count`.

    `score` takes an array with one point in each row, and returns one number for each. `inputs` is a list of
    independent distributions from scipy.stats, or a function `inputs(count, generator)` that draws points and then
    needs a `move(points, level, generator)`. The methods are splitting, ce, variance and minxent."""

def expectation(
    function: Callable[[Any], Any], inputs: Iterable[Any], *, method: Literal['ce', 'variance'] = 'ce',
    epsilon: float = 0.05, delta: float = 0.05, time_limit: float = 60.0, seed: int = 1, jobs: int = 1,
    memory: int = 2000, verbose: bool = False, scheduler: str | None = None, executor: Any | None = None,
    budget: int | None = None, modes: int | None = None, progress: Callable[[Result], object] | None = None,
) -> Result:
    """The mean of a non-negative function of independent inputs from scipy.stats, as the result's `count`.

    `function` takes an array with one point in each row, and returns one number for each. The methods are ce and
    variance."""

class Counter:
    """Many questions of one formula, in the shape of a PySAT solver. It serves one thread at a time.

    It compiles the formula into a circuit where it can, and keeps that until a clause is added. It can be pickled.
    The source and the options are those of `count`; `time_limit` holds for each call."""

    def __init__(
        self, bootstrap_with: FormulaSource=(), *,
        method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
        projection: str | Iterable[Any] | None = None, weights: Mapping[Any, Number] | None = None,
        variables: int | None = None, assume: int | str | Iterable[Any] | None = None,
        query: int | str | Iterable[Any] | None = None, marginals: bool = False, rational: bool = False,
        progress: Callable[[Result], object] | None = None, epsilon: float = 0.05, delta: float = 0.05,
        time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
        require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
        scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
        oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
        budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
        guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
        levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
        cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
        scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
        recapture: Literal['classic', 'online'] = 'classic',
        nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
        smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    ) -> None:
        """The options hold for each call."""

    def add_clause(self, clause: Iterable[Any]) -> None:
        """Add a clause. Its literals are numbers, or PySAT's atoms and negated atoms."""

    def append_formula(self, formula: FormulaSource) -> None:
        """Add a formula's clauses. Weights, a projection and XOR rows can come only from the first source."""

    def nof_vars(self) -> int:
        """The number of variables, or of a PySAT `Formula`'s atoms."""

    def nof_clauses(self) -> int:
        """The number of clauses, the added ones included."""

    def count(
        self, assumptions: int | str | Iterable[Any] | None=(), *,
        method: Literal['auto', 'exact', 'se', 'backward', 'splitting', 'ssm', 'capture-recapture', 'extended-capture-recapture', 'ce', 'minxent', 'samplesearch', 'hashing', 'simulation', 'oracle', 'mini-bucket', 'coverage', 'witnesses', 'tilting', 'tilted-simulation', 'diagrams', 'forward-checking', 'se-with-moves', 'cutset'] = 'auto',
        projection: str | Iterable[Any] | None = None, weights: Mapping[Any, Number] | None = None,
        variables: int | None = None, assume: int | str | Iterable[Any] | None = None,
        query: int | str | Iterable[Any] | None = None, marginals: bool = False, rational: bool = False,
        progress: Callable[[Result], object] | None = None, epsilon: float = 0.05, delta: float = 0.05,
        time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
        require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
        scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
        oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
        budget: int | None = None, step: int = 1, selection: Literal['threshold', 'jensen'] = 'threshold',
        guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None, look_ahead: bool = True,
        levels: str | Iterable[float] = 'pilot', rarity: float | None = None, sweeps: int | None = None,
        cloning: Literal['even', 'basic', 'enhanced', 'none'] = 'even',
        scan: Literal['systematic', 'random'] = 'systematic', estimator: Literal['product', 'direct'] = 'product',
        recapture: Literal['classic', 'online'] = 'classic',
        nesting: Literal['auto', 'tempered', 'count', 'clauses'] = 'auto',
        smoothing: Literal['power', 'linear', 'step'] = 'step', propagate: bool = True, learning_rate: float = 0.6,
    ) -> Result:
        """Count the models that have these literals. Options, such as `marginals` or `weights`, hold for this call."""

    def evaluate(self, weights: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The natural logarithms of the counts under a batch of weights, and their derivatives by each weight.

        `weights[..., v - 1, 0]` weighs -v and `weights[..., v - 1, 1]` weighs v; none is negative. They take the place
        of the formula's own. A hidden variable's weights do not count, and its derivatives are 0. Where a count is 0
        its logarithm is -inf, and its derivatives are NaN. Raises TimeoutError if the formula does not compile in time."""

    def most_probable(self, assumptions: int | str | Iterable[Any] | None=()) -> list[int] | None:
        """A heaviest model that has these literals, as a literal of each shown variable. None if there is no model.

        Raises TimeoutError if the formula does not compile in time."""

    def sample(
        self, n: int=1, assumptions: int | str | Iterable[Any] | None=(), *,
        method: Literal['auto', 'exact', 'se', 'splitting', 'samplesearch', 'mini-bucket', 'simulation'] = 'auto',
        whole_models: bool = False, projection: str | Iterable[Any] | None = None,
        weights: Mapping[Any, Number] | None = None, variables: int | None = None,
        assume: int | str | Iterable[Any] | None = None, epsilon: float = 0.05, delta: float = 0.05,
        time_limit: float = 60.0, seed: int = 1, jobs: int | None = None,
        require: Literal['exact', 'pac', 'interval'] | None = None, memory: int = 2000, verbose: bool = False,
        scheduler: str | None = None, executor: Any | None = None, simplify: bool = True,
        oracle: Literal['glucose4', 'glucose3', 'minisat22', 'maplechrono', 'maplecm', 'cadical153', 'cadical195', 'pycosat'] | None = None,
        budget: int | None = None, guide: Literal['none', 'uniform', 'moment', 'bethe', 'mini-bucket'] | None = None,
        rarity: float | None = None, sweeps: int | None = None,
    ) -> Samples:
        """Draw `n` models that have these literals. Options hold for this call.

        Each call draws new ones, unless it is given a `seed`."""

    def save(self, path: Path) -> None:
        """Store the formula's circuit: in c2d's format if the name ends in `.nnf`, and else in satcount's own.

        Raises TimeoutError if the formula does not compile in time."""

    def delete(self) -> None:
        """Free the formula and all that was kept of it, as leaving a `with` block does."""

    def __enter__(self) -> Self: ...

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None: ...

    def __getstate__(self) -> dict[str, Any]: ...
