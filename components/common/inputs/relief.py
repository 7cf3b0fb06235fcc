"""How steep, how elongated and how oriented the mountains within a cell are.

All three come from the covariance of the two components of the slope (Baines and Palmer 1990).
"""

from typing import NamedTuple

import numpy as np

from components.common.inputs.files import FilePath, Floats, log, matching_files, open_netcdf
from components.common.inputs.maps import read_native
from components.common.inputs.quantities import QUANTITIES
from coupler.constants import EARTH_RADIUS
from regrid_weights import Grid, rectilinear_grid, remap

COVARIANCES = QUANTITIES["slope_covariance"].names.split()  # east-east, east-north, north-north
LEAST_SLOPE = 1e-6  # below it, a direction would be round-off


class Ridges(NamedTuple):
    slope: Floats  # root mean square, across the ridges
    anisotropy: Floats  # the slope along them over that across: 0 for a ridge, 1 for round hills
    orientation: Floats  # rad anticlockwise from east, of the direction across the ridges


def subgrid_ridges(
    path: FilePath, grid: Grid, variable: str | None = None, key: str | None = None
) -> Ridges:
    """The relief in each cell, less the cell's mean slope, which the model resolves.

    It counts the slopes between the file's cells, and those within them where the file has their
    covariances. Means are taken in Cartesian axes, since east and north turn near the poles.
    """
    source, height = read_native(path, "orography", variable, key)
    within = _covariance_within_cells(path, source)
    if not source.is_rectilinear:
        regular = _regular_grid_like(source)
        height, within = (_means(each, source, regular) for each in (height, within))
        source = regular
    between = slopes(height.reshape(source.shape), source.lat_axis, source.lon_axis)
    slope = np.einsum("ain,an->in", _local_axes(source), between.reshape(2, -1))
    mean = _means(slope, source, grid)
    covariance = _means(within + slope[:, None] * slope, source, grid) - mean[:, None] * mean
    axes = _local_axes(grid)
    return _principal_axes(np.einsum("ain,ijn,bjn->abn", axes, covariance, axes))


def slopes(height: Floats, lat: Floats, lon: Floats) -> Floats:
    """Eastward and northward slope of a [lat, lon] map, by centred differences.

    Towards the poles the zonal difference skips columns, so as to span the same distance
    everywhere. Otherwise it would see finer relief than the meridional one, and invent ridges.
    """
    east, north = np.zeros((2, *height.shape))
    lat, lon = np.radians(lat), np.radians(lon)
    if lat.size > 1:
        north = np.gradient(height, EARTH_RADIUS * lat, axis=0)
    if lon.size > 2:
        columns = np.arange(lon.size)
        is_global = np.ptp(lon) + 1.5 * np.diff(lon).max() > 2 * np.pi
        edge = "wrap" if is_global else "clip"
        for row in np.flatnonzero(np.cos(lat) > 1e-6):  # a pole has no east
            reach = min(round(1 / np.cos(lat[row])), max(lon.size // 8, 1))
            pair = np.stack([columns - reach, columns + reach])
            rise, turn = (np.diff(a.take(pair, mode=edge), axis=0)[0] for a in (height[row], lon))
            east[row] = rise / (EARTH_RADIUS * np.cos(lat[row]) * (turn % (2 * np.pi)))
    return np.stack([east, north])


def _covariance_within_cells(path: FilePath, source: Grid) -> Floats:
    """As a Cartesian tensor, [3, 3, source.size]."""
    with open_netcdf(matching_files(path)[0]) as file:
        is_given = any(name in file.variables for name in COVARIANCES)
    if not is_given:
        log.info("%s has no %s; only slopes that its grid resolves make drag", path, COVARIANCES[0])
        return np.zeros((3, 3, source.size))
    xx, xy, yy = (read_native(path, "slope_covariance", name)[1] for name in COVARIANCES)
    east, north = source.east, source.north
    return east[:, None] * (xx * east + xy * north) + north[:, None] * (xy * east + yy * north)


def _local_axes(grid: Grid) -> Floats:
    return np.stack([grid.east, grid.north])


def _means(values: Floats, source: Grid, grid: Grid) -> Floats:
    """What the file does not cover is flat."""
    return np.nan_to_num(remap(values, source, grid))


def _regular_grid_like(grid: Grid) -> Grid:
    """A global latitude-longitude grid with cells of about the same size at the equator."""
    rows = max(round(np.pi / np.sqrt(grid.area[grid.usable].mean())), 2)
    centres = (np.arange(2 * rows) + 0.5) * 180 / rows
    return rectilinear_grid(centres[:rows] - 90, centres)


def _principal_axes(covariance: Floats) -> Ridges:
    (xx, xy), (_, yy) = covariance
    middle, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    across, along = np.sqrt(np.maximum([middle + spread, middle - spread], 0.0))
    is_rough = across > LEAST_SLOPE
    return Ridges(
        np.where(is_rough, across, 0.0),
        np.divide(along, across, out=np.ones_like(across), where=is_rough),
        np.where(is_rough, np.arctan2(2 * xy, xx - yy) / 2, 0.0),
    )
