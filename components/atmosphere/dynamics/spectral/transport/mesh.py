"""The Gaussian grid extended across the poles and round the globe, and look-ups on it.

An extended array is float32 [row, field, level, longitude]. Beyond a pole, its rows continue down
the opposite meridian; each row ends with a repeat of its start. So no stencil needs a special case.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.dynamics.spectral.transport.hermite import slope_weights
from coupler.kernels import (
    LANES,
    Mask,
    Real,
    aligned_zeros,
    all_lanes,
    any_lane,
    as_lanes,
    floor,
    gather,
    inline,
    integer,
    kernel,
    lane_index,
    lane_min,
    load,
    routine,
    store,
    where,
)

POLAR_ROWS = 3  # two for a cubic's stencil, and one that shifted loads read but do not select
REPEATED_LONGITUDES = 2 * LANES
NO_ROW = -1

# The columns of the row table. The last seven describe the interval north of the row.
LATITUDE, SINE, COSINE, INVERSE_WIDTH, SLOPE_WEIGHTS = range(5)
ROW_ENTRIES = SLOPE_WEIGHTS + 6

Array = NDArray[Any]


def row_table(latitudes: NDArray[np.float64]) -> NDArray[np.float32]:
    """The geometry of each extended row, from the grid's latitudes in radians."""
    south, north = latitudes[:POLAR_ROWS][::-1], latitudes[-POLAR_ROWS:][::-1]
    extended = np.concatenate([-np.pi - south, latitudes, np.pi - north])
    table = np.zeros((len(extended), ROW_ENTRIES), np.float32)
    table[:, LATITUDE] = extended
    table[:, SINE] = np.sin(extended)
    table[:, COSINE] = np.cos(extended)
    table[:-1, INVERSE_WIDTH] = 1.0 / np.diff(extended)
    table[:-1, SLOPE_WEIGHTS:] = slope_weights(extended)
    return table


def extended_zeros(rows: int, fields: int, levels: int, longitudes: int) -> Array:
    shape = (rows, fields, levels, longitudes + REPEATED_LONGITUDES)
    return aligned_zeros(shape, np.float32)


@inline
def longitude_count(extended: Array) -> int:
    return extended.shape[3] - REPEATED_LONGITUDES


@inline
def line_start(extended: Array, row: int, field: int, level: int) -> int:
    """The flat index of the first longitude."""
    _, fields, levels, length = extended.shape
    return ((row * fields + field) * levels + level) * length


@routine
def _mirror_line(extended: Array, source: int, target: int, sign: float) -> None:
    longitudes = longitude_count(extended)
    for i in range(0, longitudes + REPEATED_LONGITUDES, LANES):
        opposite = (i + longitudes // 2) % longitudes
        store(extended, target + i, sign * load(extended, source + opposite))


@kernel
def extend(
    latitude: int,
    blocks: Array,
    chosen: Array,
    places: Array,
    extended: Array,
    first_field: int,
    sign: float,
) -> None:
    """Copy in the `chosen` fields of [block, field, level, lane], at the `HaloRows.places`.

    `sign` is -1 for a wind, which reverses over a pole.
    """
    values, longitudes = as_lanes(blocks), longitude_count(extended)
    per_row, row = longitudes // LANES, places[latitude, 0]
    for field in range(len(chosen)):
        for k in range(blocks.shape[2]):
            line = line_start(extended, row, first_field + field, k)
            for block in range(per_row):
                value = values[latitude * per_row + block, chosen[field], k]
                store(extended, line + block * LANES, value)
            for i in range(0, REPEATED_LONGITUDES, LANES):
                store(extended, line + longitudes + i, load(extended, line + i))
            for image in (places[latitude, 1], places[latitude, 2]):
                if image != NO_ROW:
                    target = line_start(extended, image, first_field + field, k)
                    _mirror_line(extended, line, target, sign)


class Cells(NamedTuple):
    """The grid cells that hold sixteen points, and the points' places in them.

    Where the wind is smooth, the points lie in two neighbouring rows and at two neighbouring
    distances from their own longitudes. Such cells are `compact`, and are read by loading shifted
    vectors and selecting, which is several times faster than gathering.
    """

    row: Real  # of the southern edge
    column: Real  # one west of the western edge, where a cubic's stencil starts
    x: Real  # fraction of the way east
    y: Real  # fraction of the way north
    compact: bool
    base_row: int  # the least row
    base_column: int  # the first lane's column, had it the least shift
    further_north: Mask
    further_east: Mask


@inline
def _row_south_of(latitude: Real, rows: Array, near: int) -> Real:
    row = near - integer(latitude < rows[near, LATITUDE])
    south, north = near - 1, near + 1
    while any_lane(latitude < rows[south, LATITUDE]):
        row -= latitude < rows[south, LATITUDE]
        south -= 1
    while any_lane(latitude >= rows[north, LATITUDE]):
        row += latitude >= rows[north, LATITUDE]
        north += 1
    return row


@inline
def _wrapped(column: Real, longitudes: int) -> Real:
    column = where(column < 0, column + longitudes, column)
    return where(column >= longitudes, column - longitudes, column)


@inline
def locate(
    east: Real, latitude: Real, rows: Array, row: int, column: int, longitudes: int, shortcut: bool
) -> Cells:
    """Find points that lie `east` radians from the block which starts at this row and column."""
    distance = east * (longitudes / (2.0 * np.pi))
    whole = floor(distance)
    shift = integer(where(abs(whole) < longitudes, whole, 0.0))  # a NaN must not become an index
    south = _row_south_of(latitude, rows, row)
    base_row, base_shift = lane_min(south), lane_min(shift)
    compact = shortcut & all_lanes((south - base_row <= 1) & (shift - base_shift <= 1))
    further_north = south > base_row
    edge = _row_entry(rows, LATITUDE, compact, south, base_row)
    inverse_width = _row_entry(rows, INVERSE_WIDTH, compact, south, base_row)
    return Cells(
        south,
        _wrapped(column - 1 + lane_index() + shift, longitudes),
        distance - whole,
        (latitude - edge) * inverse_width,
        compact,
        base_row,
        _wrapped(column - 1 + base_shift, longitudes),
        further_north,
        shift > base_shift,
    )


@inline
def _row_entry(rows: Array, entry: int, compact: bool, row: Real, base_row: int) -> Real:
    if compact:
        return where(row > base_row, rows[base_row + 1, entry], rows[base_row, entry])
    return gather(rows, row * ROW_ENTRIES + entry)


@inline
def meridional_weights(rows: Array, cells: Cells) -> tuple[Real, ...]:
    """The `slope_weights` of each point's interval."""
    compact, row, base_row = cells.compact, cells.row, cells.base_row
    return (
        _row_entry(rows, SLOPE_WEIGHTS + 0, compact, row, base_row),
        _row_entry(rows, SLOPE_WEIGHTS + 1, compact, row, base_row),
        _row_entry(rows, SLOPE_WEIGHTS + 2, compact, row, base_row),
        _row_entry(rows, SLOPE_WEIGHTS + 3, compact, row, base_row),
        _row_entry(rows, SLOPE_WEIGHTS + 4, compact, row, base_row),
        _row_entry(rows, SLOPE_WEIGHTS + 5, compact, row, base_row),
    )


@inline
def _shifted_pair(extended: Array, start: int, further_east: Mask) -> tuple[Real, Real]:
    middle = load(extended, start + 1)
    return (
        where(further_east, middle, load(extended, start)),
        where(further_east, load(extended, start + 2), middle),
    )


@inline
def corners(
    extended: Array, field: int, level: int, cells: Cells, north: int, east: int
) -> tuple[Real, Real, Real, Real]:
    """South-west, south-east, north-west and north-east values of a cell near each point's own."""
    stride = line_start(extended, 1, 0, 0)
    origin = line_start(extended, north, field, level) + east + 1
    if cells.compact:
        start = origin + cells.base_row * stride + cells.base_column
        south_west, south_east = _shifted_pair(extended, start, cells.further_east)
        middle_west, middle_east = _shifted_pair(extended, start + stride, cells.further_east)
        north_west, north_east = _shifted_pair(extended, start + 2 * stride, cells.further_east)
        return (
            where(cells.further_north, middle_west, south_west),
            where(cells.further_north, middle_east, south_east),
            where(cells.further_north, north_west, middle_west),
            where(cells.further_north, north_east, middle_east),
        )
    index = origin + cells.row * stride + cells.column
    return (
        gather(extended, index),
        gather(extended, index + 1),
        gather(extended, index + stride),
        gather(extended, index + stride + 1),
    )
