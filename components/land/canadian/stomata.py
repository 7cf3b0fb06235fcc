"""The canopy's conductance to transpiration, in the manner of Stewart (1988)."""

from typing import NamedTuple

from components.common.thermodynamics import saturation_pressure
from components.land.canadian.plants import GROUPS
from components.land.canadian.state import Tiles
from components.land.weather import Air
from coupler.constants import EPSILON, FREEZING_POINT
from coupler.kernels import (
    Real,
    any_lane,
    clip,
    exp,
    inline,
    log,
    maximum,
    minimum,
    routine,
    single,
    where,
)


class Stomata(NamedTuple):
    least_resistance: float  # s m-1, of unit leaf area
    half_light: float  # W m-2 of visible light, at which they are half open
    dryness_scale: float  # they open by at most this over (deficit in kPa) ** dryness_power
    dryness_power: float


STOMATA = (
    Stomata(200.0, 30.0, 0.65, 1.05),
    Stomata(125.0, 40.0, 0.50, 0.60),
    Stomata(85.0, 30.0, 0.50, 1.00),
    Stomata(100.0, 30.0, 0.50, 1.00),
)
SHUT = 1 / 5000  # m s-1, of a whole canopy
DARK = 2.0  # W m-2 of visible light
HALVING_SUCTION = 100.0  # m
COLDEST, HOTTEST, RAMP = -5.0, 50.0, 10.0  # C at which they shut, and K over which they do


@inline
def _vapour_deficit(air: Air) -> Real:
    """kPa."""
    saturated, _ = saturation_pressure(air.temperature, 0.0)
    actual = air.humidity * air.pressure / (EPSILON + (1 - EPSILON) * air.humidity)
    return 1e-3 * maximum(saturated - actual, 1.0)


@routine
def canopy_conductance(tiles: Tiles, air: Air, visible: Real, factor: float) -> Real:
    """m s-1, of the snow-free canopy under this much visible light."""
    if not any_lane(visible > DARK):
        return single(SHUT)
    log_deficit, total = log(_vapour_deficit(air)), single(0.0)
    for group in range(GROUPS):
        stomata, extinction = STOMATA[group], tiles.extinction[group]
        # The response K / (K + K_half) of a leaf, integrated down through the canopy.
        top = extinction * visible
        open_area = log(
            (top + stomata.half_light) / (top * tiles.shade[group] + stomata.half_light)
        )
        dryness = minimum(stomata.dryness_scale * exp(-stomata.dryness_power * log_deficit), 1.0)
        unstressed = open_area / (extinction * stomata.least_resistance)
        total += tiles.group_share[group] * unstressed * dryness
    celsius = tiles.canopy_temperature - FREEZING_POINT
    mildness = clip(minimum(celsius - COLDEST, HOTTEST - celsius) / RAMP, 0.0, 1.0)
    moistness = 1 / (1 + (tiles.root_suction / HALVING_SUCTION) ** 5)
    return where(visible > DARK, maximum(factor * total * mildness * moistness, SHUT), SHUT)
