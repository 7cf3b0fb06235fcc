"""What each halo point is made of: the tables that drive the halo exchange.

A tile's halo continues the tile's own grid lines, so that no stencil meets a kink. Its values are
interpolated from the tile that really holds each point. A point on the cube's edge belongs to two
tiles, and both take the mean. Within a tile, the same rule comes down to a copy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from components.atmosphere.dynamics.finite_volume.cube import Cube, dual
from components.atmosphere.dynamics.finite_volume.layout import HALO, Layout
from components.atmosphere.dynamics.finite_volume.metric import CENTRE, FACES
from regrid_weights.sphere import Flags, Floats, Indices, dot

NODES = 4  # of a cubic
DIGITS = 11  # of a weight: few enough that a copy has exactly one, and a mean two halves


class Stagger(NamedTuple):
    """Where a field's components lie in a cell and, for a vector, what they are measured along."""

    offsets: tuple[tuple[float, float], ...]
    basis: Callable[[Cube, Indices, Floats, Floats], Floats] | None = None


SCALAR = Stagger((CENTRE,))
TWO_SCALARS = Stagger((CENTRE, CENTRE))
A_GRID = Stagger((CENTRE, CENTRE), Cube.tangents)
C_GRID = Stagger(FACES, Cube.normals)
D_GRID = Stagger(FACES[::-1], Cube.tangents)


class Terms(NamedTuple):
    """target = the sum of weight x source. Indices are flat over [patch, component, place]."""

    target: Indices
    source: Indices
    weight: Floats

    def only(self, chosen: Flags | Indices) -> Terms:
        return Terms(self.target[chosen], self.source[chosen], self.weight[chosen])


def _lagrange(x: Floats, count: int) -> tuple[Indices, Floats]:
    """Nodes among 0 ... count - 1 and their weights: a cubic between them, a line beyond them."""
    first = np.clip(np.floor(x).astype(int) - 1, 0, count - NODES)
    t, nodes = x - first, range(NODES)
    cubic = [np.prod([(t - m) / (n - m) for m in nodes if m != n], axis=0) for n in nodes]
    before, after = [1 - t, t, 0 * t, 0 * t], [0 * t, 0 * t, 3 - t, t - 2]
    weights = np.where(t < 0, before, np.where(t > NODES - 1, after, cubic))
    return first[:, None] + np.arange(NODES), weights.T


def _filled(layout: Layout, stagger: Stagger, component: int) -> Flags:
    """[patch, place]: the points within the halo's reach that are not the patch's alone."""
    _, x, y = layout.points(stagger.offsets[component])
    y, width, height = y - layout.first_row, layout.cube.cells, layout.shape.rows
    outside = np.maximum(np.maximum(-x, x - width), np.maximum(-y, y - height))
    filled = (outside >= 0) & (outside <= HALO)
    if stagger is C_GRID:  # nothing reads a flux beyond the tile in the flux's own direction
        across = layout.points(FACES[component])[1 + component]
        filled &= (across >= 0) & (across <= width)
    return filled


def _component_terms(layout: Layout, stagger: Stagger, component: int) -> Iterator[Terms]:
    cube, count = layout.cube, len(stagger.offsets)
    patch, place = np.nonzero(_filled(layout, stagger, component))
    target = (patch * count + component) * layout.size + place
    tile, x, y = layout.points(stagger.offsets[component])
    points = tile[patch, place], x[patch, place], y[patch, place]
    position = cube.position(*points)
    holders = cube.holders(position)
    point, tile = np.nonzero(holders)
    x, y = cube.coordinates(tile, position[point])

    shares = np.eye(count)[component] / holders.sum(axis=1)[point, None]
    if stagger.basis:
        wanted = stagger.basis(cube, *points)[point, component, None]
        shares = shares[:, component, None] * dot(dual(stagger.basis(cube, tile, x, y)), wanted)
    for other, (x_offset, y_offset) in enumerate(stagger.offsets):
        columns, x_weights = _lagrange(x - x_offset, cube.cells + (x_offset == 0))
        rows, y_weights = _lagrange(y - y_offset, cube.cells + (y_offset == 0))
        owner, where = layout.owner(tile[:, None, None], columns[:, None], rows[..., None])
        source = (owner * count + other) * layout.size + where
        weight = shares[:, other, None, None] * x_weights[:, None] * y_weights[..., None]
        yield Terms(np.repeat(target[point], NODES**2), source.ravel(), weight.ravel())


def halo_terms(layout: Layout, stagger: Stagger) -> Terms:
    """Sorted by target. The order within a target does not depend on how the tiles are cut."""
    components = range(len(stagger.offsets))
    parts = [terms for n in components for terms in _component_terms(layout, stagger, n)]
    terms = Terms(*map(np.concatenate, zip(*parts, strict=True)))
    terms = terms._replace(weight=terms.weight.round(DIGITS))
    terms = terms.only(terms.weight != 0)
    return terms.only(np.argsort(terms.target, kind="stable"))


def shared_face_terms(layout: Layout) -> Terms:
    """For a scalar on faces: each face on the cube's edge becomes the sum of its two copies."""
    cells, on_edge = layout.cube.cells, []
    for axis, face in enumerate(FACES):
        x_and_y = layout.points(face)[1:]
        across, along = x_and_y[axis], x_and_y[1 - axis]
        on_edge.append((across % cells == 0) & (along > 0) & (along < cells))
    terms = halo_terms(layout, C_GRID)
    terms = terms.only(np.stack(on_edge, axis=1).ravel()[terms.target])
    return terms._replace(weight=np.ones_like(terms.weight))


def with_halo(layout: Layout, terms: Terms, cells: Floats) -> Floats:
    """A field on the grid's cells as [patch, place], in numpy. `terms` are those of `SCALAR`."""
    field = np.zeros(layout.tile.shape)
    field[layout.owners()] = cells.reshape(-1, layout.cube.cells, layout.cube.cells)
    halo = np.bincount(terms.target, terms.weight * field.ravel()[terms.source], field.size)
    return field + halo.reshape(field.shape)
