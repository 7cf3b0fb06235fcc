"""The halo exchange: the only way in which one patch learns of another.

Each patch first posts the values that others need, then collects its halo from the post. Between
the two nothing else is shared, so the post is all that would have to travel between processes.
Values are moved in segments of LANES places by LANES levels, transposed so that lanes are levels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.dynamics.finite_volume import stencils
from components.atmosphere.dynamics.finite_volume.layout import Layout, Slabs
from coupler.kernels import (
    LANES,
    Profile,
    Real,
    aligned_zeros,
    as_lanes,
    block_count,
    clip,
    inline,
    kernel,
    maximum,
    minimum,
    prefetch,
    scratch,
    transpose,
)
from regrid_weights.sphere import Indices

Table = NDArray[np.uint32]  # unsigned, which spares numba its test for a negative index
Post = NDArray[np.float32]  # [group of levels, slot, level]


class Segments(NamedTuple):
    start: Indices  # within a level of its patch
    first_of_patch: Indices


class Route(NamedTuple):
    """The terms of one kind of field, arranged for the kernels."""

    posted: Segments  # segment n fills the slots from n x LANES
    collected: Segments
    first_target: Table  # of each collected segment
    target_place: Table  # within its segment
    first_term: Table  # of each target
    slot: Table  # of each term
    weight: NDArray[np.float32]
    bounded: bool  # whether a target is kept within the range of its sources


def _cover(indices: Indices) -> Indices:
    """The starts of the fewest segments that hold all of these indices."""
    starts = [-LANES]
    for index in np.unique(indices).tolist():
        if index >= starts[-1] + LANES:
            starts.append(index)
    return np.array(starts[1:])


def _route(layout: Layout, terms: stencils.Terms, components: int, bounded: bool = False) -> Route:
    size = components * layout.size

    def segments(starts: Indices) -> Segments:
        return Segments(
            starts % size, np.searchsorted(starts, size * np.arange(layout.patches + 1))
        )

    def slots(starts: Indices, indices: Indices) -> Indices:
        segment = np.searchsorted(starts, indices, side="right") - 1
        return segment * LANES + indices - starts[segment]

    targets, first_term = np.unique(terms.target, return_index=True)
    posted, collected = _cover(terms.source), _cover(targets)
    return Route(
        segments(posted),
        segments(collected),
        first_target=np.append(np.searchsorted(targets, collected), len(targets)).astype(np.uint32),
        target_place=(slots(collected, targets) % LANES).astype(np.uint32),
        first_term=np.append(first_term, len(terms.target)).astype(np.uint32),
        slot=slots(posted, terms.source).astype(np.uint32),
        weight=terms.weight.astype(np.float32),
        bounded=bounded,
    )


@inline
def _group_start(field: Slabs, patch: int, group: int) -> tuple[int, int]:
    """Its flat index, and the stride of levels. The last group overlaps the one before it."""
    levels, stride = field.shape[1], field.shape[2] * field.shape[3] * LANES
    return (patch * levels + min(group * LANES, levels - LANES)) * stride, stride


@inline
def _expect(field: Slabs, start: int, stride: int) -> None:
    for level in range(LANES):
        prefetch(field, start + level * stride + LANES - 1)
        prefetch(field, start + level * stride)


@kernel
def _post(patch: int, field: Slabs, posted: Segments, post: Post) -> None:
    for group in range(len(post)):
        base, stride = _group_start(field, patch, group)
        slots = as_lanes(post)[group]
        for n in range(posted.first_of_patch[patch], posted.first_of_patch[patch + 1]):
            _expect(field, base + posted.start[min(n + 2, len(posted.start) - 1)], stride)
            transpose(field, base + posted.start[n], stride, slots, n * LANES * LANES, LANES)


@inline
def _interpolated(slots: Profile, route: Route, target: int) -> Real:
    first, stop = route.first_term[target], route.first_term[target + 1]
    low = high = slots[route.slot[first]]
    total = route.weight[first] * low
    for term in range(first + np.uint32(1), stop):
        value = slots[route.slot[term]]
        total += route.weight[term] * value
        if route.bounded:
            low, high = minimum(low, value), maximum(high, value)
    return clip(total, low, high) if route.bounded else total


@kernel
def _collect(patch: int, field: Slabs, route: Route, post: Post) -> None:
    segment, collected = scratch(LANES), route.collected
    for group in range(len(post)):
        base, stride = _group_start(field, patch, group)
        slots = as_lanes(post)[group]
        for n in range(collected.first_of_patch[patch], collected.first_of_patch[patch + 1]):
            transpose(field, base + collected.start[n], stride, segment, 0, LANES)
            _expect(field, base + collected.start[min(n + 1, len(collected.start) - 1)], stride)
            for target in range(route.first_target[n], route.first_target[n + 1]):
                segment[route.target_place[target]] = _interpolated(slots, route, target)
            transpose(segment, 0, LANES, field, base + collected.start[n], stride)


class Halo:
    """`fill(field, halo.d_grid)` and the like."""

    def __init__(self, layout: Layout) -> None:
        def pair(stagger: stencils.Stagger) -> Route:
            return _route(layout, stencils.halo_terms(layout, stagger), 2)

        self.scalars = pair(stencils.TWO_SCALARS)
        self.a_grid = pair(stencils.A_GRID)
        self.c_grid = pair(stencils.C_GRID)
        self.d_grid = pair(stencils.D_GRID)
        self.tracer = _route(layout, stencils.halo_terms(layout, stencils.SCALAR), 1, bounded=True)
        self.shared_faces = _route(layout, stencils.shared_face_terms(layout), 2)
        slots = LANES * max(len(route.posted.start) for route in vars(self).values())
        self._post = aligned_zeros((block_count(layout.shape.levels), slots, LANES), np.float32)

    def fill(self, field: Slabs, route: Route) -> None:
        _post(len(field), field, route.posted, self._post)
        _collect(len(field), field, route, self._post)
