"""The start of a long step: the slabs take what physics has made of the columns."""

from __future__ import annotations

from components.atmosphere.columns import Air
from components.atmosphere.dynamics.finite_volume.layout import Shape, place_of, put, rows, steps
from components.atmosphere.dynamics.finite_volume.ppm import midway
from components.atmosphere.dynamics.finite_volume.seam import (
    Columns,
    Seam,
    hybrid_thickness,
    log_exner,
    mean_exner,
    virtual_excess,
)
from components.atmosphere.dynamics.finite_volume.state import Flow, layer_of
from coupler.constants import CP_AIR
from coupler.kernels import column_kernel, kernel, load, single, store
from regrid_weights.sphere import Floats


@column_kernel
def take_columns(air: Air, columns: Columns, seam: Seam, flow: Flow, friction: Floats) -> None:
    """Thickness and theta are replaced. The winds' increments wait in `flow.swept`.

    Only increments go back, since each trip to the cells' centres and back would smooth the wind.
    """
    place, to = place_of(seam.places, air.block), columns.to_circulation
    pressure = single(seam.lid)
    above = log_exner(pressure)
    for k in range(len(air.temperature)):
        layer, kept = layer_of(flow, place.patch, k), 1 - friction[k]
        u, v = air.eastward_wind[k], air.northward_wind[k]
        east, north = single(kept * u - columns.shown[0, k]), single(kept * v - columns.shown[1, k])
        put(layer.swept[0], place, to[0, 0] * east + to[0, 1] * north)
        put(layer.swept[1], place, to[1, 0] * east + to[1, 1] * north)

        columns.thickness[k] = thickness = hybrid_thickness(seam, k, air.surface_pressure)
        pressure += single(thickness)
        below = log_exner(pressure)
        enthalpy = single(CP_AIR * air.temperature[k] + 0.5 * (1 - kept**2) * (u * u + v * v))
        virtual = enthalpy + enthalpy * virtual_excess(air, k)
        put(layer.thickness, place, single(thickness))
        put(layer.theta, place, virtual / mean_exner(above, below))
        above = below


@kernel
def add_increments(slab: int, flow: Flow, shape: Shape) -> None:
    """Move the winds' increments to the D grid, and clear the long step's totals."""
    patch, k = divmod(slab, shape.levels)
    layer = layer_of(flow, patch, k)
    for axis in range(2):
        wind, (_, across) = layer.wind[axis], steps(shape, axis)
        for c in rows(shape, 0, 1):
            store(wind, c, load(wind, c) + midway(layer.swept[axis], c, across))
            store(layer.carried[axis], c, 0.0)
            store(layer.heat, c, 0.0)
