"""Exact counting by complete search: `-m exact`."""

from satcount.methods.exact.search import ExactSearch

__all__ = ["ExactSearch"]
