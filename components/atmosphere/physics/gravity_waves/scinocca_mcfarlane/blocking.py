"""Form drag on the air that cannot climb the mountains, and flows round them."""

from __future__ import annotations

from components.atmosphere.columns import Air
from components.atmosphere.physics.gravity_waves.background import Source, change_wind, share_below
from components.atmosphere.physics.gravity_waves.scinocca_mcfarlane.barriers import (
    CALM,
    Barriers,
    facing_speed,
    from_ridge_axes,
    to_ridge_axes,
)
from coupler.kernels import Real, Record, any_lane, inline, maximum, single, sqrt


@inline
def blocked_depth(barriers: Barriers, source: Source, options: Record) -> Real:
    """Air can rise Fr_crit U / N. The rest of the height blocks it, less so along the ridges."""
    across, along = to_ridge_axes(barriers, source.eastward_wind, source.northward_wind)
    speed = maximum(sqrt(across**2 + along**2), CALM)
    too_high = maximum(barriers.height - options.critical_froude * speed / source.frequency, 0.0)
    return too_high * facing_speed(barriers, across, along) / speed


@inline
def block(air: Air, barriers: Barriers, depth: Real, options: Record) -> None:
    """Implicit quadratic drag. It is weaker along the ridges, so it turns the wind towards them."""
    strength = options.form_drag_coefficient * options.timestep * barriers.crowding
    for k in range(len(air.temperature) - 1, -1, -1):
        if not any_lane(air.interface_height[k + 1] < depth):
            break
        u, v = single(air.eastward_wind[k]), single(air.northward_wind[k])
        across, along = to_ridge_axes(barriers, u, v)
        damping = strength * share_below(air, k, depth) * facing_speed(barriers, across, along)
        damping_along = barriers.aspect * damping
        eastward, northward = from_ridge_axes(
            barriers,
            -across * damping / (1.0 + damping),
            -along * damping_along / (1.0 + damping_along),
        )
        change_wind(air, k, eastward, northward)
