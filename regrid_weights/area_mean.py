"""Area means of input data on a model's grid."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from regrid_weights.grid import Grid
from regrid_weights.sphere import SAME_POINT, Floats, dot, edge_normals, length
from regrid_weights.store import get_weights
from regrid_weights.weights import as_fields

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SLIVER = 1e-9  # of a cell: a smaller overlap is the round-off of two edges that coincide


def remap(values: ArrayLike, source: Grid, destination: Grid) -> Floats:
    """The mean of [..., source.size] over each destination cell, as [..., destination.size].

    NaN and masked source cells are left out of the mean, which is NaN where nothing valid
    overlaps. The destination's mask plays no part. A point takes the cell that contains it.
    """
    fields = as_fields(values, source.size)
    integrate = _integrator(source, destination)
    means = np.full((*fields.shape[:-1], destination.size), np.nan)
    for index in np.ndindex(fields.shape[:-1]):
        valid = source.mask & ~np.isnan(fields[index])
        covered = integrate(valid.astype(float))
        total = integrate(np.where(valid, fields[index], 0.0))
        np.divide(total, covered, out=means[index], where=covered > SLIVER)
    return means


@lru_cache(maxsize=4)
def shared_areas(source: Grid, regular: Grid) -> "csr_array":
    """[regular cell, source cell] in sr, adding up to `Grid.area` on both of these global grids.

    Weights join corners by great circles, which bulge poleward of the circles of latitude. Handing
    each bulge on to the row that it lies in makes one map keep both constants and global means.
    """
    from scipy.sparse import csr_array, diags_array, eye_array, kron

    weights = get_weights(source, regular)
    row_areas = weights.destination_area.reshape(regular.shape).sum(axis=1)
    edges = np.r_[0, row_areas.cumsum()] / (2 * np.pi) - 1  # sines of latitude
    bands = np.sin(np.radians(regular.lat_bounds))
    rows = _interval_shares(np.c_[edges[:-1], edges[1:]], bands, shifts=(0,))
    shares = weights.matrix.multiply(weights.matrix > SLIVER)
    return csr_array(diags_array(regular.area) @ kron(rows, eye_array(regular.shape[1])) @ shares)


@lru_cache(maxsize=8)
def _integrator(source: Grid, destination: Grid) -> Callable[[Floats], Floats]:
    """A function that integrates a field over each destination cell, per unit of its area."""
    if source.same_cells(destination):
        return lambda field: field
    if source.is_point:
        return lambda field: np.repeat(field, destination.size)
    if destination.is_point:
        cell = _containing_cell(source, destination)
        return lambda field: np.zeros(1) if cell is None else field[[cell]]
    if source.is_rectilinear and destination.is_rectilinear:
        bands, target_bands = (np.sin(np.radians(g.lat_bounds)) for g in (source, destination))
        rows = _interval_shares(bands, target_bands, shifts=(0,))
        columns = _interval_shares(source.lon_bounds, destination.lon_bounds, (-360, 0, 360))
        return lambda field: (columns @ (rows @ field.reshape(source.shape)).T).T.ravel()
    return get_weights(source.with_mask(True), destination.with_mask(True)).apply


def _interval_shares(source: Floats, destination: Floats, shifts: tuple[int, ...]) -> "csr_array":
    """The share of each destination interval that each source interval covers."""
    from scipy.sparse import csr_array

    start, end = destination[:, :1], destination[:, 1:]
    shares = np.zeros((len(destination), len(source)))
    for shift in shifts:
        overlap = np.minimum(end, source[:, 1] + shift) - np.maximum(start, source[:, 0] + shift)
        shares += np.maximum(overlap, 0.0) / (end - start)
    return csr_array(np.where(shares > SLIVER, shares, 0.0))


def _containing_cell(grid: Grid, point: Grid) -> int | None:
    """The cell that holds the point; on an edge, the one with the nearest centre."""
    place = point.centre_vectors()[0]
    if grid.is_rectilinear:
        south, north = grid.lat_bounds.T
        west, east = grid.lon_bounds.T
        in_row = (south <= point.lat) & (point.lat <= north)
        inside = np.outer(in_row, (point.lon - west) % 360 <= east - west).ravel()
    else:
        heights = dot(edge_normals(grid.corner_vectors()), place)
        inside = grid.usable & (heights > -SAME_POINT).all(axis=1)
    cells = np.flatnonzero(inside)
    if not cells.size:
        return None
    return int(cells[length(grid.centre_vectors()[cells] - place).argmin()])
