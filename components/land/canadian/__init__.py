"""The Canadian Land Surface Scheme, as AGCM3 has it. See docs/science/class.md."""

from components.land.canadian.model import CanadianLandScheme

__all__ = ["CanadianLandScheme"]
