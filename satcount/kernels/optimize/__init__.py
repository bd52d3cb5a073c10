"""The landscapes that optimisation searches."""
