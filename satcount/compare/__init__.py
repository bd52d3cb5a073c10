"""Runs counters side by side, each run in a process of its own, and scores their answers."""
