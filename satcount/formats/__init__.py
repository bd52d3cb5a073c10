"""Bytes to problems and back."""
