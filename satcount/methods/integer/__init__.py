"""Counting the solutions of an integer program with no formula in between."""
