"""The perfect matchings of a planar graph, as a Pfaffian (Fisher, Kasteleyn and Temperley).

If each face but one has an odd number of its edges oriented along it, all perfect matchings get one sign in the
Pfaffian of the oriented graph's matrix. That is computed modulo primes, as the matrix can be very ill-conditioned.
"""

import math
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.adapters.graphs.adjacency import Adjacency
from satcount.adapters.graphs.residues import PRIME_BITS, least_with_residues, primes_for
from satcount.kernels.graphs.matching_sums import pfaffian
from satcount.kernels.stop import Stop
from satcount.numbers import WIDE
from satcount.results.estimate import Estimate

EMBEDDING_WORK = 60_000  # for each edge

_UPDATE_WORK, _ROW_WORK, _WEIGHT_WORK, _PRIME_WORK = 0.15, 300, 150, 300_000  # for one prime
_DIGITS = 16  # of a real total


def may_be_planar(graph: Adjacency) -> bool:
    return len(graph.targets) // 2 <= 3 * graph.size - 6


class Kasteleyn:
    """For a graph that has a perfect matching. Real weights are read as the decimals that they print as."""

    def __init__(self, graph: Adjacency, count_is_integer: bool) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        self._graph = graph = graph.on(reverse_cuthill_mckee(graph.as_scipy(), symmetric_mode=True))
        self._count_is_integer, self._band = count_is_integer, int((graph.targets - graph.tails).max())
        self._is_planar = True  # as far as is known
        distinct, self._kinds = np.unique(graph.values, return_inverse=True)
        weights = [WIDE.normalize(Decimal(repr(weight))) for weight in distinct.tolist()]
        self._places = 0 if count_is_integer else max(-int(weight.as_tuple().exponent) for weight in weights)
        self._weights = [int(WIDE.scaleb(weight, self._places)) for weight in weights]

        # By Hadamard's inequality, as the square of the Pfaffian is the determinant.
        log_squares = np.logaddexp2.reduceat(2 * np.log2(graph.values), graph.starts[:-1])
        self._bits = math.ceil(log_squares.sum() / 4 + graph.size / 2 * self._places * math.log2(10)) + 1
        each = graph.size * (_UPDATE_WORK * self._band**2 + _ROW_WORK) + _WEIGHT_WORK * len(weights) + _PRIME_WORK
        self.least_work = EMBEDDING_WORK * len(graph.targets) / 2 + each * (1 + self._bits / PRIME_BITS)
        self.bytes = 8 * graph.size * self._band

    def count(self, stop: Stop) -> Estimate | None:
        """None if the graph is not planar."""
        graph = self._graph
        along = _orientation(graph, stop) if self._is_planar else None
        if along is None:
            self._is_planar = False
            return None
        upper = graph.tails < graph.targets
        rows, columns, kinds, signs = (
            graph.tails[upper],
            graph.targets[upper],
            self._kinds[upper],
            2.0 * along[upper] - 1,
        )

        def residue(prime: int) -> int:
            entries = signs * np.array([weight % prime for weight in self._weights])[kinds]
            return pfaffian(graph.size, self._band, rows, columns, entries, prime, stop)

        residues = ((residue(prime), prime) for prime in primes_for(self._bits + 2))
        total = abs(least_with_residues(-(1 << self._bits), residues))
        if self._count_is_integer:
            return Estimate.exactly(total, "exact")
        real = WIDE.scaleb(numbers.as_decimal(total), -self._places * graph.size // 2)
        return Estimate.exactly(numbers.rounded(real, _DIGITS), "exact")


def _orientation(graph: Adjacency, stop: Stop) -> NDArray[np.bool_] | None:
    """By arc, whether its edge points that way. In a tree of faces, each mends its parity at its parent's cost."""
    faces = _faces(graph, stop)
    if faces is None:
        return None
    face_of = np.empty(len(graph.targets), np.int64)
    face_of[np.concatenate(faces)] = np.repeat(np.arange(len(faces)), list(map(len, faces)))
    beyond = face_of[graph.reverse].tolist()
    ways_up: dict[int, int | None] = {}  # by face, in the order of the search: its arc that borders its parent
    for root in range(len(faces)):
        reached = [] if root in ways_up else [root]
        ways_up.setdefault(root, None)
        for arc in (arc for face in reached for arc in faces[face] if beyond[arc] not in ways_up):
            ways_up[beyond[arc]] = int(graph.reverse[arc])
            reached.append(beyond[arc])
    along: NDArray[np.bool_] = graph.tails < graph.targets
    for face, way_up in reversed(ways_up.items()):
        if way_up is not None and np.count_nonzero(along[faces[face]]) % 2 == 0:
            along[[way_up, graph.reverse[way_up]]] ^= True
    return along


def _faces(graph: Adjacency, stop: Stop) -> list[list[int]] | None:
    """The arcs around each face of a planar embedding."""
    import networkx

    is_planar, embedding = networkx.check_planarity(networkx.Graph(map(tuple, graph.edges().tolist())))
    if not is_planar:
        return None
    arcs = {ends: arc for arc, ends in enumerate(zip(graph.tails.tolist(), graph.targets.tolist(), strict=True))}
    faces = []
    while arcs:
        stop.check()
        ends, first = arcs.popitem()
        faces.append([first])
        while (ends := embedding.next_face_half_edge(*ends)) in arcs:
            faces[-1].append(arcs.pop(ends))
    return faces
