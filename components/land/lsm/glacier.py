"""The slow part of glaciers: conduction, and what they offer the skin."""

from components.land.first_state import DEPTH, LAYERS, THICKNESS
from components.land.lsm.state import Tiles
from components.land.soil import ICE_CONDUCTIVITY
from coupler.kernels import Profile, inline


@inline
def glacier_conductances(conductance: Profile) -> None:
    for k in range(LAYERS - 1):
        conductance[k] = ICE_CONDUCTIVITY / (DEPTH[k + 1] - DEPTH[k])


@inline
def offer_glacier(tiles: Tiles) -> None:
    tiles.top_resistance = 0.5 * THICKNESS[0] / ICE_CONDUCTIVITY
    tiles.evaporable = 0.5 * tiles.reserve
