"""The two waves that stand for all those to the left, and to the right, of the wind.

In Phillips's (1984) linear theory, an ellipse sends out waves along (cos phi, aspect * sin phi),
across and along the ridge. Each carries a stress in its own direction, in proportion to
cos(phi - phi_0), where phi_0 is the angle of (wind across, aspect * wind along).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from components.atmosphere.physics.gravity_waves.background import Source
from components.atmosphere.physics.gravity_waves.scinocca_mcfarlane.barriers import (
    CALM,
    Barriers,
    facing_speed,
    from_ridge_axes,
    to_ridge_axes,
)
from coupler.kernels import Real, Record, inline, maximum, minimum, routine, single, sqrt, where

LEFT, RIGHT = 1.0, -1.0
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
LEAST_WIND = 0.1  # m s-1 along a wave; its stress falls as the cube, and is nothing by then
TINY = 1e-20

# Heights of a barrier, in units of the greatest amplitude that a wave can have.
STRONGEST_STORM = 1.5
LAST_STORM = 3.0


class Wave(NamedTuple):
    east: Real  # the unit vector along its stress on the ground
    north: Real
    capacity: Real  # m-1: saturated, it carries this times rho U^3 / N
    stress: Real  # Pa, that propagates freely
    storm: Real  # Pa, that a downslope windstorm adds


@inline
def sum_over_side(barriers: Barriers, across: Real, along: Real, side: float) -> tuple[Real, Real]:
    """The linear stress of one side's waves in the ridge's axes, over G rho N h^2 `crowding`.

    The variable of integration is s = tan((phi - phi_0) / 2), which needs no trigonometry. It runs
    from the wave that lies along the wind to the one at right angles to it, where s = `side`.
    """
    aspect = barriers.aspect
    facing = maximum(facing_speed(barriers, across, along), TINY)
    cos_0, sin_0 = across / facing, aspect * along / facing
    cosine, sine = aspect * (across**2 + along**2), (1.0 - aspect**2) * across * along
    first = sine / maximum(cosine + sqrt(cosine**2 + sine**2), TINY)
    middle, half = 0.5 * (side + first), 0.5 * abs(side - first)

    sum_across = sum_along = single(0.0)
    for node in range(len(NODES)):
        s = middle + half * NODES[node]
        cosine, sine = 1.0 - s * s, 2.0 * s  # of phi - phi_0, times 1 + s^2
        x, y = cosine * cos_0 - sine * sin_0, aspect * (cosine * sin_0 + sine * cos_0)
        weight = WEIGHTS[node] * cosine / ((1.0 + s * s) ** 2 * sqrt(x * x + y * y + TINY))
        sum_across += weight * x
        sum_along += weight * y
    return facing * half * sum_across, facing * half * sum_along


@inline
def storm_share(excess: Real, gain: Real) -> Real:
    """What a windstorm adds to the free wave, as a share of the linear stress.

    `excess` is N h / (Fr_crit U). The two together rise from 1 to 1 + `gain`, and then fall back.
    """
    rising = 1.0 + gain * (excess - 1.0) / (STRONGEST_STORM - 1.0) - 1.0 / excess**2
    fading = maximum(LAST_STORM - excess, 0.0) / (LAST_STORM - STRONGEST_STORM)
    falling = (1.0 + gain - 1.0 / STRONGEST_STORM**2) * fading**2
    return where(excess > STRONGEST_STORM, falling, where(excess > 1.0, rising, 0.0))


@routine
def launch(barriers: Barriers, source: Source, side: float, options: Record) -> Wave:
    u, v = source.eastward_wind, source.northward_wind
    across, along = to_ridge_axes(barriers, u, v)
    across, along = sum_over_side(barriers, across, along, side)
    east, north = from_ridge_axes(barriers, across, along)
    size = sqrt(east**2 + north**2 + TINY)
    east, north = east / size, north / size

    # A single wave of amplitude A has the stress `wavenumber` * rho N U A^2.
    wind = maximum(u * east + v * north, CALM)
    wavenumber = options.wave_drag_factor * barriers.crowding * size / wind
    wavenumber = where(wind > LEAST_WIND, wavenumber, 0.0)
    linear = wavenumber * source.density * source.frequency * wind * barriers.height**2
    excess = source.frequency * barriers.height / (options.critical_froude * wind)
    return Wave(
        east,
        north,
        wavenumber * options.critical_froude**2,
        linear * minimum(1.0 / excess**2, 1.0),
        linear * storm_share(excess, options.windstorm_gain * (1.0 - barriers.aspect)),
    )
