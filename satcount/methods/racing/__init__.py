"""Choosing among strategies by pilots, and sharing time between sampling and complete search."""
