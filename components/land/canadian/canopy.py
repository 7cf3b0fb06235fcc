"""The bulk canopy: four groups averaged into one, over snow-free ground and over snow."""

from typing import NamedTuple

from components.land.canadian.plants import CROPS, FOLIAGE, GROUPS
from components.land.canadian.seasons import leaves_of
from components.land.canadian.state import Surface, Tiles
from coupler.kernels import (
    Profile,
    Real,
    exp,
    inline,
    log,
    maximum,
    minimum,
    routine,
    single,
    sqrt,
)

ROUGHNESS_PER_HEIGHT = 0.1
BLENDING_HEIGHT = 50.0  # m, at which the groups' drag coefficients are averaged
SHORTEST = 0.02  # m
PLANT_HEAT_CAPACITY = 2700.0  # J kg-1 K-1
TINY = 1e-12


class Stands(NamedTuple):
    """For each group, on one side."""

    weight: Profile  # share of the canopy
    area: Profile  # plant area index
    sky_view: Profile


@routine
def blend_groups(tiles: Tiles, surface: Surface, side: int, depth: Real, stands: Stands) -> None:
    """Set the canopy of this side, where snow of this depth buries the lower part of it."""
    share, area, sky, drag = single(0.0), single(0.0), single(0.0), single(0.0)
    ratio, mass, pond = single(0.0), single(0.0), single(0.0)
    for group in range(GROUPS):
        foliage = FOLIAGE[group]
        grown = surface.crop_growth if group == CROPS else single(1.0)
        full_height = maximum(grown * surface.height[group], SHORTEST)
        height = maximum(full_height - depth, 0.0)
        exposed = height / full_height
        plants = exposed * (leaves_of(tiles, surface, group) + surface.stems[group])
        cover = surface.cover[group]
        if group >= CROPS:  # thin crops and grass stand in clumps of unit area index
            cover, plants = cover * minimum(plants, 1.0), maximum(plants, 1.0)
        stands.weight[group], stands.area[group] = cover, plants
        stands.sky_view[group] = exp(-foliage.sky_extinction * plants)

        length = ROUGHNESS_PER_HEIGHT * maximum(height, SHORTEST)
        share += cover
        area += cover * plants
        sky += cover * stands.sky_view[group]
        drag += cover / log(BLENDING_HEIGHT / length) ** 2
        ratio += cover * foliage.roughness_ratio
        mass += cover * surface.mass[group] * maximum(grown * exposed, 0.1)
        pond += cover * foliage.pond_limit

    per_share = 1 / maximum(share, TINY)
    for group in range(GROUPS):
        stands.weight[group] *= per_share
    tiles.plant_share[side] = minimum(share, 1.0)
    tiles.plant_area[side], tiles.sky_view[side] = area * per_share, sky * per_share
    tiles.roughness[side] = BLENDING_HEIGHT * exp(-1 / sqrt(maximum(drag * per_share, 0.005)))
    tiles.heat_roughness[side] = tiles.roughness[side] / maximum(ratio * per_share, 1.0)
    tiles.canopy_capacity[side] = PLANT_HEAT_CAPACITY * mass * per_share
    tiles.pond_limit[side] = pond * per_share


@inline
def leaf_area_index(tiles: Tiles, surface: Surface) -> Real:
    total = single(0.0)
    for group in range(GROUPS):
        total += surface.cover[group] * leaves_of(tiles, surface, group)
    return total
