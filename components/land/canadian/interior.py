"""The slow part of a tile, on the land's own clock. A block holds either soil or ice."""

from components.land.canadian.infiltration import describe_front
from components.land.canadian.seasons import grow_trees
from components.land.canadian.state import EDGES, LAYERS, THICKNESS, Surface, Tiles
from components.land.cover import GLACIER
from components.land.glacier import ablate
from components.land.soil import ICE_CONDUCTIVITY, WILTING_SUCTION, Soil
from components.land.soil_heat import ice_in, thermal_conductivity
from components.land.soil_water import DRAWABLE, pay_for_evaporation, percolate, pore_space
from components.land.variables import Outflow, WaterTotals
from coupler.constants import LATENT_FUSION
from coupler.kernels import (
    Real,
    Record,
    clip,
    column_kernel,
    double,
    inline,
    lane,
    maximum,
    minimum,
    routine,
    single,
    where,
)

LAST_SNOW = 0.01  # kg m-2: shrinking patches would never quite go
TINY = 1e-9


@inline
def permeable_thickness(soil_depth: float) -> tuple[float, float, float]:
    """The part of each layer that lies above bedrock, m."""
    return THICKNESS[0], THICKNESS[1], soil_depth - EDGES[2]


@column_kernel
def advance_interior(
    tiles: Tiles,
    surface: Surface,
    soil: Soil,
    outflow: Outflow,
    totals: WaterTotals,
    options: Record,
) -> None:
    """Settle the water that crossed the surface, let trees grow, and make the next offer."""
    _freeze_ponds_and_melt_traces(tiles, totals)
    runoff, drainage = tiles.spilled, double(0.0)
    if lane(surface.kind, 0) == GLACIER:
        melt, calved = ablate(tiles, _cap_snow(tiles, options.ice_sheet_snow))
        runoff += melt + tiles.soaked
    else:
        calved, drainage = _cap_snow(tiles, options.snow_cap), _move_water(tiles, soil, options)
        grow_trees(tiles, options.slow_step)
    tiles.soaked = tiles.spilled = tiles.evaporated = tiles.transpired = 0.0
    outflow.water, outflow.ice = runoff + drainage, calved
    totals.mrros += single(runoff)
    totals.mrro += single(runoff + drainage + calved)
    _offer(tiles, surface, soil, options)


@column_kernel
def first_offer(tiles: Tiles, surface: Surface, soil: Soil, options: Record) -> None:
    """Tell the surface what a newly made interior can give."""
    _offer(tiles, surface, soil, options)


@inline
def _freeze_ponds_and_melt_traces(tiles: Tiles, totals: WaterTotals) -> None:
    """A pond on frozen soil joins the snow. The last of the snow on thawed soil joins the pond."""
    frozen = clip(-tiles.heat[0] / LATENT_FUSION - tiles.water[0], 0.0, tiles.pond)
    melted = where((tiles.snow < LAST_SNOW) & (tiles.heat[0] > 0), tiles.snow, 0.0)
    tiles.pond += melted - frozen
    tiles.snow += frozen - melted
    tiles.heat[0] += LATENT_FUSION * (frozen - melted)
    totals.snm += single(melted - frozen)


@inline
def _cap_snow(tiles: Tiles, cap: float) -> Real:
    """Take away the snow beyond `cap`. It leaves its cold in the top layer."""
    spare = maximum(tiles.snow - cap, 0.0)
    cold = tiles.snow_heat * spare / maximum(tiles.snow, cap)
    tiles.snow -= spare
    tiles.snow_heat -= cold
    tiles.heat[0] += cold
    return spare


@inline
def _move_water(tiles: Tiles, soil: Soil, options: Record) -> Real:
    """Darcy flow. What the soil has no room for returns to the pond. Gives the drainage."""
    pay_for_evaporation(tiles)
    thickness, drainage = permeable_thickness(options.soil_depth), double(0.0)
    step, supply = options.slow_step / options.soil_substeps, tiles.soaked / options.soil_substeps
    for _ in range(int(options.soil_substeps)):
        overflow, drained = percolate(soil, tiles.water, tiles.heat, thickness, supply, 1.0, step)
        tiles.pond += overflow
        drainage += drained
    return drainage


@routine
def _offer(tiles: Tiles, surface: Surface, soil: Soil, options: Record) -> None:
    """Set what the surface may take and give until the next step."""
    if lane(surface.kind, 0) == GLACIER:
        for k in range(LAYERS):
            tiles.resistance[k] = THICKNESS[k] / ICE_CONDUCTIVITY
        tiles.evaporation_efficiency, tiles.evaporable = 1.0, 0.5 * tiles.reserve
        return
    thickness = permeable_thickness(options.soil_depth)
    supply, strain, least_suction = single(0.0), single(TINY), single(WILTING_SUCTION)
    for k in range(LAYERS):
        pores = pore_space(soil, thickness[k])
        wetness = maximum(single(tiles.water[k]) / pores, TINY)
        icy = ice_in(tiles.heat[k], tiles.water[k]) / pores
        liquid = maximum(wetness - icy, 0.0)
        tiles.resistance[k] = THICKNESS[k] / thermal_conductivity(soil, wetness, icy / wetness)
        if k == 0:
            _offer_top(tiles, surface, soil, liquid, icy)

        # Roots draw on a layer in so far as its suction falls short of wilting.
        spare = liquid - soil.wilting
        suction = soil.suction * maximum(liquid, soil.wilting) ** -soil.exponent
        usable = (spare > 1e-4) & (surface.roots[k] > 0)
        uptake = where(usable, surface.roots[k] * maximum(1 - suction / WILTING_SUCTION, 0.0), 0.0)
        least_suction = where(usable, minimum(least_suction, suction), least_suction)
        strain = maximum(strain, uptake / maximum(spare * pores, TINY))
        tiles.uptake[k] = uptake
        supply += uptake
    for k in range(LAYERS):
        tiles.uptake[k] /= maximum(supply, TINY)
    tiles.root_suction = least_suction
    # The layer under most strain is the first to give all that it may.
    tiles.extractable = where(supply > TINY, DRAWABLE * supply / strain, 0.0)


@inline
def _offer_top(tiles: Tiles, surface: Surface, soil: Soil, liquid: Real, icy: Real) -> None:
    tiles.top_moisture = liquid * soil.porosity
    # Lee and Pielke's (1 - cos(pi x))^2 / 4, with a cubic in place of the slow cosine.
    x = minimum(liquid / surface.field_capacity, 1.0)
    tiles.evaporation_efficiency = (x**2 * (3 - 2 * x)) ** 2
    spare = maximum(liquid - soil.air_dry, 0.0)
    tiles.evaporable = DRAWABLE * spare * pore_space(soil, THICKNESS[0])
    describe_front(tiles, soil, liquid, icy)
