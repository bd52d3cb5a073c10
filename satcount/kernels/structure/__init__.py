"""Compiled preprocessing, and the counting of hashed cells."""
