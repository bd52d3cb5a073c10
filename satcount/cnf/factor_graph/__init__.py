"""Finds the factor graph that a formula encodes."""

from satcount.cnf.factor_graph.extraction import GraphModels, factor_graph_of
from satcount.cnf.factor_graph.graph import FactorGraph

__all__ = ["FactorGraph", "GraphModels", "factor_graph_of"]
