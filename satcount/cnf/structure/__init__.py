"""Preprocessing that keeps the count but not the models: XORs, backbones, gates, definability and elimination."""

from satcount.cnf.structure.draft import Structure
from satcount.cnf.structure.schedule import USUAL_EFFORT, restructure

__all__ = ["USUAL_EFFORT", "Structure", "restructure"]
