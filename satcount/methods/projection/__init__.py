"""Counting under a projection. A witness of some values is a model that has them."""
