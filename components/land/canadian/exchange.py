"""The fast part of a tile, on the atmosphere's clock: four subareas, and the heat beneath them."""

from numpy.typing import NDArray

from components.land.canadian.conduction import conduct_down, ground_of
from components.land.canadian.infiltration import move_front
from components.land.canadian.interception import Water, hand_out_stores, melt_and_freeze, usable
from components.land.canadian.radiation import share_sunlight
from components.land.canadian.snow_pack import freshen_snow, pack_of
from components.land.canadian.state import SIDES, SUBAREAS, Surface, Tiles
from components.land.canadian.stomata import canopy_conductance
from components.land.canadian.subarea import Part, Start, step_subarea
from components.land.canadian.turbulence import forget_where
from components.land.soil import Soil
from components.land.variables import WaterTotals
from components.land.weather import Weather, air_over
from coupler.constants import FREEZING_POINT, SECONDS_PER_DAY
from coupler.kernels import (
    Fields,
    Profile,
    Real,
    Record,
    any_lane,
    column_kernel,
    double,
    gather,
    inline,
    maximum,
    minimum,
    scratch,
    scratch_double,
    single,
    where,
)


@column_kernel
def exchange_fluxes(
    tiles: Tiles,
    surface: Surface,
    soil: Soil,
    fluxes: Fields,
    totals: WaterTotals,
    weather: Weather,
    cell_absorbed: NDArray,
    options: Record,
) -> None:
    """One step of every tile, under the weather of its cell."""
    cell, step = surface.cell, options.fast_step
    air, pack = air_over(cell, weather), pack_of(tiles, options)
    ground = ground_of(tiles, soil, step)
    areas, sunlight, on_canopy = (
        scratch_double(SUBAREAS),
        scratch_double(SUBAREAS),
        scratch(SUBAREAS),
    )
    _divide(tiles, double(pack.cover), areas)
    share_sunlight(tiles, cell, weather, cell_absorbed, areas, sunlight, on_canopy)
    visible = single(gather(weather.visible_direct, cell) + gather(weather.visible_diffuse, cell))

    falling = Water(gather(weather.rain, cell) * step, gather(weather.snow, cell) * step)
    load, falling, to_soil = hand_out_stores(tiles, areas, falling)
    start = Start(
        air,
        gather(weather.longwave_down, cell),
        falling,
        load,
        tiles.pond,
        pack,
        ground.from_first,
        canopy_conductance(tiles, air, visible, options.stomatal_factor),
        usable(tiles.pond + tiles.evaporable - tiles.evaporated, step),
        usable(tiles.extractable - tiles.transpired, step),
    )
    old_snow, old_soaked = single(tiles.snow), tiles.soaked
    to_soil += where(pack.cover > 0, 0.0, tiles.snow_heat)
    tiles.pond = tiles.snow_heat = 0.0
    _clear(fluxes)

    for subarea in range(SUBAREAS):
        if any_lane(areas[subarea] > 0):
            part = Part(subarea, areas[subarea], sunlight[subarea], on_canopy[subarea])
            to_soil += step_subarea(tiles, surface, fluxes, totals, options, start, part)
        forget_where(areas[subarea] == 0, tiles, subarea, air)

    conduct_down(tiles, ground, to_soil, step)
    melt_and_freeze(tiles, areas, air.temperature)
    tiles.snow = maximum(tiles.snow, 0.0)  # a pack that has melted can leave a rounding error
    freshen_snow(tiles, old_snow, single(falling.frozen))
    move_front(tiles, single(tiles.soaked - old_soaked), step)
    colder = minimum(air.temperature - FREEZING_POINT, ground.first.celsius)
    tiles.warmth += step / SECONDS_PER_DAY * (colder - tiles.warmth)


@inline
def _divide(tiles: Tiles, snow_cover: Real, areas: Profile) -> None:
    for side in range(SIDES):
        extent = snow_cover if side else 1 - snow_cover
        areas[2 * side] = extent * (1 - double(tiles.plant_share[side]))
        areas[2 * side + 1] = extent * tiles.plant_share[side]


@inline
def _clear(fluxes: Fields) -> None:
    fluxes.longwave_up = fluxes.sensible_heat = fluxes.vapour_flux = fluxes.latent_heat = 0.0
    fluxes.surface_temperature = fluxes.screen_temperature = 0.0
    fluxes.wind_reduction = fluxes.surface_drag = 0.0
