"""Circuits by simulation. With no gates this is plain sampling."""
