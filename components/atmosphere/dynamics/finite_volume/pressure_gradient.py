"""The finite-volume pressure gradient (Lin 1997), with the Exner function as the vertical axis."""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.dynamics.finite_volume.layout import Shape, expect, rows, steps
from components.atmosphere.dynamics.finite_volume.metric import Metric
from components.atmosphere.dynamics.finite_volume.ppm import midway
from components.atmosphere.dynamics.finite_volume.state import Flow, layer_of
from coupler.constants import REFERENCE_PRESSURE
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

REACH = 2  # rows of the halo that the corners' values draw on


class Interfaces(NamedTuple):
    """A patch's interfaces, built downward by `add_layer` and then upward by `stand_on_ground`."""

    pressure: Profile  # of the lowest one so far
    exner: Profile  # [interface]
    geopotential: Profile  # [interface]; at first, the depth of the layer below


@routine
def start_at_lid(interfaces: Interfaces, shape: Shape, settings: Record) -> None:
    exner = single(settings.lid / REFERENCE_PRESSURE) ** settings.kappa
    for c in rows(shape, REACH, REACH):
        store(interfaces.pressure, c, settings.lid)
        store(interfaces.exner[0], c, exner)


@routine
def add_layer(
    interfaces: Interfaces, k: int, thickness: Profile, theta: Profile, shape: Shape, kappa: float
) -> None:
    above, below, depth = interfaces.exner[k], interfaces.exner[k + 1], interfaces.geopotential[k]
    for c in rows(shape, REACH, REACH):
        pressure = load(interfaces.pressure, c) + load(thickness, c)
        exner = (pressure / REFERENCE_PRESSURE) ** kappa
        store(interfaces.pressure, c, pressure)
        store(below, c, exner)
        store(depth, c, load(theta, c) * (exner - load(above, c)))


@routine
def stand_on_ground(interfaces: Interfaces, metric: Metric, shape: Shape) -> None:
    geopotential = interfaces.geopotential
    for c in rows(shape, REACH, REACH):
        store(geopotential[shape.levels], c, load(metric.surface_geopotential, c))
    for k in range(shape.levels - 1, -1, -1):
        above, below = geopotential[k], geopotential[k + 1]
        for c in rows(shape, REACH, REACH):
            store(above, c, load(above, c) + load(below, c))


@inline
def pressure_force(interfaces: Interfaces, k: int, start: int, end: int) -> Real:
    """The force on layer k, integrated from one point to the next, in m2 s-2.

    It is the integral of the geopotential around the layer's section, over the section's area.
    """
    top, bottom = interfaces.exner[k], interfaces.exner[k + 1]
    high, low = interfaces.geopotential[k], interfaces.geopotential[k + 1]
    falling, rising = load(bottom, end) - load(top, start), load(bottom, start) - load(top, end)
    integral = (load(low, start) - load(high, end)) * falling
    integral += (load(high, start) - load(low, end)) * rising
    return integral / (falling + rising)


@routine
def _move_to_corners(field: Profile, shape: Shape, between: Profile) -> None:
    for c in rows(shape, 0, 1):
        store(between, c, midway(field, c, shape.stride))
    for c in rows(shape, 0, 1):
        store(field, c, midway(between, c, 1))


@column_kernel
def push_winds(metric: Metric, flow: Flow, shape: Shape, settings: Record) -> None:
    """End a short step: the D-grid winds feel the pressure of the layers as they now are."""
    count, patch, timestep = shape.levels + 1, metric.block, single(settings.timestep)
    interfaces = Interfaces(
        scratch(shape.runs), scratch(count, shape.runs), scratch(count, shape.runs)
    )
    start_at_lid(interfaces, shape, settings)
    for k in range(shape.levels):
        layer = layer_of(flow, patch, k)
        add_layer(interfaces, k, layer.thickness, layer.theta, shape, settings.kappa)
    stand_on_ground(interfaces, metric, shape)

    between = scratch(shape.runs)
    for k in range(count):
        _move_to_corners(interfaces.exner[k], shape, between)
        _move_to_corners(interfaces.geopotential[k], shape, between)
        for axis in range(2 if k else 0):  # the layer above now has both of its interfaces
            winds, (along, _) = layer_of(flow, patch, k - 1).wind, steps(shape, axis)
            for c in rows(shape, 0, 1 - axis):
                expect(winds, shape, axis, c)
                force = pressure_force(interfaces, k - 1, c, c + along)
                store(winds[axis], c, load(winds[axis], c) + timestep * force)
