"""Where a wave leaves its momentum: aloft as in McFarlane (1987), and low down in a windstorm."""

from __future__ import annotations

import math

from components.atmosphere.columns import Air
from components.atmosphere.physics.gravity_waves.background import Background, mid_level_frequency
from components.atmosphere.physics.gravity_waves.scinocca_mcfarlane.barriers import CALM
from components.atmosphere.physics.gravity_waves.scinocca_mcfarlane.launch import Wave
from coupler.kernels import (
    Profile,
    Real,
    Record,
    any_lane,
    inline,
    maximum,
    minimum,
    routine,
    scratch,
    single,
    where,
)

OVERTURNING_PHASE = 1.5 * math.pi  # a hydrostatic mountain wave first overturns here
NEGLIGIBLE_STRESS = 1e-12  # Pa; dropping it keeps denormal numbers away


@inline
def saturate(
    air: Air, background: Background, wave: Wave, height: Real, wind: Profile, stress: Profile
) -> None:
    """The free wave's stress is constant among the mountains, and at most saturated above them."""
    levels = len(wind)
    stress[levels] = wave.stress
    for k in range(levels - 1, -1, -1):
        above, below = wind[max(k - 1, 0)], wind[k]
        speed = where(minimum(above, below) > 0.0, 0.5 * (above + below), 0.0)  # critical level
        most = wave.capacity * background.density[k] * speed**3 / background.frequency[k]
        aloft = air.interface_height[k] > height
        stress[k] = where(aloft, minimum(stress[k + 1], most), wave.stress)


@inline
def add_windstorm(
    air: Air, background: Background, wave: Wave, blocked: Real, wind: Profile, stress: Profile
) -> None:
    """Its stress is spent evenly in phase, from the blocked layer's top to where it overturns."""
    left = wave.storm
    for k in range(len(wind) - 1, -1, -1):
        if not any_lane(left > 0.0):
            return
        stress[k + 1] += left
        depth = air.interface_height[k] - maximum(air.interface_height[k + 1], blocked)
        phase = maximum(depth, 0.0) * mid_level_frequency(background, k) / maximum(wind[k], CALM)
        left = maximum(left - wave.storm * phase / OVERTURNING_PHASE, 0.0)
    stress[0] += left


@routine
def break_wave(
    air: Air,
    background: Background,
    wave: Wave,
    height: Real,
    blocked: Real,
    eastward: Profile,
    northward: Profile,
    options: Record,
) -> None:
    """Add the wave's change of the wind over a step to `eastward` and `northward`.

    The step is implicit. Saturated stress goes as U^3, so a layer that slows by dU admits
    3 dU / U less through its base, and the layer below takes that. Hence dU is at most U / 3.
    """
    levels = len(air.temperature)
    wind, stress = scratch(levels), scratch(levels + 1)
    for k in range(levels):
        u, v = single(air.eastward_wind[k]), single(air.northward_wind[k])
        wind[k] = u * wave.east + v * wave.north
    saturate(air, background, wave, height, wind, stress)
    add_windstorm(air, background, wave, blocked, wind, stress)

    owed = single(0.0)
    for k in range(levels):
        owed += stress[k + 1] - stress[k]
        owed = where(owed > NEGLIGIBLE_STRESS, owed, 0.0)
        if not any_lane(owed > 0.0):
            continue
        inertia, speed = single(air.mass[k]) / options.timestep, maximum(wind[k], 0.0)
        slowing = owed * speed / maximum(inertia * speed + 3.0 * stress[k + 1], NEGLIGIBLE_STRESS)
        owed -= inertia * slowing
        eastward[k] -= slowing * wave.east
        northward[k] -= slowing * wave.north
