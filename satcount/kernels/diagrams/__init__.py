"""Compiling from the bottom up: along a circuit of gates, and along a tree decomposition."""
