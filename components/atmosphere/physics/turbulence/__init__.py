"""Vertical mixing by turbulence. See docs/science/boundary-layer.md and agcm3.md."""

from components.atmosphere.physics.turbulence.agcm3 import RelaxedBoundaryLayer
from components.atmosphere.physics.turbulence.holtslag_boville import HoltslagBoville

__all__ = ["HoltslagBoville", "RelaxedBoundaryLayer"]
