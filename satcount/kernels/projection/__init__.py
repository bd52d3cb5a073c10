"""Counting under a projection, with an oracle that says which assignments have a witness."""
