"""Fluxes through overlapping clouds (eqs. 12, 23-24), and the heating that they cause.

The flux from either side is written as the local black-body flux plus every change of B further
out, weighted by its transmission 1 - alpha. A cloud is black at the temperature of its near edge,
so it hides whatever lies within and behind it. A layer's term is therefore
multiplied by the chance that no layer from the observer up to and including it is cloudy.
"""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.columns import Air
from components.atmosphere.physics.radiation.longwave.held import (
    FROM_ABOVE,
    FROM_BELOW,
    LOWER,
    UPPER,
    Held,
)
from components.atmosphere.physics.radiation.longwave.temperatures import (
    black_body,
    interface_temperatures,
)
from components.atmosphere.physics.radiation.overlap import Passage, cross, passage, resolved_cover
from components.atmosphere.physics.workspace import Workspace
from coupler.constants import CP_AIR
from coupler.kernels import Profile, Real, column_kernel, double, inline, maximum, scratch, single

HIDDEN = 1e-20  # a floor on the chance of seeing through cloud, above the slow denormal numbers


class Sources(NamedTuple):
    edge: Profile  # B at the interfaces
    middle: Profile  # B at the mid-levels


class Clouds(NamedTuple):
    maximum_random: bool
    cover: Profile
    gap: Profile  # what black cloud leaves open: of the cloudy region, or at random of the layer
    ways: Profile  # [layer, side, 2]: the `Passage` into a layer from that side


class View(NamedTuple):
    """What an interface sees on looking up or down: changes in B, counted downward."""

    all_sky: Real
    clear_sky: Real
    unclouded: Real  # the chance of no cloud on the way


@inline
def _describe_clouds(work: Workspace, clouds: Clouds) -> None:
    cover, ways = clouds.cover, clouds.ways
    for k in range(len(cover)):
        cover[k] = resolved_cover(work.cloud_fraction[k])
        share = single(1.0) if clouds.maximum_random else work.cloud_fraction[k]  # eq. 12
        clouds.gap[k] = 1.0 - share * work.cloud_emissivity[k]
    if clouds.maximum_random:
        for k in range(1, len(cover)):
            down, up = ways[k, FROM_ABOVE], ways[k - 1, FROM_BELOW]
            down[0], down[1] = passage(cover[k - 1], cover[k])
            up[0], up[1] = passage(cover[k], cover[k - 1])


@inline
def _look(
    held: Held, sources: Sources, clouds: Clouds, k: int, first: int, stop: int, step: int
) -> View:
    """From interface k through the layers `range(first, stop, step)`."""
    if first == stop:
        return View(single(0.0), single(0.0), single(1.0))
    edge, alpha = sources.edge, held.absorptivity[k]
    side = FROM_ABOVE if step > 0 else FROM_BELOW
    middle, nearest = sources.middle[first], held.nearest[first]
    clear_sky = (1.0 - nearest[2 * side + UPPER]) * (middle - edge[first])
    clear_sky += (1.0 - nearest[2 * side + LOWER]) * (edge[first + 1] - middle)
    # With maximum-random overlap, the lines of sight still open are counted region by region.
    clear, cloudy = 1.0 - clouds.cover[first], clouds.cover[first] * clouds.gap[first]
    unclouded = clear + cloudy if clouds.maximum_random else clouds.gap[first]
    all_sky = unclouded * clear_sky
    for n in range(1, (stop - first) * step):
        layer = first + n * step
        transmission = 1.0 - 0.5 * (alpha[layer] + alpha[layer + 1])
        term = transmission * (edge[layer + 1] - edge[layer])
        if clouds.maximum_random:
            way = clouds.ways[layer, side]
            clear, cloudy = cross(Passage(way[0], way[1]), clear, cloudy)
            cloudy = maximum(cloudy * clouds.gap[layer], HIDDEN)
            unclouded = clear + cloudy
        else:
            unclouded *= clouds.gap[layer]
        clear_sky += term
        all_sky += unclouded * term
    return View(all_sky, clear_sky, unclouded)


@column_kernel
def compute_fluxes(air: Air, work: Workspace, held: Held, maximum_random: bool) -> None:
    levels = len(air.temperature)
    sources = Sources(scratch(levels + 1), scratch(levels))
    clouds = Clouds(maximum_random, scratch(levels), scratch(levels), scratch(levels, 2, 2))
    _describe_clouds(work, clouds)
    interface_temperatures(air, work.longwave_up, sources.edge)
    for k in range(levels):
        sources.edge[k] = black_body(sources.edge[k])
        sources.middle[k] = black_body(single(air.temperature[k]))
    sources.edge[levels] = held.surface_emission = single(work.longwave_up)

    for k in range(levels + 1):
        above = _look(held, sources, clouds, k, k - 1, -1, -1)
        below = _look(held, sources, clouds, k, k, levels, 1)
        # How far the downward flux falls short of B here. Space is the last step, from B(0) to 0.
        space = sources.edge[0] * (1.0 - held.emissivity[k])
        shortfall = above.all_sky + above.unclouded * space
        clear_shortfall = above.clear_sky + space
        held.net_flux[k] = below.all_sky + shortfall
        held.surface_transmission[k] = below.unclouded * (1.0 - held.absorptivity[k, levels])
        if k == 0:
            held.outgoing_clear = below.clear_sky + clear_shortfall
        if k == levels:
            work.longwave_down = double(sources.edge[k]) - shortfall
            work.longwave_down_clear = double(sources.edge[k]) - clear_shortfall


@column_kernel
def apply_heating(air: Air, work: Workspace, held: Held, timestep: float) -> None:
    """The held fluxes, plus the change since in the surface's emission (Hogan and Bozzo 2015)."""
    levels = len(air.temperature)
    change = work.longwave_up - held.surface_emission
    below = work.longwave_up - work.longwave_down
    for k in range(levels - 1, -1, -1):
        above = held.net_flux[k] + change * held.surface_transmission[k]
        air.temperature[k] += (below - above) * (timestep / CP_AIR) / air.mass[k]
        below = above
    work.outgoing_longwave = below
    clear_transmission = 1.0 - held.absorptivity[0, levels]
    work.outgoing_longwave_clear = held.outgoing_clear + change * clear_transmission
