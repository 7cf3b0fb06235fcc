"""The grids that have names, and the way from a name or a path to a grid."""

import difflib
import re
from functools import lru_cache
from os import PathLike
from pathlib import Path

import numpy as np

from regrid_weights.errors import GridError
from regrid_weights.grid import Grid, check_size
from regrid_weights.rectilinear import gaussian_latitudes, rectilinear_grid
from regrid_weights.sphere import Floats, normalised, signed_area, to_degrees

GAUSSIAN_ROWS = {"T21": 32, "T31": 48, "T42": 64, "T47": 72, "T63": 96, "T85": 128}
CUBE_EDGE_CELLS = {"C24": 24, "C48": 48, "C96": 96}
GRID_NAMES = (*GAUSSIAN_ROWS, *CUBE_EDGE_CELLS, "2deg", "1deg")

REGULAR_NAME = re.compile(r"(\d+\.?\d*|\.\d+)\s*DEG")

# For each face of the cube: its centre, and the directions in which its columns and rows advance.
CUBE_FACES = (
    ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
    ((-1, 0, 0), (0, -1, 0), (0, 0, 1)),
    ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    ((0, 0, 1), (0, 1, 0), (-1, 0, 0)),
    ((0, 0, -1), (0, 1, 0), (1, 0, 0)),
)


def load_grid(name_or_path: str | PathLike[str]) -> Grid:
    """The grid of a name (`GRID_NAMES` or `<n>deg`, in any case), or of a SCRIP or CF file."""
    text = str(name_or_path)
    name = text.strip().upper()
    if name in GAUSSIAN_ROWS:
        return gaussian_grid(GAUSSIAN_ROWS[name], name)
    if name in CUBE_EDGE_CELLS:
        return _cubed_sphere(name)
    if match := REGULAR_NAME.fullmatch(name):
        return _regular_grid(float(match[1]))
    path = Path(text).expanduser()
    if path.is_file() or path.suffix[1:2].isalpha() or len(path.parts) > 1:
        from regrid_weights.grid_files import read_grid

        return read_grid(path)
    raise GridError(
        f"unknown grid {text!r}; did you mean {_nearest_name(name)}? A grid is one of "
        f"{', '.join(GRID_NAMES)}, any <n>deg, or the path of a grid file"
    )


def _nearest_name(name: str) -> str:
    if match := re.fullmatch(r"([TC])(\d{1,9})", name):
        family = GAUSSIAN_ROWS if match[1] == "T" else CUBE_EDGE_CELLS
        return min(family, key=lambda known: abs(int(known[1:]) - int(match[2])))
    return max(GRID_NAMES, key=lambda k: difflib.SequenceMatcher(None, name, k.upper()).ratio())


@lru_cache
def gaussian_grid(rows: int, name: str) -> Grid:
    """With `GAUSSIAN_ROWS`, a triangular truncation's quadratic terms are free of aliasing."""
    lat, edges = gaussian_latitudes(rows)
    return rectilinear_grid(lat, np.arange(2 * rows) * 180 / rows, edges, name=name)


@lru_cache(maxsize=4)
def _regular_grid(spacing: float) -> Grid:
    """Cells of one width and height, with edges on the poles and on the prime meridian."""
    name = f"{spacing:g}deg"
    if not 0 < spacing <= 90:
        raise GridError(f"grid {name}: the spacing must be above 0 and at most 90 degrees")
    check_size(2 * (180 / spacing) * (180 / spacing), name)
    rows = round(180 / spacing)
    if abs(rows * spacing / 180 - 1) > 1e-5:
        raise GridError(
            f"grid {name}: the spacing must divide 180 degrees; the nearest is {180 / rows:g}deg"
        )
    lon = (np.arange(2 * rows) + 0.5) * 180 / rows
    return rectilinear_grid(lon[:rows] - 90, lon, np.linspace(-90, 90, rows + 1), name=name)


@lru_cache
def _cubed_sphere(name: str) -> Grid:
    """The equiangular gnomonic cubed sphere, as [face, row, column]."""
    count = CUBE_EDGE_CELLS[name]
    edges = (np.arange(count + 1) / count - 0.5) * np.pi / 2
    nodes = _face_points(edges)
    around = [nodes[:, :-1, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:], nodes[:, 1:, :-1]]
    corners = np.stack(around, axis=-2).reshape(-1, 4, 3)
    lat, lon = to_degrees(_face_points((edges[:-1] + edges[1:]) / 2).reshape(-1, 3))
    corner_lat, corner_lon = to_degrees(corners)
    everywhere = np.ones(lat.size, dtype=bool)
    return Grid(
        name=name,
        shape=(6, count, count),
        lat=lat,
        lon=lon,
        corner_lat=corner_lat,
        corner_lon=corner_lon,
        area=signed_area(corners),
        mask=everywhere,
        usable=everywhere,
    )


def _face_points(angles: Floats) -> Floats:
    """The points at these angles from the centre of each face, [face, row, column, xyz]."""
    offsets = np.tan(angles).round(15)  # tan 45° must be exactly 1 for the faces to meet
    faces = [
        centre + offsets[None, :, None] * across + offsets[:, None, None] * up
        for centre, across, up in np.array(CUBE_FACES, dtype=float)
    ]
    return normalised(np.stack(faces))
