"""A horizontal grid: where its cells are, how large, and which of them are active."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from regrid_weights.errors import GridError
from regrid_weights.sphere import Flags, Floats, local_axes, to_vectors

MAX_CELLS = 10_000_000  # a global grid of 5 arc minutes has 9.3 million
NO_AREA = 1e-30  # sr, of an unusable cell: nothing in a sum, yet safe to divide by
FINGERPRINT_STEP = 1e-7  # degrees (1 cm): far above the round-off that differs between machines


@dataclass(frozen=True)
class Axes:
    """The two axes of a rectilinear grid in degrees, with bounds as [cell, 2]."""

    lat: Floats
    lon: Floats
    lat_bounds: Floats
    lon_bounds: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """Cells in one flat, read-only list, with the last axis of `shape` running fastest.

    Two grids are equal if their coordinates and masks are, whatever their names.
    """

    name: str
    shape: tuple[int, ...]
    lat: Floats  # degrees north, [size]
    lon: Floats  # degrees east in [0, 360), [size]
    corner_lat: Floats  # [size, 4], anticlockwise; a triangle repeats a corner
    corner_lon: Floats
    area: Floats  # sr, as the model counts it; a weight file's areas differ a little
    mask: Flags  # True where a cell is active
    usable: Flags  # False for a repeated or degenerate cell, which no mask can make active
    axes: Axes | None = None

    def __post_init__(self) -> None:
        for value in (vars(self) | (vars(self.axes) if self.axes else {})).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return f"Grid({self.name!r}, shape={self.shape})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def size(self) -> int:
        return self.lat.size

    @property
    def is_point(self) -> bool:
        """Whether this is a single column that stands for the whole planet."""
        return self.size == 1

    @property
    def is_rectilinear(self) -> bool:
        return self.axes is not None

    @property
    def is_cubed_sphere(self) -> bool:
        """Whether the cells are six square faces, as [face, row, column]."""
        return self.shape == (6, self.shape[-1], self.shape[-1])

    @property
    def lat_axis(self) -> Floats:
        return self._rectilinear_axes().lat

    @property
    def lon_axis(self) -> Floats:
        return self._rectilinear_axes().lon

    @property
    def lat_bounds(self) -> Floats:
        """Southern and northern edge of each row, [rows, 2]."""
        return self._rectilinear_axes().lat_bounds

    @property
    def lon_bounds(self) -> Floats:
        """Western and eastern edge of each column, [columns, 2]. They may pass 0 or 360."""
        return self._rectilinear_axes().lon_bounds

    @cached_property
    def east(self) -> Floats:
        """Cartesian unit vectors pointing east, [3, size]."""
        return np.ascontiguousarray(local_axes(self.lat, self.lon)[0].T)

    @cached_property
    def north(self) -> Floats:
        """Cartesian unit vectors pointing north, [3, size]."""
        return np.ascontiguousarray(local_axes(self.lat, self.lon)[1].T)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the coordinates and the mask."""
        return hashlib.sha256(self._coordinate_hash + self.mask.tobytes()).hexdigest()[:32]

    def with_mask(self, mask: ArrayLike) -> "Grid":
        """The same cells, active where `mask` is true. `with_mask(True)` lifts the mask."""
        active = np.asarray(mask, dtype=bool)
        if active.ndim and active.shape not in ((self.size,), self.shape):
            raise GridError(f"a mask of shape {active.shape} does not fit {self}")
        return replace(self, mask=active.ravel() & self.usable)

    def same_cells(self, other: "Grid") -> bool:
        """Whether the two grids differ at most in their masks."""
        return self.shape == other.shape and self._coordinate_hash == other._coordinate_hash

    def centre_vectors(self) -> Floats:
        """Cell centres as unit vectors, [size, 3]."""
        return to_vectors(self.lat, self.lon)

    def corner_vectors(self) -> Floats:
        """Cell corners as unit vectors, [size, 4, 3]."""
        return to_vectors(self.corner_lat, self.corner_lon)

    @cached_property
    def _coordinate_hash(self) -> bytes:
        digest = hashlib.sha256(repr(self.shape).encode())
        full_turn = round(360 / FINGERPRINT_STEP)
        for degrees in (self.lat, self.lon, self.corner_lat, self.corner_lon):
            digest.update((np.rint(degrees / FINGERPRINT_STEP).astype("<i8") % full_turn).tobytes())
        return digest.digest()

    def _rectilinear_axes(self) -> Axes:
        if self.axes is None:
            raise GridError(f"grid {self.name} has no latitude and longitude axes")
        return self.axes


def check_size(cells: float, name: str) -> None:
    """Refuse an empty or oversized grid before anything is allocated for it."""
    if cells < 1:
        raise GridError(f"grid {name} has no cells")
    if cells > MAX_CELLS:
        raise GridError(
            f"grid {name} has {cells:,.0f} cells and the limit is {MAX_CELLS:,}; use a coarser one"
        )
