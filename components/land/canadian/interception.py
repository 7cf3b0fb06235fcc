"""The rain, snow and heat that the canopy holds."""

from typing import NamedTuple

from components.land.canadian.balance import Canopy
from components.land.canadian.state import SNOW_FREE, SNOWY, Tiles
from coupler.constants import FREEZING_POINT, LATENT_FUSION
from coupler.kernels import (
    Profile,
    Real,
    Record,
    clip,
    double,
    inline,
    maximum,
    minimum,
    single,
    where,
)

NEARLY_ALL = 1 - 1e-6  # so that float32 rounding cannot overdraw a store
TRACE = 1e-9


class Water(NamedTuple):
    """kg m-2, in float64."""

    liquid: Real
    frozen: Real


@inline
def _over_canopies(values: Profile, areas: Profile) -> Real:
    """The tile's mean of something that the canopy of each side has."""
    return areas[2 * SNOW_FREE + 1] * values[SNOW_FREE] + areas[2 * SNOWY + 1] * values[SNOWY]


@inline
def hand_out_stores(tiles: Tiles, areas: Profile, falling: Water) -> tuple[Water, Water, Real]:
    """Empty the tile's canopy stores, for its subareas to refill.

    Gives the load on unit plant area; the precipitation, with any load that has lost its plants;
    and the heat that is spare because the plants' mass has changed.
    """
    plants = _over_canopies(tiles.plant_area, areas)
    water = where((plants > TRACE) & (tiles.canopy_water > TRACE), tiles.canopy_water, 0.0)
    snow = where((plants > TRACE) & (tiles.canopy_snow > TRACE), tiles.canopy_snow, 0.0)
    dropped = Water(tiles.canopy_water - water, tiles.canopy_snow - snow)
    celsius = double(tiles.canopy_temperature) - FREEZING_POINT
    spare = tiles.canopy_heat - _over_canopies(tiles.canopy_capacity, areas) * celsius
    tiles.canopy_water = tiles.canopy_snow = tiles.canopy_heat = 0.0
    per_plants = 1 / maximum(plants, TRACE)
    return (
        Water(water * per_plants, snow * per_plants),
        Water(falling.liquid + dropped.liquid, falling.frozen + dropped.frozen),
        spare,
    )


@inline
def intercept(
    tiles: Tiles, options: Record, side: int, load: Water, falling: Water
) -> tuple[Water, Water]:
    """What this side's canopy holds, and what falls through its gaps or drips."""
    plants, caught = double(tiles.plant_area[side]), double(maximum(1 - tiles.sky_view[side], 0.0))
    water, snow = load.liquid * plants, load.frozen * plants
    held = Water(
        minimum(
            water + options.wetted_share * caught * falling.liquid, options.leaf_water * plants
        ),
        minimum(snow + caught * falling.frozen, options.leaf_snow * plants),
    )
    return held, Water(
        maximum(water + falling.liquid - held.liquid, 0.0),
        maximum(snow + falling.frozen - held.frozen, 0.0),
    )


@inline
def usable(water: Real, timestep: float) -> Real:
    """The rate that empties a store. A trace is left, or it would dwindle into slow denormals."""
    return where(water > TRACE, single(water), 0.0) * (NEARLY_ALL / timestep)


@inline
def canopy_of(
    tiles: Tiles,
    options: Record,
    side: int,
    held: Water,
    sunlight: Real,
    stomata: Real,
    most_transpired: Real,
) -> Canopy:
    """It evaporates from the larger of its two stores."""
    water, snow, temperature = single(held.liquid), single(held.frozen), tiles.canopy_temperature
    frosted = where(water + snow > 1e-6, snow - water, FREEZING_POINT - temperature) > 0
    room = tiles.plant_area[side] * where(frosted, options.leaf_snow, options.leaf_water)
    store = where(frosted, snow, water)
    return Canopy(
        sunlight,
        tiles.sky_view[side],
        temperature,
        tiles.canopy_capacity[side] / options.fast_step,
        minimum(store / maximum(room, TRACE), 1.0),
        where(frosted, 1.0, 0.0),
        stomata,
        usable(store, options.fast_step),
        most_transpired,
    )


@inline
def melt_and_freeze(tiles: Tiles, areas: Profile, air_temperature: Real) -> None:
    """The canopy's heat melts its snow, or its cold freezes its water. Sets its temperature."""
    melt = clip(tiles.canopy_heat / LATENT_FUSION, -tiles.canopy_water, tiles.canopy_snow)
    tiles.canopy_heat -= LATENT_FUSION * melt
    tiles.canopy_water += melt
    tiles.canopy_snow -= melt
    capacity = single(_over_canopies(tiles.canopy_capacity, areas))
    celsius = single(tiles.canopy_heat) / maximum(capacity, TRACE)
    tiles.canopy_temperature = where(capacity > TRACE, FREEZING_POINT + celsius, air_temperature)
