"""Exact counting by complete search: `-m exact`."""

from satcount.methods.exact.method import count
from satcount.methods.exact.search import ExactSearch

__all__ = ["ExactSearch", "count"]
