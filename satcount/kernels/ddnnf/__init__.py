"""Circuits in which each further question about a formula takes one pass."""
