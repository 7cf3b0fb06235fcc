"""Divergence damping, and the sponge's damping of vorticity. What they remove becomes heat."""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.dynamics.finite_volume.layout import Shape, rows, steps
from components.atmosphere.dynamics.finite_volume.metric import Metric
from components.atmosphere.dynamics.finite_volume.ppm import mean_of_four
from components.atmosphere.dynamics.finite_volume.state import Layer
from coupler.kernels import Profile, inline, load, routine, scratch, single, store
from regrid_weights.sphere import Floats


class Damping(NamedTuple):
    """By level, in m2: a diffusivity times the short step."""

    del2_divergence: Floats
    del4_divergence: Floats  # its second Laplacian is counted in cells
    del2_vorticity: Floats


@inline
def _corner_divergence(layer: Layer, metric: Metric, shape: Shape, divergence: Profile) -> None:
    passing = scratch(2, shape.runs)  # the area that passes along each side of a cell, in a second
    for axis in range(2):
        along, across = steps(shape, axis)
        lengthwise, skew = metric.lengthwise[1 - axis], metric.skew[1 - axis]
        for c in rows(shape, 1 + axis, 2):
            other = mean_of_four(layer.wind[1 - axis], c, along, -across)
            rate = load(lengthwise, c) * load(layer.wind[axis], c) + load(skew, c) * other
            store(passing[axis], c, rate)
    for c in rows(shape, 1, 2):
        outflow = load(passing[0], c) - load(passing[0], c - 1)
        outflow += load(passing[1], c) - load(passing[1], c - shape.stride)
        store(divergence, c, outflow * load(metric.per_corner_area, c))


@routine
def damp_divergence(
    layer: Layer, metric: Metric, shape: Shape, del2: float, del4: float, energy: Profile
) -> None:
    """Add the damping's potential to `energy`, down whose gradient the winds will change."""
    divergence, loss, up = scratch(shape.runs), scratch(shape.runs), shape.stride
    _corner_divergence(layer, metric, shape, divergence)
    for c in rows(shape, 0, 1):
        here = load(divergence, c)
        around = load(divergence, c - 1) + load(divergence, c + 1)
        around += load(divergence, c - up) + load(divergence, c + up)
        potential = del2 * here + del4 * (4 * here - around)
        store(energy, c, load(energy, c) - potential)
        store(loss, c, potential * here)
    for c in rows(shape, 0, 0):
        store(layer.heat, c, load(layer.heat, c) + mean_of_four(loss, c, 1, up))


@routine
def damp_vorticity(
    layer: Layer, metric: Metric, shape: Shape, del2: float, absolute: Profile
) -> None:
    relative, strength = scratch(shape.runs), single(del2)
    for c in rows(shape, 1, 1):
        vorticity = load(absolute, c) - load(metric.coriolis, c)
        store(relative, c, vorticity)
        store(layer.heat, c, load(layer.heat, c) + strength * vorticity * vorticity)
    for axis in range(2):
        wind, (_, across) = layer.wind[axis], steps(shape, axis)
        for c in rows(shape, 0, 1 - axis):
            slope = load(metric.normal[1 - axis], c) * (
                load(relative, c) - load(relative, c - across)
            )
            store(wind, c, load(wind, c) - (1 - 2 * axis) * strength * slope)
