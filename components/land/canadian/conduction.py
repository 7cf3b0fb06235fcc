"""Heat in layers whose temperature is quadratic in depth (Verseghy 1991), by backward Euler.

A layer of mean temperature T, resistance r = thickness / conductivity and heat capacity C takes a
flux G_a at its top and passes G_b down. After a step dt its faces are at

    T_top = T + own G_a + cross G_b        T_base = T - cross G_a - own G_b

with own = r / 3 + dt / C and cross = r / 6 - dt / C. So layers can be stacked from the bottom up.
"""

from typing import NamedTuple

from components.land.canadian.state import THICKNESS, Tiles
from components.land.soil import Soil
from components.land.soil_heat import celsius_of
from coupler.kernels import Real, double, inline, single, where


class Layer(NamedTuple):
    celsius: Real
    own: Real  # m2 K W-1
    cross: Real


class Stack(NamedTuple):
    """Layers as felt from above: a flux G into them leaves their top at celsius + resistance G."""

    celsius: Real
    resistance: Real


class Ground(NamedTuple):
    """The top two layers, and the stacks that begin at each of the three."""

    first: Layer
    second: Layer
    from_first: Stack
    from_second: Stack
    from_third: Stack


@inline
def layer_of(celsius: Real, resistance: Real, warming: Real) -> Layer:
    """`warming` is dt / C."""
    return Layer(celsius, resistance / 3 + warming, resistance / 6 - warming)


@inline
def passed_down(layer: Layer, below: Stack, inflow: Real) -> Real:
    """G_b for a given G_a, W m-2."""
    return (layer.celsius - below.celsius - layer.cross * inflow) / (layer.own + below.resistance)


@inline
def stacked(layer: Layer, below: Stack) -> Stack:
    reach = layer.cross / (layer.own + below.resistance)
    return Stack(
        layer.celsius + reach * (layer.celsius - below.celsius), layer.own - reach * layer.cross
    )


@inline
def _soil_layer(tiles: Tiles, soil: Soil, k: int, timestep: float) -> Layer:
    """A partly frozen layer keeps its temperature."""
    capacity = soil.heat_capacity * THICKNESS[k]
    celsius = celsius_of(tiles.heat[k], tiles.water[k], capacity)
    return layer_of(celsius, tiles.resistance[k], where(celsius == 0, 0.0, timestep / capacity))


@inline
def ground_of(tiles: Tiles, soil: Soil, timestep: float) -> Ground:
    """No heat crosses the bottom."""
    first, second = _soil_layer(tiles, soil, 0, timestep), _soil_layer(tiles, soil, 1, timestep)
    third = _soil_layer(tiles, soil, 2, timestep)
    from_third = Stack(third.celsius, third.own)
    from_second = stacked(second, from_third)
    return Ground(first, second, stacked(first, from_second), from_second, from_third)


@inline
def conduct_down(tiles: Tiles, ground: Ground, energy: Real, timestep: float) -> None:
    """Spread `energy` (J m-2), which has entered at the top, through the layers."""
    upper = passed_down(ground.first, ground.from_second, single(energy) / timestep)
    lower = passed_down(ground.second, ground.from_third, upper)
    to_second, to_third = double(upper) * timestep, double(lower) * timestep
    tiles.heat[0] += energy - to_second
    tiles.heat[1] += to_second - to_third
    tiles.heat[2] += to_third
