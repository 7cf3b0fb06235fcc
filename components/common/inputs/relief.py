"""How steep, how elongated and how oriented the mountains within a cell are.

All three come from the covariance of the two components of the slope.
"""

from typing import NamedTuple

import numpy as np

from components.common.inputs.files import FilePath, Floats, log, matching_files, open_netcdf
from components.common.inputs.maps import read_native
from components.common.inputs.quantities import QUANTITIES
from coupler.constants import EARTH_RADIUS
from coupler.errors import InputError
from regrid_weights import Grid, rectilinear_grid, remap

PRODUCTS = QUANTITIES["slope_product"].names.split()  # east-east, east-north, north-north
LEAST_SLOPE = 1e-6  # below it, a direction would be round-off


class Ridges(NamedTuple):
    slope: Floats  # root mean square, across the ridges
    anisotropy: Floats  # the slope along them over that across: 0 for a ridge, 1 for round hills
    orientation: Floats  # rad anticlockwise from east, of the direction across the ridges


def subgrid_ridges(
    path: FilePath, grid: Grid, variable: str | None = None, key: str | None = None
) -> Ridges:
    """The relief in each cell, less the cell's mean slope, which the model resolves.

    The mean products of the slopes are the file's own if it has them, and else those between its
    cells. Means are taken in Cartesian axes, since east and north turn near the poles.
    """
    source, height = read_native(path, "orography", variable, key)
    regular = source if source.is_rectilinear else _regular_grid_like(source)
    height = _means(height, source, regular).reshape(regular.shape)
    local = slopes(height, regular.lat_axis, regular.lon_axis).reshape(2, -1)
    slope = np.einsum("ain,an->in", _local_axes(regular), local)
    if _has_products(path):
        products = _means(_read_products(path, source), source, grid)
    else:
        log.info("%s has no %s; only slopes that its grid resolves make drag", path, PRODUCTS[0])
        products = _means(slope[:, None] * slope, regular, grid)
    mean, axes = _means(slope, regular, grid), _local_axes(grid)
    covariance = products - mean[:, None] * mean
    return _principal_axes(np.einsum("ain,ijn,bjn->abn", axes, covariance, axes))


def slopes(height: Floats, lat: Floats, lon: Floats, reach: int = 1) -> Floats:
    """Eastward and northward slope of a [lat, lon] map, from `reach` rows on either side.

    The zonal difference spans the same distance as the meridional one. Otherwise it would see
    finer, steeper relief towards the poles, and invent north-south ridges.
    """
    east, north = np.zeros((2, *height.shape))
    lat, lon = np.radians(lat), np.radians(lon)
    if lat.size > 1:
        rows = np.arange(lat.size)
        below, above = np.maximum(rows - reach, 0), np.minimum(rows + reach, rows[-1])
        run = lat[above] - lat[below]
        north = (height[above] - height[below]) / run[:, None]
        if lon.size > 1:
            for row in np.flatnonzero(np.cos(lat) > 1e-6):  # a pole has no east
                turn = min(run[row] / 2 / np.cos(lat[row]), np.pi / 4)
                east[row] = _rise_per_radian(height[row], lon, turn) / np.cos(lat[row])
    return np.stack([east, north]) / EARTH_RADIUS


def _rise_per_radian(height: Floats, lon: Floats, turn: float) -> Floats:
    """Along one row, between the points `turn` radians to the west and to the east."""
    from scipy.interpolate import CubicSpline

    ends = np.stack([lon - turn, lon + turn])
    if np.ptp(lon) + 1.5 * np.diff(lon).max() > 2 * np.pi:
        circle = np.append(lon, lon[0] + 2 * np.pi), np.append(height, height[0])
        profile = CubicSpline(*circle, bc_type="periodic")
    else:
        profile, ends = CubicSpline(lon, height), ends.clip(lon[0], lon[-1])
    return np.asarray((profile(ends[1]) - profile(ends[0])) / (ends[1] - ends[0]))


def _has_products(path: FilePath) -> bool:
    with open_netcdf(matching_files(path)[0]) as file:
        given = [name for name in PRODUCTS if name in file.variables]
        missing = [name for name in PRODUCTS if name not in given]
        if given and missing:
            raise InputError(f"it has {given[0]} but no {missing[0]}; give all three terms or none")
    return bool(given)


def _read_products(path: FilePath, source: Grid) -> Floats:
    """As a Cartesian tensor, [3, 3, source.size]."""
    xx, xy, yy = (read_native(path, "slope_product", name)[1] for name in PRODUCTS)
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
