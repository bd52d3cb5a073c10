from satcount.kernels.graphs.arrays import Arcs
from satcount.kernels.tree import Tree

class ColoringTree(Tree):
    def __init__(self, graph: Arcs, colors: int, greedy: bool) -> None: ...
