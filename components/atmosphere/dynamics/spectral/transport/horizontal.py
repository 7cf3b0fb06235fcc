"""The horizontal step: trace each grid point back along its level, and interpolate there."""

from __future__ import annotations

from components.atmosphere.dynamics.spectral.transport.hermite import (
    evenly_spaced,
    unevenly_spaced,
    updated,
)
from components.atmosphere.dynamics.spectral.transport.mesh import (
    COSINE,
    LATITUDE,
    SINE,
    Array,
    Cells,
    corners,
    line_start,
    locate,
    longitude_count,
    meridional_weights,
)
from components.atmosphere.dynamics.spectral.transport.sphere import (
    Point,
    carried_to_arrival,
    step,
)
from coupler.kernels import LANES, Profile, Real, any_lane, as_lanes, inline, kernel, load, scratch

EASTWARD, NORTHWARD = 0, 1  # the fields of the extended wind
ITERATIONS = 2  # of the midpoint, after a first guess from the wind at the arrival point


@inline
def _bilinear(extended: Array, field: int, level: int, cells: Cells) -> Real:
    south_west, south_east, north_west, north_east = corners(extended, field, level, cells, 0, 0)
    south = south_west + cells.x * (south_east - south_west)
    north = north_west + cells.x * (north_east - north_west)
    return south + cells.y * (north - south)


@inline
def _cells_are_empty(extended: Array, field: int, level: int, cells: Cells) -> bool:
    """A monotone interpolant lies between its cell's corners, so it is then zero too."""
    a, b, c, d = corners(extended, field, level, cells, 0, 0)
    return not any_lane(abs(a) + abs(b) + abs(c) + abs(d) != 0.0)


@inline
def _along_two_rows(
    extended: Array, field: int, level: int, cells: Cells, north: int
) -> tuple[Real, Real]:
    west = corners(extended, field, level, cells, north, -1)
    east = corners(extended, field, level, cells, north, 1)
    return (
        evenly_spaced(west[0], west[1], east[0], east[1], cells.x),
        evenly_spaced(west[2], west[3], east[2], east[3], cells.x),
    )


@inline
def _trace_back(u: Profile, v: Profile, reach: float, rows: Array, row: int, to: Profile) -> None:
    """Where the air at each level was `reach` (time over Earth's radius) ago, as `Point`s."""
    latitude, sine, cosine = rows[row, LATITUDE], rows[row, SINE], rows[row, COSINE]
    for k in range(len(u)):
        to[k, 0], to[k, 1], to[k, 2], to[k, 3] = step(
            -reach * u[k], -reach * v[k], latitude, sine, cosine
        )


@inline
def _point(points: Profile, k: int) -> Point:
    return Point(points[k, 0], points[k, 1], points[k, 2], points[k, 3])


@kernel
def advect_horizontally(
    block: int,
    tracers: Array,
    chosen: Array,
    old: Array,
    wind: Array,
    rows: Array,
    places: Array,
    reach: float,
    shortcut: bool,
) -> None:
    """`old` and `wind` are extended arrays; `reach` is the time step over Earth's radius."""
    levels, longitudes = wind.shape[2], longitude_count(wind)
    row, column = places[block * LANES // longitudes, 0], block * LANES % longitudes

    # Each stage runs over all levels before the next starts, so that their latencies overlap.
    u, v, points = scratch(levels), scratch(levels), scratch(levels, 4)
    for k in range(levels):
        u[k] = load(wind, line_start(wind, row, EASTWARD, k) + column)
        v[k] = load(wind, line_start(wind, row, NORTHWARD, k) + column)
    for _ in range(ITERATIONS):
        _trace_back(u, v, 0.5 * reach, rows, row, points)
        for k in range(levels):
            middle = _point(points, k)
            cells = locate(middle.east, middle.latitude, rows, row, column, longitudes, shortcut)
            u[k], v[k] = carried_to_arrival(
                _bilinear(wind, EASTWARD, k, cells), _bilinear(wind, NORTHWARD, k, cells), middle
            )
    _trace_back(u, v, reach, rows, row, points)

    new = as_lanes(tracers)[block]
    for k in range(levels):
        departure = _point(points, k)
        cells = locate(departure.east, departure.latitude, rows, row, column, longitudes, shortcut)
        weights = meridional_weights(rows, cells)
        for field in range(len(chosen)):
            tracer = chosen[field]
            if not any_lane(new[tracer, k] != 0.0) and _cells_are_empty(old, field, k, cells):
                continue
            far_south, south = _along_two_rows(old, field, k, cells, -1)
            north, far_north = _along_two_rows(old, field, k, cells, 1)
            value = unevenly_spaced(far_south, south, north, far_north, cells.y, weights)
            new[tracer, k] = updated(new[tracer, k], value)
