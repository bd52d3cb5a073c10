"""Compiling a formula into a circuit, and asking that."""
