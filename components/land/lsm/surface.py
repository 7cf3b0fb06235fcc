"""Filling in what each tile is, from its type and the maps."""

from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from components.land.cover import GLACIER, LAKE, WETLAND
from components.land.first_state import THICKNESS
from components.land.lsm.lake import WATER_CAPACITY
from components.land.lsm.options import LandOptions
from components.land.lsm.radiation import dry_brightening, projection_terms
from components.land.lsm.state import Surface
from components.land.lsm.surface_types import KINDS, TYPES, Optics, largest_tiles
from components.land.soil import BAND_WEIGHTS, DARKEST_SOIL, SURFACE_DRYNESS, Soil, soil_of
from components.land.surface_maps import SurfaceMaps
from components.land.tiling import Tiling
from coupler.constants import CP_ICE, ICE_DENSITY

ROUGHNESS_PER_HEIGHT = 0.055
BURIED_AT = 0.6  # of their height: plants bend under snow


def trait(tiling: Tiling, name: str) -> NDArray[np.float64]:
    """An attribute of each tile's surface type."""
    return np.array([attrgetter(name)(each) for each in TYPES.values()], float)[tiling.type]


def make_tiling(options: LandOptions, maps: SurfaceMaps) -> Tiling:
    shares = largest_tiles(maps.type_shares(options), options.plant_tiles, options.smallest_tile)
    return Tiling(shares, KINDS, maps.cells, maps.context.portion)


def make_surface(options: LandOptions, maps: SurfaceMaps, tiling: Tiling) -> tuple[Surface, Soil]:
    kind, place = KINDS[tiling.type], np.searchsorted(maps.cells, tiling.cell)
    sand, clay = maps.texture(options.sand, options.clay)
    usual_wetness = np.where(kind == WETLAND, 1.0, maps.soil("soil_wetness")[place])
    soil = soil_of(sand[place], clay[place], usual_wetness)
    soil.heat_capacity[kind == LAKE] = WATER_CAPACITY
    soil.heat_capacity[kind == GLACIER] = CP_ICE * ICE_DENSITY

    surface = Surface(tiling.size)
    surface.cell, surface.kind = tiling.cell, kind
    surface.stretch = np.where(kind == LAKE, options.lake_depth / sum(THICKNESS), 1.0)
    surface.ekman_factor = np.sqrt(np.abs(np.sin(np.radians(maps.latitude[place]))))
    usual_moisture = SURFACE_DRYNESS * usual_wetness * soil.porosity
    albedo = maps.soil_albedo(options)[place] - dry_brightening(usual_moisture)
    surface.set("wet_albedo", np.outer(np.clip(albedo, DARKEST_SOIL, 0.6), BAND_WEIGHTS))
    smooth = {LAKE: options.lake_roughness, GLACIER: options.snow_roughness}
    surface.log_ground_roughness = np.log([smooth.get(k, options.soil_roughness) for k in kind])
    _describe_plants(surface, options, tiling)
    return surface, soil


def _describe_plants(surface: Surface, options: LandOptions, tiling: Tiling) -> None:
    height = options.canopy_height or trait(tiling, "height")
    surface.log_plant_roughness = np.log(ROUGHNESS_PER_HEIGHT * height)
    surface.burial_depth = BURIED_AT * height
    below = trait(tiling, "root_decay")[:, None] ** (100 * np.cumsum([0, *THICKNESS]))
    surface.set("roots", -np.diff(below) / (1 - below[:, -1:]))
    for name in ("carboxylation", "stomatal_slope", "coldest", "c4"):
        surface.set(name, trait(tiling, name))
    for name in ("wood_respiration", "soil_respiration"):
        surface.set(name, trait(tiling, name))
    for name in Optics._fields:
        surface.set(name, trait(tiling, f"optics.{name}"))
    phi_1, phi_2 = projection_terms(trait(tiling, "optics.leaf_angle"))
    surface.diffuse_path = (1 - phi_1 / phi_2 * np.log1p(phi_2 / phi_1)) / phi_2
