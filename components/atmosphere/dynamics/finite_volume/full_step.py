"""The D-grid step (Lin and Rood 1997): mass, theta and vorticity move with the same swept areas."""

from __future__ import annotations

from components.atmosphere.dynamics.finite_volume.damping import (
    Damping,
    damp_divergence,
    damp_vorticity,
)
from components.atmosphere.dynamics.finite_volume.layout import Shape, expect, rows, steps
from components.atmosphere.dynamics.finite_volume.metric import Metric
from components.atmosphere.dynamics.finite_volume.ppm import face_values, parabolic
from components.atmosphere.dynamics.finite_volume.state import Flow, Layer, layer_of
from coupler.kernels import Profile, Real, inline, kernel, load, routine, scratch, single, store


@inline
def _gain(mass: Profile, faces: Profile, own: Real, c: int, step: int) -> tuple[Real, Real]:
    """The mass that a cell gains along one axis, and the theta that this brings beyond its own."""
    gained, lost = load(mass, c), load(mass, c + step)
    return gained - lost, gained * (load(faces, c) - own) - lost * (load(faces, c + step) - own)


@routine
def _advance_scalars(layer: Layer, metric: Metric, shape: Shape, courant: Profile) -> None:
    mass, faces = scratch(2, shape.runs), scratch(2, shape.runs)
    face_values(layer.thickness, courant, shape, mass, layer.carried)
    for axis in range(2):
        for c in rows(shape, 0, axis):
            flux = load(mass[axis], c) * load(layer.swept[axis], c)
            store(mass[axis], c, flux)
            store(layer.carried[axis], c, load(layer.carried[axis], c) + flux)
    face_values(layer.theta, courant, shape, faces, layer.swept)
    for c in rows(shape, 0, 0):
        theta, per_area = load(layer.theta, c), load(metric.per_area, c)
        x_mass, x_theta = _gain(mass[0], faces[0], theta, c, 1)
        y_mass, y_theta = _gain(mass[1], faces[1], theta, c, shape.stride)
        thickness = load(layer.thickness, c) + per_area * (x_mass + y_mass)
        store(layer.thickness, c, thickness)
        store(layer.theta, c, theta + per_area * (x_theta + y_theta) / thickness)


@routine
def _absolute_vorticity(layer: Layer, metric: Metric, shape: Shape, vorticity: Profile) -> None:
    """A cell's mean, by Stokes's theorem."""
    u, v = layer.wind[0], layer.wind[1]
    for c in rows(shape, 3, 3):
        circulation = (load(v, c + 1) - load(v, c)) - (load(u, c + shape.stride) - load(u, c))
        store(vorticity, c, circulation * load(metric.per_area, c) + load(metric.coriolis, c))


@routine
def _kinetic_energy(layer: Layer, shape: Shape, courant: Profile, energy: Profile) -> None:
    """At corners, times the step. It is upwinded as vorticity is, or the two would be unstable."""
    for axis in range(2):
        along, across = steps(shape, axis)
        for c in rows(shape, 0, 1):
            expect(layer.wind, shape, axis, c)
            moved = 0.5 * (load(courant[axis], c) + load(courant[axis], c - across))
            part = 0.5 * moved * parabolic(layer.wind[axis], c, along, moved)
            store(energy, c, load(energy, c) + part if axis else part)


@routine
def _advance_winds(layer: Layer, shape: Shape, vorticity: Profile, energy: Profile) -> None:
    """The vector-invariant form: `vorticity` on faces crosses the side that a wind lies along."""
    for axis in range(2):
        wind, (along, _) = layer.wind[axis], steps(shape, axis)
        for c in rows(shape, 0, 1 - axis):
            flux = load(layer.swept[1 - axis], c) * load(vorticity[1 - axis], c)
            change = (1 - 2 * axis) * flux + (load(energy, c) - load(energy, c + along))
            store(wind, c, load(wind, c) + change)


@routine
def _heat_by_upwinding(
    layer: Layer, metric: Metric, shape: Shape, vorticity: Profile, timestep: float
) -> None:
    """The vorticity flux should do no work. Upwinding makes it do some, which becomes heat."""
    x, y, up, rate = layer.swept[0], layer.swept[1], shape.stride, single(0.25 / timestep)
    for c in rows(shape, 0, 0):
        west, east, south, north = load(x, c), load(x, c + 1), load(y, c), load(y, c + up)
        x_flux = west * load(vorticity[0], c) + east * load(vorticity[0], c + 1)
        y_flux = south * load(vorticity[1], c) + north * load(vorticity[1], c + up)
        work = (west + east) * y_flux - (south + north) * x_flux
        store(layer.heat, c, load(layer.heat, c) - rate * load(metric.per_area, c) * work)


@kernel
def advance_layer(
    slab: int, metrics: Metric, flow: Flow, shape: Shape, damping: Damping, timestep: float
) -> None:
    """All of a short step but the pressure force."""
    patch, k = divmod(slab, shape.levels)
    layer, metric = layer_of(flow, patch, k), metrics[patch]
    courant, faces = scratch(2, shape.runs), scratch(2, shape.runs)
    vorticity, energy = scratch(shape.runs), scratch(shape.runs)
    for axis in range(2):
        for c in rows(shape, 3, 3):
            store(
                courant[axis], c, load(layer.swept[axis], c) * load(metric.per_face_area[axis], c)
            )
    _advance_scalars(layer, metric, shape, courant)

    _absolute_vorticity(layer, metric, shape, vorticity)
    face_values(vorticity, courant, shape, faces, layer.scalars)
    _kinetic_energy(layer, shape, courant, energy)
    del2, del4 = damping.del2_divergence[k], damping.del4_divergence[k]
    damp_divergence(layer, metric, shape, del2, del4, energy)
    _advance_winds(layer, shape, faces, energy)
    _heat_by_upwinding(layer, metric, shape, faces, timestep)
    if damping.del2_vorticity[k] > 0:
        damp_vorticity(layer, metric, shape, damping.del2_vorticity[k], vorticity)
