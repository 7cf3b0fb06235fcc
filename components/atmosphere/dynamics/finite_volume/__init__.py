"""Lin-Rood finite-volume dynamics on the cubed sphere. See docs/science/finite-volume.md."""

from components.atmosphere.dynamics.finite_volume.core import FiniteVolumeCore

__all__ = ["FiniteVolumeCore"]
