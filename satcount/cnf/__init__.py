"""Formulas, their simplification and the SAT oracle."""
