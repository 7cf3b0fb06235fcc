"""Infiltration behind a sharp wetting front, before and after ponding (Mein and Larson 1973).

Soil that has taken in F can take in K (1 + S / F), where K is the conductivity behind the front,
and S the suction at the front times the pore space that it fills.
"""

from components.land.canadian.state import Tiles
from components.land.soil import Soil
from coupler.constants import WATER_DENSITY
from coupler.kernels import (
    Real,
    any_lane,
    clip,
    double,
    inline,
    maximum,
    minimum,
    routine,
    single,
    sqrt,
    where,
)

BEHIND_FRONT = 0.5  # of the saturated conductivity: air is trapped
FRONT_MEMORY = 6 * 3600.0  # s, in which a front fades into the soil around it
TINY = 1e-9


@inline
def describe_front(tiles: Tiles, soil: Soil, liquid: Real, icy: Real) -> None:
    """Set K and S, for a top layer with these shares of its pores full of water and of ice."""
    b, open_pores = soil.exponent, maximum(1 - icy, 1e-3)
    behind = single(BEHIND_FRONT) ** (1 / (2 * b + 3))
    ahead = clip(liquid / open_pores, 0.01, behind)
    # The integral of K d(psi) across the front, over the K behind it.
    suction = soil.suction * b / (b + 3) * behind**-b * (1 - (ahead / behind) ** (b + 3))
    tiles.intake = BEHIND_FRONT * soil.permeability * open_pores**2
    filled = soil.porosity * open_pores * (behind - ahead)
    tiles.front_pull = WATER_DENSITY * maximum(suction, 0.0) * filled


@inline
def soakable(supply: Real, pond: Real, wetted: Real, pull: Real, intake: Real) -> Real:
    """What can enter in a step that brings `supply` evenly. `intake` is K dt; all in kg m-2."""
    at_ponding = pull * intake / maximum(supply - intake, TINY)
    before = where(supply > intake, clip(at_ponding - wetted, 0.0, supply), supply)
    before = where(pond > 0, 0.0, before)
    # For the rest of the step, Green and Ampt's equation by the midpoint rule.
    front, by_gravity = wetted + before, intake * maximum(1 - before / maximum(supply, TINY), 0.0)
    lead = 0.5 * by_gravity - front
    return before + maximum(lead + sqrt(lead**2 + 2 * by_gravity * (pull + front)), 0.0)


@routine
def infiltrate(
    tiles: Tiles, area: Real, supply: Real, pond: Real, limit: Real, timestep: float
) -> None:
    """Share one subarea's water among the soil, its pond and runoff."""
    water = supply + pond
    if any_lane(water > 0):
        intake = tiles.intake * timestep
        most = soakable(single(supply), single(pond), tiles.wetted, tiles.front_pull, intake)
        soaked = minimum(water, double(most * (1 + 1e-6)))  # rounding must leave no pond
        standing = minimum(water - soaked, double(limit))
        tiles.soaked += area * soaked
        tiles.pond += area * standing
        tiles.spilled += area * (water - soaked - standing)


@inline
def move_front(tiles: Tiles, soaked: Real, timestep: float) -> None:
    wetted = tiles.wetted / (1 + timestep / FRONT_MEMORY) + soaked
    tiles.wetted = where(wetted > TINY, wetted, 0.0)
