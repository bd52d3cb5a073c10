"""Exact counting by search with components."""
