"""The slow part of vegetated, bare and wetland tiles: soil water and heat."""

import math

from components.land.cover import WETLAND
from components.land.first_state import LAYERS, THICKNESS
from components.land.lsm.state import Surface, Tiles
from components.land.soil import Soil
from components.land.soil_heat import celsius_of, ice_in, thermal_conductivity
from components.land.soil_water import (
    DRAWABLE,
    pay_for_evaporation,
    percolate,
    pore_space,
    surface_runoff_share,
)
from coupler.constants import WATER_DENSITY
from coupler.kernels import (
    Profile,
    Real,
    Record,
    clip,
    double,
    exp,
    inline,
    lane,
    maximum,
    minimum,
    routine,
    single,
    where,
)

# Resistance of the soil's surface to vapour, exp(a - b wetness) s m-1 (Sellers et al. 1992).
DRY_LOG_RESISTANCE, LOG_RESISTANCE_SLOPE = 8.206, 4.255
AMPLE_ROOTS = 0.7  # well-watered roots can make up for the others while they are this share
MICROBIAL_RISE = math.log(2.0) / 10  # K-1
TOO_DRY, TOO_WET = 0.20, 0.23  # volume fractions of water that halve microbial respiration
BEST_MOISTURE_RESPONSE = (1 + math.sqrt(TOO_DRY / TOO_WET)) ** -2
TINY = 1e-9


@routine
def move_soil_water(
    tiles: Tiles, surface: Surface, soil: Soil, options: Record
) -> tuple[Real, Real]:
    """Pay for evaporation and let ponded water in. Gives surface runoff and drainage, kg m-2."""
    pay_for_evaporation(tiles)

    # A wetland is a sealed hollow: it loses only what overflows.
    drains = 0.0 if lane(surface.kind, 0) == WETLAND else 1.0
    step = options.slow_step / options.soil_substeps
    supply = tiles.ponded / options.soil_substeps
    per_pores = 1 / pore_space(soil, THICKNESS[0])
    runoff, drainage = double(0.0), double(0.0)
    for _ in range(int(options.soil_substeps)):
        wetness = single(tiles.water[0]) * per_pores
        icy = ice_in(tiles.heat[0], tiles.water[0]) * per_pores
        shed = supply * (drains * surface_runoff_share(soil, single(supply) / step, wetness, icy))
        overflow, drained = percolate(
            soil, tiles.water, tiles.heat, THICKNESS, supply - shed, drains, step
        )
        runoff += shed + overflow
        drainage += drained
    return runoff, drainage


@inline
def _half_resistance(tiles: Tiles, soil: Soil, k: int) -> Real:
    """To heat, from the centre of a layer to its edge: m2 K W-1."""
    water = maximum(single(tiles.water[k]), TINY)
    frozen = ice_in(tiles.heat[k], tiles.water[k]) / water
    wetness = water / pore_space(soil, THICKNESS[k])
    return 0.5 * THICKNESS[k] / thermal_conductivity(soil, wetness, frozen)


@routine
def soil_conductances(tiles: Tiles, soil: Soil, conductance: Profile) -> None:
    upper = _half_resistance(tiles, soil, 0)
    for k in range(LAYERS - 1):
        lower = _half_resistance(tiles, soil, k + 1)
        conductance[k] = 1 / (upper + lower)
        upper = lower


@routine
def offer_soil(tiles: Tiles, surface: Surface, soil: Soil) -> None:
    """Set what the skin may take from the soil until the next step."""
    pores = pore_space(soil, THICKNESS[0])
    wetness = single(tiles.water[0]) / pores
    spare = maximum(wetness - soil.air_dry, 0.0)
    open_pores = clip(spare / (soil.wilting - soil.air_dry), 1e-4, 1.0)
    tiles.top_resistance = _half_resistance(tiles, soil, 0)
    tiles.top_wetness = wetness
    tiles.pore_resistance = exp(DRY_LOG_RESISTANCE - LOG_RESISTANCE_SLOPE * wetness) / open_pores
    tiles.evaporable = DRAWABLE * spare * pores
    _offer_to_roots(tiles, surface, soil)
    tiles.microbial_respiration = _microbial_respiration(tiles, surface, soil)


@inline
def _offer_to_roots(tiles: Tiles, surface: Surface, soil: Soil) -> None:
    """Each layer gives in proportion to its roots and to its liquid water above wilting."""
    per_range, per_pores = 1 / (soil.unstressed - soil.wilting), 1 / pore_space(soil, 1.0)
    supply, strain = single(0.0), single(TINY)
    for k in range(LAYERS):
        liquid = single(tiles.water[k]) - ice_in(tiles.heat[k], tiles.water[k])
        spare = maximum(liquid * per_pores / THICKNESS[k] - soil.wilting, 0.0)
        tiles.uptake[k] = surface.roots[k] * minimum(spare * per_range, 1.0)
        supply += tiles.uptake[k]
        strain = maximum(strain, tiles.uptake[k] / maximum(spare * THICKNESS[k], TINY))
    per_supply = where(supply > TINY, 1 / supply, 0.0)
    for k in range(LAYERS):
        tiles.uptake[k] *= per_supply
    tiles.root_supply = minimum(supply / AMPLE_ROOTS, 1.0)
    # The layer under most strain is the first to give all that it may.
    tiles.extractable = where(supply > TINY, DRAWABLE * supply / (strain * per_pores), 0.0)


@inline
def _microbial_respiration(tiles: Tiles, surface: Surface, soil: Soil) -> Real:
    """From the temperature and moisture of the second layer, 10 to 30 cm down."""
    celsius = celsius_of(tiles.heat[1], tiles.water[1], soil.heat_capacity * THICKNESS[1])
    moisture = single(tiles.water[1]) / (WATER_DENSITY * THICKNESS[1])
    response = moisture * TOO_WET / ((TOO_DRY + moisture) * (TOO_WET + moisture))
    warmth = exp(MICROBIAL_RISE * (celsius - 10))
    return surface.soil_respiration * warmth * response / BEST_MOISTURE_RESPONSE
