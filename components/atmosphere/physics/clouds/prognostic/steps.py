"""The steps that both condensation schemes take in each layer, from the top down."""

from typing import NamedTuple

import numpy as np

from components.atmosphere.columns import VAPOUR, Air
from components.atmosphere.physics.clouds.prognostic.closure import (
    Layer,
    Moisture,
    condensation_to,
)
from components.atmosphere.physics.clouds.prognostic.conversion import Cloud, Conversion, convert
from components.atmosphere.physics.clouds.stratiform import condense, rain_evaporation
from coupler.constants import FREEZING_POINT, R_DRY_AIR
from coupler.kernels import (
    Fields,
    Real,
    Record,
    double,
    inline,
    maximum,
    minimum,
    single,
    variable,
    where,
)

NARROWEST = 0.02  # cover over which cloud water or precipitation is spread, at the least (CAM3)
TRACE = 1e-14  # kg/kg; less condensate is ignored, and evaporates, to avoid denormal numbers
MOST = 0.9999  # of the water that one step may convert, leaving room for rounding


class Memory(Fields):
    """Each layer as the scheme left it (all zero before the first step), and sums for history."""

    vapour = variable("kg kg-1", "q", "level", dtype=np.float32, restart=True)
    saturated = variable("kg kg-1", "q*", "level", dtype=np.float32, restart=True)
    condensate = variable("kg kg-1", "liquid and ice", "level", dtype=np.float32, restart=True)
    fraction = variable("1", "cloud fraction", "level", dtype=np.float32, restart=True)

    seconds = variable("s", "over which the sums have run", restart=True)
    pwaut = variable("kg m-2", "cloud liquid turned to rain by autoconversion", restart=True)
    pracw = variable("kg m-2", "cloud liquid collected by rain", restart=True)
    psacw = variable("kg m-2", "cloud liquid collected by snow", restart=True)
    psaut = variable("kg m-2", "cloud ice turned to snow by autoconversion", restart=True)
    psaci = variable("kg m-2", "cloud ice collected by snow", restart=True)
    prevap = variable("kg m-2", "stratiform precipitation evaporated", restart=True)


class Falling(NamedTuple):
    water: Real  # kg m-2 of rain and snow in this step
    widest: Real  # the largest cloud fraction above


@inline
def air_density(air: Air, k: int) -> Real:
    return air.pressure[k] / (R_DRY_AIR * single(air.temperature[k]))


@inline
def significant(condensate: Real) -> Real:
    return single(where(condensate > TRACE, condensate, 0.0))


@inline
def change_since_last(held: Memory, k: int, layer: Layer) -> Moisture:
    """What all other processes have done. The change of q* stands for those of T and p."""
    known = held.saturated[k] > 0
    return Moisture(
        where(known, layer.vapour - held.vapour[k], 0.0),
        where(known, layer.saturated - held.saturated[k], 0.0),
        where(known, layer.condensate - held.condensate[k], 0.0),
    )


@inline
def evaporate(
    air: Air, held: Memory, k: int, layer: Layer, fraction: Real, falling: Real, options: Record
) -> tuple[Layer, Real]:
    """RK eq. 20, B eq. 4. Returns the moistened layer, and the kg m-2 that it has taken."""
    efficiency = options.evaporation_efficiency * (1 - fraction)
    excess, humidity = condensation_to(layer, 1.0), layer.vapour / layer.saturated
    gain = rain_evaporation(falling, excess, humidity, efficiency, options.timestep)
    evaporated = minimum(gain * air.mass[k], falling)
    condense(air, k, -evaporated)
    held.prevap += evaporated
    gain = single(evaporated) / single(air.mass[k])
    saturated = maximum(layer.saturated - layer.feedback * gain, 0.5 * layer.saturated)
    return Layer(layer.vapour + gain, saturated, layer.condensate, layer.feedback), evaporated


@inline
def condense_cloud(air: Air, k: int, layer: Layer, condensed: Real, condensate: Real) -> Real:
    """Take the closure's result from the vapour. Returns the new condensate, in float64."""
    gone = condensed + layer.condensate <= 0
    after = where(gone, double(0.0), maximum(condensate + condensed, 0.0))
    condense(air, k, (after - condensate) * air.mass[k])
    return after


@inline
def shares_converted(
    air: Air,
    k: int,
    condensate: Real,
    frozen: Real,
    fraction: Real,
    droplets: Real,
    falling: Falling,
    options: Record,
) -> Conversion:
    """Precipitation from above collects as snow in a freezing layer, and otherwise as rain."""
    cloudy = maximum(fraction, NARROWEST)
    per_area = 1 / maximum(0.5 * (maximum(falling.widest, fraction) + fraction), NARROWEST)
    water, mass = significant(condensate) / cloudy, single(air.mass[k]) * cloudy * per_area
    cloud = Cloud(water * (1 - frozen), water * frozen, frozen, droplets, air_density(air, k), mass)
    flux = single(falling.water) * per_area * (1 / options.timestep)
    snow = where(single(air.temperature[k]) < FREEZING_POINT, flux, 0.0)
    return convert(cloud, flux - snow, snow, options)


@inline
def count_losses(held: Memory, shares: Conversion, liquid: Real, ice: Real) -> tuple[Real, Real]:
    """The kg m-2 that `liquid` and `ice` lose."""
    held.pwaut += shares.pwaut * liquid
    held.pracw += shares.pracw * liquid
    held.psacw += shares.psacw * liquid
    held.psaut += shares.psaut * ice
    held.psaci += shares.psaci * ice
    from_liquid = minimum(shares.pwaut + shares.pracw + shares.psacw, MOST)
    return from_liquid * liquid, minimum(shares.psaut + shares.psaci, MOST) * ice


@inline
def remember(
    air: Air, held: Memory, k: int, saturated: Real, condensate: Real, fraction: Real
) -> None:
    held.vapour[k], held.saturated[k] = air.tracers[VAPOUR, k], saturated
    held.condensate[k], held.fraction[k] = significant(condensate), fraction
