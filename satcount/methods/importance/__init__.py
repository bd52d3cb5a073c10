"""Importance sampling from a learned law. `tilting` and `families` know no problem; `cnf` counts formulas."""
