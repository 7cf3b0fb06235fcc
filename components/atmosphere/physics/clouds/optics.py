"""Particle sizes, emissivity and column totals of any cloud (Kiehl et al. 1998, eqs. 5-6, 13-15).

These steps read only the workspace's cloud fraction, water path and ice fraction, so they serve
diagnosed and predicted clouds alike.
"""

from components.atmosphere.columns import Air
from components.atmosphere.physics.workspace import Workspace
from coupler.kernels import Real, Record, clip, exp, inline, maximum, routine, single
from coupler.options import Options, parameter

DIFFUSIVITY = 1.66  # D of eq. 13
LIQUID_ABSORPTION = 0.090361  # m2 g-1 (eq. 14)
ICE_ABSORPTION = 0.005  # m2 g-1, and
ICE_ABSORPTION_BY_SIZE = 1.0  # um m2 g-1, over the radius (eq. 15)
CONTINENTAL_COLDEST = 243.16  # K: drops over land are of maritime size below this, and
CONTINENTAL_RANGE = 20.0  # K: of continental size when this much warmer (eq. 5)
KILOGRAMS_PER_GRAM = 1e-3


class OpticsOptions(Options):
    sea_droplet_radius: float = parameter(10.0, "um", "over sea and sea ice", ge=2, le=30)
    land_droplet_radius: float = parameter(5.0, "um", "of warm cloud over land", ge=2, le=30)
    low_ice_radius: float = parameter(10.0, "um", "of ice near the surface", ge=2, le=130)
    high_ice_radius: float = parameter(30.0, "um", "of ice aloft", ge=2, le=130)
    high_ice_level: float = parameter(
        0.4, "1", "p / ps above which ice has its high radius", ge=0, le=1
    )
    ice_transition: float = parameter(
        0.4, "1", "further p / ps over which it passes to its low radius", gt=0, le=1
    )


@inline
def droplet_radius(temperature: Real, land: Real, options: Record) -> Real:
    """Eq. 5, in um."""
    continental = land * clip((temperature - CONTINENTAL_COLDEST) / CONTINENTAL_RANGE, 0.0, 1.0)
    sea = options.sea_droplet_radius
    return sea + continental * (options.land_droplet_radius - sea)


@inline
def ice_radius(sigma: Real, options: Record) -> Real:
    """Eq. 6 as Rasch and Kristjánsson (1998) describe it, in um."""
    low = clip((sigma - options.high_ice_level) / options.ice_transition, 0.0, 1.0)
    return options.high_ice_radius + low * (options.low_ice_radius - options.high_ice_radius)


@inline
def emissivity(water_path: Real, ice_fraction: Real, radius_of_ice: Real) -> Real:
    """Eqs. 13-15, for a path in g m-2."""
    ice = ICE_ABSORPTION + ICE_ABSORPTION_BY_SIZE / radius_of_ice
    absorption = LIQUID_ABSORPTION * (1 - ice_fraction) + ice * ice_fraction
    return maximum(1 - exp(-DIFFUSIVITY * absorption * water_path), 0.0)


@routine
def find_optics(air: Air, work: Workspace, options: Record) -> None:
    """Fills the workspace's two radii and its cloud emissivity."""
    land, surface = single(work.land_fraction), single(air.surface_pressure)
    for k in range(len(air.temperature)):
        work.droplet_radius[k] = droplet_radius(single(air.temperature[k]), land, options)
        work.ice_radius[k] = ice_radius(air.pressure[k] / surface, options)
        work.cloud_emissivity[k] = emissivity(
            work.cloud_water_path[k], work.cloud_ice_fraction[k], work.ice_radius[k]
        )


@routine
def find_total_cover(work: Workspace, neighbours_overlap: bool) -> None:
    """With `neighbours_overlap`, a layer hides only what it adds to the cloud just above it."""
    clear, above = single(1.0), single(0.0)
    for k in range(len(work.cloud_fraction)):
        clear *= (1 - maximum(work.cloud_fraction[k], above)) / (1 - above)
        if neighbours_overlap:
            above = work.cloud_fraction[k]
    work.total_cloud = 1 - clear


@routine
def find_column_totals(work: Workspace, neighbours_overlap: bool = False) -> None:
    """Fills the total cover, and the cell's mean liquid and ice paths."""
    find_total_cover(work, neighbours_overlap)
    liquid, ice = single(0.0), single(0.0)
    for k in range(len(work.cloud_fraction)):
        water = work.cloud_fraction[k] * work.cloud_water_path[k]
        liquid += water * (1 - work.cloud_ice_fraction[k])
        ice += water * work.cloud_ice_fraction[k]
    work.liquid_path, work.ice_path = KILOGRAMS_PER_GRAM * liquid, KILOGRAMS_PER_GRAM * ice
