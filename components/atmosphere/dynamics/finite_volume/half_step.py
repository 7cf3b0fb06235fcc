"""The C-grid half step (Lin and Rood 1997): the winds across faces at the middle of a short step.

Its fluxes are first-order upwind. Only the areas that those winds sweep are kept.
"""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.dynamics.finite_volume.layout import Shape, expect, rows, steps
from components.atmosphere.dynamics.finite_volume.metric import Metric
from components.atmosphere.dynamics.finite_volume.ppm import mean_of_four, midway, upwind
from components.atmosphere.dynamics.finite_volume.pressure_gradient import (
    Interfaces,
    add_layer,
    pressure_force,
    stand_on_ground,
    start_at_lid,
)
from components.atmosphere.dynamics.finite_volume.state import Flow, Layer, layer_of
from coupler.kernels import (
    Profile,
    Real,
    Record,
    column_kernel,
    inline,
    load,
    routine,
    scratch,
    single,
    store,
)


class Halfway(NamedTuple):
    """One layer's working fields."""

    wind: Profile  # [axis]: the circulation across each face, from one cell's centre to the next
    swept: Profile  # [axis]: the area that crosses each face in half a step
    thickness: Profile
    theta: Profile


@routine
def _winds_to_faces(layer: Layer, metric: Metric, shape: Shape, span: float, half: Halfway) -> None:
    centred, seconds = scratch(shape.runs), single(span)
    for axis in range(2):
        along, across = steps(shape, axis)
        own, other = layer.wind[axis], layer.wind[1 - axis]
        normal, skew = metric.normal[axis], metric.skew[axis]
        for c in rows(shape, 2 + axis, 2 + axis):
            store(centred, c, midway(own, c + across, across))
        for c in rows(shape, 2, 2):
            expect(layer.swept, shape, axis, c)
            wind = midway(centred, c, along)
            rate = load(normal, c) * wind + load(skew, c) * load(other, c)
            store(half.wind[axis], c, wind)
            store(half.swept[axis], c, seconds * rate)


@inline
def _inflow(layer: Layer, swept: Profile, c: int, step: int) -> tuple[Real, Real]:
    """The mass that a cell gains along one axis, and the theta that this brings beyond its own."""
    entering, leaving, theta = load(swept, c), load(swept, c + step), load(layer.theta, c)
    gained = entering * upwind(layer.thickness, c, step, entering)
    lost = leaving * upwind(layer.thickness, c + step, step, leaving)
    brought = gained * (upwind(layer.theta, c, step, entering) - theta)
    return gained - lost, brought - lost * (upwind(layer.theta, c + step, step, leaving) - theta)


@routine
def _advance_scalars(layer: Layer, metric: Metric, shape: Shape, half: Halfway) -> None:
    for c in rows(shape, 1, 1):
        expect(layer.wind, shape, 0, c)
        expect(layer.wind, shape, 1, c)
        x_mass, x_theta = _inflow(layer, half.swept[0], c, 1)
        y_mass, y_theta = _inflow(layer, half.swept[1], c, shape.stride)
        per_area = load(metric.per_area, c)
        thickness = load(layer.thickness, c) + per_area * (x_mass + y_mass)
        store(half.thickness, c, thickness)
        store(half.theta, c, load(layer.theta, c) + per_area * (x_theta + y_theta) / thickness)


@inline
def _swept_wind(half: Halfway, axis: int, c: int, step: int) -> Real:
    """A cell's mean swept area along an axis, times the wind that it comes from."""
    swept = 0.5 * (load(half.swept[axis], c) + load(half.swept[axis], c + step))
    return swept * upwind(half.wind[axis], c + step, step, swept)


@routine
def _advance_winds(layer: Layer, metric: Metric, shape: Shape, span: float, half: Halfway) -> None:
    """All but the pressure force. The result waits for that in `layer.swept`."""
    energy, vorticity, up = scratch(shape.runs), scratch(shape.runs), shape.stride
    u, v, seconds = half.wind[0], half.wind[1], single(span)
    for c in rows(shape, 1, 2):
        twice_energy = _swept_wind(half, 0, c, 1) + _swept_wind(half, 1, c, up)
        store(energy, c, 0.5 * load(metric.per_area, c) * twice_energy)
        circulation = (load(v, c) - load(v, c - 1)) - (load(u, c) - load(u, c - up))
        relative = circulation * load(metric.per_corner_area, c)
        store(vorticity, c, relative + load(metric.corner_coriolis, c))
    for axis in range(2):
        along, across = steps(shape, axis)
        lengthwise, skew, turn = (
            metric.lengthwise[axis],
            metric.skew[axis],
            (1 - 2 * axis) * seconds,
        )
        for c in rows(shape, 1, 1):
            expect(layer.scalars, shape, axis, c)
            wind = load(half.wind[axis], c)
            passing = load(lengthwise, c) * load(layer.wind[1 - axis], c) + load(skew, c) * wind
            change = turn * passing * upwind(vorticity, c + across, across, passing)
            store(layer.swept[axis], c, wind + (change + load(energy, c - along) - load(energy, c)))


@routine
def _push_and_sweep(
    swept: Profile, interfaces: Interfaces, k: int, metric: Metric, shape: Shape, timestep: float
) -> None:
    """Add the pressure force to the winds in `swept`, and turn them into areas."""
    pushed, seconds = scratch(2, shape.runs), single(timestep)
    for axis in range(2):
        along, _ = steps(shape, axis)
        for c in rows(shape, 1 - axis, 1):
            expect(swept, shape, axis, c)
            force = pressure_force(interfaces, k, c - along, c)
            store(pushed[axis], c, load(swept[axis], c) + 0.5 * seconds * force)
    for axis in range(2):
        along, across = steps(shape, axis)
        normal, skew = metric.normal[axis], metric.skew[axis]
        for c in rows(shape, 0, axis):
            other = mean_of_four(pushed[1 - axis], c, -along, across)
            rate = load(normal, c) * load(pushed[axis], c) + load(skew, c) * other
            store(swept[axis], c, seconds * rate)


@column_kernel
def sweep_faces(metric: Metric, flow: Flow, shape: Shape, settings: Record) -> None:
    """Begin a short step: fill `flow.swept` on the patch's own faces."""
    runs, count, span = shape.runs, shape.levels + 1, 0.5 * settings.timestep
    half = Halfway(scratch(2, runs), scratch(2, runs), scratch(runs), scratch(runs))
    interfaces = Interfaces(scratch(runs), scratch(count, runs), scratch(count, runs))
    start_at_lid(interfaces, shape, settings)
    for k in range(shape.levels):
        layer = layer_of(flow, metric.block, k)
        _winds_to_faces(layer, metric, shape, span, half)
        _advance_scalars(layer, metric, shape, half)
        _advance_winds(layer, metric, shape, span, half)
        add_layer(interfaces, k, half.thickness, half.theta, shape, settings.kappa)
    stand_on_ground(interfaces, metric, shape)
    for k in range(shape.levels):
        swept = layer_of(flow, metric.block, k).swept
        _push_and_sweep(swept, interfaces, k, metric, shape, settings.timestep)
