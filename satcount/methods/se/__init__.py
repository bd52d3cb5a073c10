"""Stochastic enumeration of a formula: `-m se`."""

from satcount.methods.se.method import beliefs, count, leaves

__all__ = ["beliefs", "count", "leaves"]
